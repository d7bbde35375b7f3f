using FsoLink.Coding;

namespace FsoLink.Modem.Formats.Adaptive;

/// <summary>
/// The layout of a version 2 frame: a preamble, then runs of symbols that each end in two pilots. The header fills the
/// first runs, and the body the rest.
/// </summary>
internal static class AdaptiveFrame
{
    public const int SamplesPerSymbol = 2;
    public const int PreambleSymbols = 128;
    public const int RunSymbols = 128;
    public const int PilotSymbols = 2;
    public const int RunStride = RunSymbols + PilotSymbols;
    public const int RunsPerHeaderCopy = AdaptiveHeaderCodec.CodeBits / RunSymbols;
    public const int MostHeaderCopies = 8;
    public const int MostHeaderRuns = MostHeaderCopies * RunsPerHeaderCopy;
    public const int MostBodySymbols = 49152;
    public const int MostBodyRuns = MostBodySymbols / RunSymbols;
    public const int MostRuns = MostHeaderRuns + MostBodyRuns;
    public const int MostSegments = 32;
    public const int MostBitsPerSymbol = 3;

    private const ulong PilotSeed = 7;

    // The first entry stands for the preamble, which ends as a run does.
    private static readonly float[] Pilots = DrawPilots();

    /// <summary>+1 for light and -1 for none. It is balanced, and its aperiodic sidelobes are at most 9.</summary>
    public static float[] Preamble { get; } = Signs([0x219445C3BF40B9E6, 0x4BDA9C8E8DE9ACB2]);

    public static int LongestSamples => SymbolsWith(MostRuns) * SamplesPerSymbol;

    public static int ShortestSamples => SymbolsWith(RunsPerHeaderCopy) * SamplesPerSymbol;

    /// <summary>The length of a frame of so many runs, which is also where that run starts.</summary>
    public static int SymbolsWith(int runs) => PreambleSymbols + runs * RunStride;

    /// <summary>The first pilot after a run, or after the preamble for -1. The second is its negative.</summary>
    public static float PilotAfter(int run) => Pilots[run + 1];

    private static float[] DrawPilots()
    {
        var bits = new ulong[PackedBits.Words(MostRuns)];
        new SplitMix64(PilotSeed).Fill(bits);
        return [1, .. Signs(bits)];
    }

    private static float[] Signs(ulong[] bits)
    {
        var signs = new float[64 * bits.Length];
        Antipodal.FromBits(bits, -1, signs);
        return signs;
    }
}
