using FsoLink.Dsp.Equalization;
using FsoLink.Experiments.Ber.Timing;

namespace FsoLink.Experiments.Ber.Locking;

/// <summary>Chooses the receive filter and the clock's window on held-out training symbols.</summary>
internal static class SamplingChoice
{
    // The first is kept unless a later one is clearly better.
    private static readonly int[] ClockWindows = [512, 192, 2048, 8192, 32768];

    public static PatternLock Choose(Head head, PatternLock found, Stretch training, EqualizerSettings equalizer)
    {
        Sampling start = found.Stream.Sampling;
        if (start.IsSymbolSpaced)
        {
            return found;
        }

        Trial Try(Sampling sampling)
        {
            PatternLock signal = found.On(head.Try(sampling), training.First, training.Take(2048).Count);
            return new Trial(signal, HeldOutScore.Of(new AdaptiveEqualizer(equalizer), signal, training));
        }

        // A short window follows wander that has yet to come, so a longer one must be clearly better. It cannot be
        // where the noise is already far from any threshold.
        double floor = Math.Pow(new PamLevels(equalizer.Levels).Spacing / 32, 2);
        Trial BestWindow(Trial trial) =>
            ClockWindows
                .Where(window => window <= ClockWindows[0] || window * start.Period <= Head.MostSamples)
                .Select(window =>
                    window == start.ClockWindowSymbols
                        ? trial
                        : Try(trial.Sampling with { ClockWindowSymbols = window })
                )
                .Aggregate((best, next) => next.Score.Beats(best.Score, 0.02, floor) ? next : best);

        // Whole samples now and then take in one from across an edge, which is worth it only in strong noise.
        bool IsSafe(Trial trial) =>
            trial.Sampling.Filter != ReceiveFilter.WholeSamples
            || (equalizer.Levels <= 4 && trial.Score.ErrorPower > 12 * floor);

        return Enum.GetValues<ReceiveFilter>()
            .Select(filter => Try(start with { Filter = filter }))
            .Where(IsSafe)
            .OrderBy(trial => trial.Score.ErrorPower)
            .Take(3)
            .Select(trial => start.ClockWindowSymbols == 0 ? trial : BestWindow(trial))
            .MinBy(trial => trial.Score.ErrorPower)!
            .Signal;
    }

    private sealed record Trial(PatternLock Signal, HeldOutScore Score)
    {
        public Sampling Sampling => Signal.Stream.Sampling;
    }
}
