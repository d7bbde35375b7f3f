using FsoLink.Hardware;
using FsoLink.Runtime.Control;
using FsoLink.Runtime.LinkLayer.Transfer;
using FsoLink.Runtime.Pipeline;
using FsoLink.Runtime.Reporting;

namespace FsoLink.Runtime;

/// <summary>
/// How long and how to run a link. With neither a count nor a duration it runs until it is cancelled.
/// </summary>
public sealed record RunOptions
{
    /// <summary>Payload frames to send.</summary>
    public long? Frames { get; init; }

    /// <summary>How long to send payload, by the sample clock.</summary>
    public TimeSpan? Duration { get; init; }

    /// <summary>Run the simulated bench flat out, and lose no samples.</summary>
    public bool Unpaced { get; init; }

    /// <summary>Of the simulated fading and noise. Null draws one.</summary>
    public ulong? Seed { get; init; }

    /// <summary>Records the received samples as SigMF under this name.</summary>
    public string? RecordPath { get; init; }

    /// <summary>Whether a recording may replace existing files.</summary>
    public bool Overwrite { get; init; }

    /// <summary>Consent for the profile's laser driver to emit. It also needs <c>laser.maxCurrent</c>.</summary>
    public bool Arm { get; init; }

    /// <summary>
    /// Which ends to run. A receiver alone stops after <see cref="Duration"/> or <see cref="Frames"/>, or when it hears
    /// the transmitter end.
    /// </summary>
    public LinkRole Role { get; init; }

    /// <summary>Ends the test payload early, and lets the frames in flight arrive.</summary>
    [Experimental("FsoLinkInternal")]
    public CancellationToken EndPayload { get; init; }

    /// <summary>Is told how each laser's driver was found, once the lasers are off again.</summary>
    [Experimental("FsoLinkInternal")]
    public Action<string>? TellLaserNote { get; init; }

    /// <summary>Puts something between the pipeline and the bench.</summary>
    [Experimental("FsoLinkInternal")]
    public Func<IFrontEnd, IFrontEnd>? Decorate { get; init; }

    /// <summary>Bytes to send in place of the test payload.</summary>
    [Experimental("FsoLinkInternal")]
    public Stream? Send { get; init; }

    [Experimental("FsoLinkInternal")]
    public ReceivedFile? Receive { get; init; }

    /// <summary>Is shown every frame of a replay.</summary>
    [Experimental("FsoLinkInternal")]
    public IFrameObserver? Observer { get; init; }

    /// <summary>Lets the link be watched and adjusted as it runs.</summary>
    [Experimental("FsoLinkInternal")]
    public LinkControls? Controls { get; init; }

    /// <summary>Is given the counts at the end of each second of signal.</summary>
    [Experimental("FsoLinkInternal")]
    public LinkHistory? History { get; init; }

    internal bool IsTwoWay { get; init; }

    internal int DecoderThreads { get; init; } = Math.Min(Environment.ProcessorCount, 16);

    /// <summary>Called about twelve times a second on the calling thread.</summary>
    [Experimental("FsoLinkInternal")]
    public Action<ReceivePipeline>? Watch { get; init; }
}
