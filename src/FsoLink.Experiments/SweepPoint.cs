namespace FsoLink.Experiments;

/// <summary>The counts at one point of a sweep.</summary>
public sealed record SweepPoint
{
    internal SweepPoint() { }

    /// <summary>The point on the SNR axis.</summary>
    public double SnrDb { get; internal init; }

    /// <summary>The same point on the Eb/N0 axis.</summary>
    public double EbN0Db { get; internal init; }

    /// <summary>The point, where the received power is what is swept.</summary>
    public double? ReceivedDbm { get; internal init; }

    /// <summary>At hardware fidelity, what the receiver estimated.</summary>
    public double? MeasuredSnrDb => Sums.MeasuredSnrDb;

    /// <summary>
    /// The point, where the drive level is what is swept. <see cref="SnrDb"/> is then the measured one, or NaN.
    /// </summary>
    public double? DriveLevel { get; internal init; }

    /// <summary>The point, where the photons in a pulse are what is swept. <see cref="SnrDb"/> is then NaN.</summary>
    public double? SignalPhotons { get; internal init; }

    /// <summary>There, the information bits that are sent for each signal photon.</summary>
    public double? BitsPerPhoton { get; internal init; }

    /// <summary>The most that any code could carry for each, on a steady channel with an ideal counter.</summary>
    public double? CapacityBitsPerPhoton { get; internal init; }

    /// <summary>Frames simulated.</summary>
    public long Frames => Counts.Frames;

    /// <summary>Frames that were wrong or, at waveform fidelity, never found.</summary>
    public long FrameErrors => Counts.FrameErrors;

    /// <summary>Payload bits simulated.</summary>
    public long Bits => Counts.Bits;

    /// <summary>Wrong payload bits. Half the bits of a frame that was never found count as wrong.</summary>
    public long BitErrors => Counts.BitErrors;

    /// <summary>The frame error rate.</summary>
    public double Fer => (double)FrameErrors / Frames;

    /// <summary>The bit error rate.</summary>
    public double Ber => (double)BitErrors / Bits;

    /// <summary>The lower end of the 95% confidence interval of <see cref="Fer"/>.</summary>
    public double FerLow { get; internal init; }

    /// <summary>The upper end of that interval.</summary>
    public double FerHigh { get; internal init; }

    /// <summary>
    /// The lower end of the 95% confidence interval of <see cref="Ber"/>. It is worked out by frame, since bit errors
    /// come in bursts.
    /// </summary>
    public double BerLow { get; internal init; }

    /// <summary>The upper end of that interval.</summary>
    public double BerHigh { get; internal init; }

    [Experimental("FsoLinkInternal")]
    public InformationRates? Information { get; init; }

    internal PointSums Sums { get; init; }

    internal ErrorCounts Counts => Sums.Total;
}
