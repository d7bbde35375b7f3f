using FsoLink.Experiments.Ber.Timing;
using FsoLink.Modem.Patterns;

namespace FsoLink.Experiments.Ber.Locking;

/// <summary>Tries the likely symbol rates on the head until one shows the pattern.</summary>
internal sealed class Acquisition(Head head, PatternSearch search, double? statedPeriod, CancellationToken cancellation)
{
    private const int Probe = PatternSearch.MostSymbols;
    private const int MostRunSymbols = 20_000;
    private const double SureCorrelation = 0.8;
    private const int UsualClockWindow = 2048;
    private const int ShortClockWindow = 512;

    // Where to look, in probes from the start. Only the likeliest rate is tried at them all.
    private static readonly int[] Probes = [0, 1, 2, 4, 8, 16, 32, 64];

    // A signal with no clock line can still be found if it was sampled in step with its symbols.
    private static readonly double[] WholePeriods = [1, 2, 3, 4, 5, 8, 10, 16];

    /// <summary>The best guess, for an eye with no pattern. Null if there is no sign of a clock.</summary>
    public Sampling? Likeliest { get; private set; }

    public Acquired? Run()
    {
        double[] lines = statedPeriod switch
        {
            null => RateFinder.Find(head.Span),
            1 => [],
            { } stated => RateFinder.Near(head.Span, stated) is { } line ? [line] : [],
        };
        Sampling[] clocked =
        [
            .. lines.Select(period => new Sampling(period, UsualClockWindow, ReceiveFilter.WholeSymbol)),
        ];
        Sampling[] free = [.. (statedPeriod is { } period ? [period] : WholePeriods).Select(FreeRunning)];
        Likeliest = clocked.Concat(statedPeriod is null ? [] : free).Select(WithLineCode).FirstOrDefault();
        Sampling[] wandering =
        [
            .. clocked
                .Take(2)
                .Select(sampling =>
                    sampling with
                    {
                        ClockWindowSymbols = ShortClockWindow,
                        Filter = ReceiveFilter.LowPass,
                    }
                ),
        ];
        Acquired? best = Best(clocked, Probes)
            ?? Best(wandering, [0])
            ?? Best(free, clocked.Length > 0 ? [0] : Probes[..3]);
        return best is null ? null : AtFullRate(best);
    }

    private static int ProbeOf(long symbol) => (int)((symbol + Probe / 2) / Probe);

    private static Sampling FreeRunning(double period) => new(period, 0, ReceiveFilter.LowPass);

    /// <summary>
    /// A PRBS shows faintly at some multiples of its rate too, so a faint match does not end the search.
    /// </summary>
    private Acquired? Best(Sampling[] samplings, int[] probesOfFirst)
    {
        Acquired? best = null;
        foreach (Sampling sampling in samplings)
        {
            Acquired? found = Try(
                sampling,
                best is not null ? [ProbeOf(best.Run.First)]
                    : sampling == samplings[0] ? probesOfFirst
                    : [0]
            );
            found = found is null ? null : WithBetterWindow(found);
            best = found is not null && (best is null || found.Beats(best)) ? found : best;
            if (best is { Lock.Correlation: > SureCorrelation, Run.Count: >= Acquired.GoodRunSymbols })
            {
                break;
            }
        }

        return best;
    }

    /// <summary>
    /// Every other bit of a PRBS is the same PRBS, and so is every other chip of its Manchester code. So a pattern that
    /// reads as well at twice the rate was sent at twice the rate.
    /// </summary>
    private Acquired AtFullRate(Acquired found)
    {
        Sampling sampling = found.Lock.Stream.Sampling;
        double half = Math.Abs(sampling.Period - 2) < 1e-4 ? 1 : sampling.Period / 2;
        if (sampling.IsManchester || half < 1)
        {
            return found;
        }

        double? line = half == 1 ? null : RateFinder.Near(head.Span[..(int)Math.Min(head.Length, half * 16384)], half);
        Sampling doubled = sampling with
        {
            Period = line ?? half,
            ClockWindowSymbols = line is null ? 0 : UsualClockWindow,
        };
        return
            Try(doubled, [ProbeOf(2 * found.Run.First)]) is { } faster
            && (
                faster.Lock.Stream.Sampling.IsManchester
                    ? faster.BitsPerSample > 0.7 * found.BitsPerSample
                    : statedPeriod is null
                        && faster.Beats(found)
                        && faster.Lock.Correlation > 0.85 * found.Lock.Correlation
            )
            ? AtFullRate(faster)
            : found;
    }

    // A clock that wanders spoils the usual window, and a wrong rate must not win by that.
    private Acquired WithBetterWindow(Acquired found)
    {
        Sampling sampling = found.Lock.Stream.Sampling;
        Sampling shorter = sampling with { ClockWindowSymbols = ShortClockWindow, IsManchester = false };
        return sampling.ClockWindowSymbols > ShortClockWindow && Try(shorter, [0]) is { } other && other.Beats(found)
            ? other
            : found;
    }

    private Acquired? Try(Sampling sampling, int[] probes)
    {
        SymbolStream stream = head.Try(WithLineCode(sampling));
        Acquired? best = null;
        foreach (int probe in probes)
        {
            cancellation.ThrowIfCancellationRequested();
            if (PatternLock.Find(stream, probe * Probe, Probe, search) is not { } found)
            {
                continue;
            }

            long from = Math.Max(0, probe / 2 * Probe);
            Stretch run = found.LongestRun(from, (int)(probe * Probe - from) + MostRunSymbols, Acquired.GoodRunSymbols);
            if (run.Count > (best?.Run.Count ?? 2 * PatternSearch.FewestSymbols))
            {
                best = Confirm(found, run);
            }

            if (run.Count >= Acquired.GoodRunSymbols)
            {
                break;
            }
        }

        return best;
    }

    // A probe that was partly noise, or had a slip in it, tells the levels and the mapping badly.
    private Acquired Confirm(PatternLock found, Stretch run) =>
        new(PatternLock.Find(found.Stream, run.First, run.Take(Probe).Count, search) ?? found, run);

    /// <summary>Manchester chips cancel in pairs, so their sums over a few pairs hardly vary.</summary>
    private Sampling WithLineCode(Sampling sampling)
    {
        const int Group = 16;
        float[] chips = PatternLock.Normalize(head.Try(sampling).Take(0, 2 * Probe, phase: 0));
        float[] sums = [.. chips.Chunk(Group).SkipLast(1).Select(group => group.Sum())];
        double variation =
            sums.Zip(sums.Skip(1), (a, b) => (double)(a - b) * (a - b)).DefaultIfEmpty(0).Average() / (2 * Group);

        // AC coupling takes out low frequencies too, but treats all pairs of neighbours alike.
        double Neighbours(int parity) =>
            chips
                .Skip(parity)
                .Chunk(2)
                .SkipLast(1)
                .Select(pair => (double)pair[0] * pair[1])
                .DefaultIfEmpty(0)
                .Average();
        return sampling with { IsManchester = variation < 0.6 && Math.Abs(Neighbours(0) - Neighbours(1)) > 0.2 };
    }
}
