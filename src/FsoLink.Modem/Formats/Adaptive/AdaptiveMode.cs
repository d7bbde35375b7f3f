using FsoLink.Coding.Ldpc;

namespace FsoLink.Modem.Formats.Adaptive;

/// <summary>How the body of an adaptive frame is modulated and coded.</summary>
/// <param name="Index">As the header gives it. Higher modes are faster.</param>
/// <param name="BitsPerSymbol">1 for OOK, 2 for 4-PAM and 3 for 8-PAM.</param>
/// <param name="Columns">How much of each segment's codeword is sent, in columns of 128 bits.</param>
/// <param name="HeaderCopies">Slower modes work at a lower SNR, so their header is repeated.</param>
/// <param name="ThresholdDb">The steady SNR at which half of the segments decode, as measured.</param>
[Experimental("FsoLinkInternal")]
public sealed record AdaptiveMode(int Index, int BitsPerSymbol, int Columns, int HeaderCopies, double ThresholdDb)
{
    public static IReadOnlyList<AdaptiveMode> All { get; } =
    [
        new(0, BitsPerSymbol: 1, Columns: 128, HeaderCopies: 8, ThresholdDb: -2.6),
        new(1, BitsPerSymbol: 1, Columns: 96, HeaderCopies: 8, ThresholdDb: -0.9),
        new(2, BitsPerSymbol: 1, Columns: 76, HeaderCopies: 8, ThresholdDb: 0.2),
        new(3, BitsPerSymbol: 1, Columns: 64, HeaderCopies: 8, ThresholdDb: 1.2),
        new(4, BitsPerSymbol: 1, Columns: 54, HeaderCopies: 4, ThresholdDb: 2.2),
        new(5, BitsPerSymbol: 1, Columns: 48, HeaderCopies: 4, ThresholdDb: 3.0),
        new(6, BitsPerSymbol: 1, Columns: 42, HeaderCopies: 4, ThresholdDb: 4.1),
        new(7, BitsPerSymbol: 1, Columns: 36, HeaderCopies: 4, ThresholdDb: 6.0),
        new(8, BitsPerSymbol: 2, Columns: 64, HeaderCopies: 2, ThresholdDb: 8.8),
        new(9, BitsPerSymbol: 2, Columns: 54, HeaderCopies: 2, ThresholdDb: 10.2),
        new(10, BitsPerSymbol: 2, Columns: 48, HeaderCopies: 2, ThresholdDb: 11.3),
        new(11, BitsPerSymbol: 2, Columns: 42, HeaderCopies: 2, ThresholdDb: 12.7),
        new(12, BitsPerSymbol: 2, Columns: 36, HeaderCopies: 2, ThresholdDb: 15.0),
        new(13, BitsPerSymbol: 3, Columns: 48, HeaderCopies: 1, ThresholdDb: 17.5),
        new(14, BitsPerSymbol: 3, Columns: 42, HeaderCopies: 1, ThresholdDb: 19.2),
        new(15, BitsPerSymbol: 3, Columns: 36, HeaderCopies: 1, ThresholdDb: 21.8),
    ];

    public static AdaptiveMode Slowest => All[0];

    public static AdaptiveMode Fastest => All[^1];

    /// <summary>The modulation and the code rate, as in pam4-0.67.</summary>
    public string Name { get; } =
        (BitsPerSymbol == 1 ? "ook" : $"pam{1 << BitsPerSymbol}")
        + FormattableString.Invariant($"-{(double)RateCompatibleCode.MessageColumns / Columns:0.00}");

    public int SegmentBits => Columns * RateCompatibleCode.ColumnBits;

    public int SegmentSymbols => SegmentBits / BitsPerSymbol;

    /// <summary>The segments in a full frame.</summary>
    public int MostSegments => AdaptiveFrame.MostBodySymbols / SegmentSymbols;

    /// <summary>Of a full frame, with every overhead of the air format.</summary>
    public double PayloadBitsPerSample => 8.0 * MostSegments * Segment.Bytes / FrameSamples(MostSegments);

    /// <summary>The SNR is for the mean light, of which PAM's swing has only a part.</summary>
    public double SnrOverEbN0Db =>
        10 * Math.Log10(2.0 * RateCompatibleCode.MessageBits / SegmentSymbols / GrayPam.MeanSquare(BitsPerSymbol));

    internal int HeaderRuns => HeaderCopies * AdaptiveFrame.RunsPerHeaderCopy;

    public int FrameSamples(int segments) =>
        AdaptiveFrame.SymbolsWith(HeaderRuns + BodyRuns(segments)) * AdaptiveFrame.SamplesPerSymbol;

    internal int BodyRuns(int segments) => segments * SegmentSymbols / AdaptiveFrame.RunSymbols;
}
