namespace FsoLink.Experiments;

/// <summary>What lies between transmitter and receiver.</summary>
public enum Fidelity
{
    /// <summary>The paper's equation. A frame is one codeword, and the receiver knows timing and channel.</summary>
    Symbol,

    /// <summary>The simulated bench. The receiver knows nothing but the profile.</summary>
    Waveform,

    /// <summary>The profile's front end, live. The receiver knows nothing but the profile.</summary>
    Hardware,
}

/// <summary>What a sweep's points are.</summary>
public enum SweepAxis
{
    /// <summary>The squared mean signal over the noise variance per signal dimension.</summary>
    Snr,

    /// <summary>The electrical energy per message bit of the code, bias excluded, over N0.</summary>
    EbN0,

    /// <summary>Values of <c>frontEnd.driveLevel</c>, not decibels. For hardware fidelity.</summary>
    DriveLevel,

    /// <summary>
    /// One laser's mean power on a photodiode, in dBm. <c>budget.responsivity</c> and <c>budget.noiseDensity</c> turn
    /// it into an SNR. Not for hardware fidelity.
    /// </summary>
    ReceivedPower,

    /// <summary>
    /// Values of <c>channel.signalPhotons</c>, for a link that counts photons. Not for hardware fidelity.
    /// </summary>
    Photons,
}

/// <summary>The points of a sweep, and when each is done.</summary>
public sealed record SweepOptions
{
    /// <summary>The points, in dB unless the axis says otherwise.</summary>
    public required IReadOnlyList<double> Points { get; init; }

    /// <summary>What the points measure.</summary>
    public SweepAxis Axis { get; init; }

    /// <summary>What lies between transmitter and receiver.</summary>
    public Fidelity Fidelity { get; init; }

    /// <summary>A point ends with the first batch that brings its frame errors to this many.</summary>
    public long FrameErrors { get; init; } = 100;

    /// <summary>A point ends at this many frames, however few errors it has.</summary>
    public long MaxFrames { get; init; } = 1_000_000;

    /// <summary>The same seed gives the same counts, with any number of threads.</summary>
    public ulong Seed { get; init; } = 1;

    /// <summary>At hardware fidelity, consent for the profile's laser driver to emit.</summary>
    public bool Arm { get; init; }

    /// <summary>Worker threads.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>At hardware fidelity, is told how each laser's driver was found, at every point.</summary>
    [Experimental("FsoLinkInternal")]
    public Action<string>? TellLaserNote { get; init; }

    /// <summary>Whether each point also gets its information rates, and each curve its limit.</summary>
    [Experimental("FsoLinkInternal")]
    public bool MeasuresInformation { get; init; }

    internal double ShareDone(ErrorCounts counts) =>
        Math.Min(1, Math.Max((double)counts.FrameErrors / FrameErrors, (double)counts.Frames / MaxFrames));
}
