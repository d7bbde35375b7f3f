using FsoLink.Dsp.Equalization;
using FsoLink.Experiments.Ber.Locking;
using FsoLink.Experiments.Ber.Timing;
using FsoLink.Modem.Patterns;

namespace FsoLink.Experiments.Ber.Counting;

/// <summary>A lost pattern, found again.</summary>
/// <param name="Equalized">The output to go on with.</param>
/// <param name="Pattern">Its alignment now.</param>
/// <param name="Shift">Symbols that it moved by, or null if it jumped far.</param>
/// <param name="Training">The symbols that trained a new equaliser, if the old one would not do.</param>
internal sealed record Relock(EqualizedStream Equalized, SymbolPattern Pattern, int? Shift, Stretch? Training = null);

/// <summary>
/// Judges whether a pattern is there, and looks for it when it is not: near by, anywhere, then afresh.
/// </summary>
internal sealed class Relocker(
    SymbolStream stream,
    PatternSearch search,
    Func<IEqualizer> createEqualizer,
    int levels,
    double trainedErrorRate
)
{
    public const int ProbeSymbols = 512;

    private const int NearbySymbols = 16;
    private const int TrainingSymbols = 2048;
    private const double ClosedEyeErrorRate = 0.15;

    // A full search is slow, so in a long outage it is made ever less often.
    private const int LongestSearchInterval = 16 * ProbeSymbols;

    private long _nextSearch;
    private int _searchInterval;

    /// <summary>
    /// A symbol error rate between that of training and that of chance, and clear of a block's scatter.
    /// </summary>
    public double DividingRate { get; } =
        trainedErrorRate
        + Math.Max(
            0.4 * (1 - 1.0 / levels - trainedErrorRate),
            4 * Math.Sqrt(trainedErrorRate * (1 - trainedErrorRate) / ErrorTally.BlockSymbols)
        );

    public bool Fits(EqualizedStream equalized, SymbolPattern pattern, Stretch stretch) =>
        equalized.ErrorRate(pattern, stretch) <= DividingRate;

    public Relock? Find(EqualizedStream equalized, SymbolPattern pattern, Stretch probe)
    {
        if (probe.Count < PatternSearch.FewestSymbols)
        {
            return null;
        }

        int shift = NearbyShifts().MinBy(shift => equalized.ErrorRate(pattern.Advanced(shift), probe));
        var nearby = new Relock(equalized, pattern.Advanced(shift), shift);

        // A poor fit may be the best that a misled equaliser can do, as after a slip of one Manchester chip.
        Relock? found = IsGoodFit(equalized, nearby.Pattern, probe) ? nearby : Search(equalized, pattern, probe);
        if (found is not null && (found.Training is not null || IsGoodFit(equalized, found.Pattern, probe)))
        {
            _nextSearch = 0;
            _searchInterval = 0;
        }

        found ??= Fits(equalized, nearby.Pattern, probe) ? nearby : null;
        if (
            found is not null
            && !(trainedErrorRate > ClosedEyeErrorRate && IsInterference(equalized, pattern, found, probe))
        )
        {
            return found;
        }

        // A pattern that is only faintly there has not been lost, and its errors count.
        return IsFaintlyThere(equalized, pattern, probe) ? new Relock(equalized, pattern, 0) : null;
    }

    private static IEnumerable<int> NearbyShifts() =>
        Enumerable.Range(-NearbySymbols, 2 * NearbySymbols + 1).OrderBy(Math.Abs);

    private static double Correlation(EqualizedStream equalized, SymbolPattern pattern, Stretch probe) =>
        PatternSearch.Correlation(equalized[probe], pattern.Amplitudes(probe.First, probe.Count));

    private static bool IsFaintlyThere(EqualizedStream equalized, SymbolPattern pattern, Stretch probe) =>
        Correlation(equalized, pattern, probe) * Math.Sqrt(probe.Count) > 6;

    /// <summary>In a closed eye the next symbol can fit about as well as the right one, with no slip.</summary>
    private static bool IsInterference(EqualizedStream equalized, SymbolPattern pattern, Relock found, Stretch probe) =>
        found.Shift != 0
        && IsFaintlyThere(equalized, pattern, probe)
        && Correlation(equalized, pattern, probe) > 0.7 * Correlation(equalized, found.Pattern, probe);

    private static int? ShiftBetween(SymbolPattern before, SymbolPattern after, Stretch stretch)
    {
        float[] now = after.Amplitudes(stretch.First, stretch.Count);
        return NearbyShifts()
            .Cast<int?>()
            .FirstOrDefault(shift => before.Amplitudes(stretch.First + shift!.Value, stretch.Count).SequenceEqual(now));
    }

    private bool IsGoodFit(EqualizedStream equalized, SymbolPattern pattern, Stretch probe) =>
        equalized.ErrorRate(pattern, probe) <= trainedErrorRate + (DividingRate - trainedErrorRate) / 4;

    private Relock? Search(EqualizedStream equalized, SymbolPattern pattern, Stretch probe)
    {
        if (probe.First < _nextSearch)
        {
            return null;
        }

        bool isFirst = _searchInterval == 0;
        _searchInterval = Math.Min(LongestSearchInterval, _searchInterval + ProbeSymbols);
        _nextSearch = probe.First + _searchInterval;
        Relock? far = FindFar(equalized, pattern, probe);
        return isFirst || (far is not null && IsGoodFit(equalized, far.Pattern, probe))
            ? far
            : Retrain(equalized, pattern, new Stretch(probe.First, TrainingSymbols)) ?? far;
    }

    private Relock? FindFar(EqualizedStream equalized, SymbolPattern pattern, Stretch probe) =>
        search.Find(PatternLock.Normalize(equalized[probe]), pattern)?.Pattern.Advanced(-probe.First) is { } far
        && Fits(equalized, far, probe)
            ? new Relock(equalized, far, ShiftBetween(pattern, far, probe))
            : null;

    private Relock? Retrain(EqualizedStream old, SymbolPattern pattern, Stretch training)
    {
        if (
            PatternLock.Find(stream, training.First, training.Count, search, pattern) is not { } signal
            || signal.LongestRun(training.First, training.Count, training.Count).Count < 0.98 * training.Count
        )
        {
            return null;
        }

        IEqualizer equalizer = createEqualizer();
        signal.Train(equalizer, training);
        var equalized = new EqualizedStream(signal, equalizer, training.End);
        var check = new Stretch(training.End, ProbeSymbols);
        if (equalized.FillTo(check.End) < check.End || !Fits(equalized, signal.Pattern, check))
        {
            return null;
        }

        // In Manchester code a change of phase is a slip of one chip.
        int? shift = ShiftBetween(pattern, signal.Pattern, check);
        bool isHalfShift = shift == 0 && signal.Phase != old.Phase && stream.Sampling.IsManchester;
        return new Relock(equalized, signal.Pattern, isHalfShift ? 1 : shift, training);
    }
}
