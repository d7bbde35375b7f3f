using FsoLink.Dsp.Equalization;

namespace FsoLink.Experiments.Ber.Locking;

/// <summary>
/// Chooses an equaliser's structure and lengths, one at a time, on held-out training symbols. More terms must earn
/// their place.
/// </summary>
internal sealed class EqualizerChoice(PatternLock signal, Stretch training, EqualizerKind kind)
{
    /// <summary>No choice reads further than this from a symbol.</summary>
    public const int MostReachSymbols = 32;

    private const double Margin = 0.01;
    private const int FitSymbolsPerTerm = 8;

    private static readonly int[] ForwardSymbols = [7, 15, 31, 63];
    private static readonly int[] FeedbackTaps = [2, 5, 12, 32];
    private static readonly (int Second, int Third)[] VolterraSymbols =
    [
        (1, 0),
        (1, 1),
        (3, 0),
        (3, 3),
        (7, 0),
        (7, 3),
        (7, 5),
    ];
    private static readonly double[] TrackingSymbolsPerTerm = [25, 8, 400];
    private static readonly double[] GainTrackingSymbols = [128, 64, 4096];

    private readonly Dictionary<EqualizerSettings, HeldOutScore> _scores = [];

    /// <summary>A plain one, for comparing receive filters.</summary>
    public EqualizerSettings Basic => kind == EqualizerKind.None ? Forward(1) : Lengths(Forward(1)).Take(2).Last();

    public static EqualizerKind KindOf(EqualizerSettings settings) =>
        settings switch
        {
            { SecondOrderSymbols: > 0 } => EqualizerKind.Volterra,
            { FeedbackTaps: > 0 } => EqualizerKind.Dfe,
            { ForwardTaps: > 1 } => EqualizerKind.Linear,
            _ => EqualizerKind.None,
        };

    public static EqualizerSettings Held(EqualizerSettings settings) =>
        settings with
        {
            TrackingSymbolsPerTerm = double.PositiveInfinity,
            GainTrackingSymbols = double.PositiveInfinity,
        };

    public EqualizerSettings Choose()
    {
        EqualizerSettings best = kind == EqualizerKind.None ? Forward(1) : Best(Lengths(Forward(1)));

        // Feedback can seem useless until Volterra terms have opened the eye, and the other way round.
        for (int round = 0; round < 2 && kind is not (EqualizerKind.None or EqualizerKind.Linear); round++)
        {
            best = Best(Feedbacks(best));
            best = kind == EqualizerKind.Dfe ? best : BestVolterra(best);
            best = Best(Lengths(best));
        }

        // The usual speeds stay unless others are clearly better, since drift may come after training.
        best = Best(
            GainTrackingSymbols.Select(symbols => best with { GainTrackingSymbols = symbols }).Prepend(best),
            0.03
        );
        best = Best(
            TrackingSymbolsPerTerm.Select(symbols => best with { TrackingSymbolsPerTerm = symbols }).Prepend(best),
            0.03
        );

        // Where errors are many and their noise is skewed, decisions lead even the slowest loop astray.
        return Score(Held(best)).HasFewerErrorsThan(Score(best)) ? Held(best) : best;
    }

    private EqualizerSettings Forward(int symbols) =>
        new()
        {
            Levels = signal.Pattern.Levels,
            SamplesPerSymbol = signal.Stream.ValuesPerSymbol,
            ForwardTaps = (symbols - 1) * signal.Stream.ValuesPerSymbol + 1,
        };

    private IEnumerable<EqualizerSettings> Lengths(EqualizerSettings settings)
    {
        EqualizerSettings With(int symbols) => settings with { ForwardTaps = Forward(symbols).ForwardTaps };
        return ForwardSymbols.Select(With).Where(IsAllowed).DefaultIfEmpty(With(3));
    }

    private IEnumerable<EqualizerSettings> Feedbacks(EqualizerSettings settings)
    {
        EqualizerSettings With(int taps) => settings with { FeedbackTaps = taps };
        IEnumerable<EqualizerSettings> some = FeedbackTaps.Select(With).Where(IsAllowed);
        return kind == EqualizerKind.Dfe ? some.DefaultIfEmpty(With(1)) : some.Prepend(With(0));
    }

    private IEnumerable<EqualizerSettings> Volterras(EqualizerSettings settings)
    {
        EqualizerSettings With((int Second, int Third) symbols) =>
            settings with
            {
                SecondOrderSymbols = symbols.Second,
                ThirdOrderSymbols = symbols.Third,
            };
        IEnumerable<EqualizerSettings> some = VolterraSymbols.Select(With).Where(IsAllowed);
        return kind == EqualizerKind.Volterra ? some.DefaultIfEmpty(With((1, 0))) : some.Prepend(With((0, 0)));
    }

    /// <summary>
    /// An equaliser that is large beside the pattern's period would learn the pattern, and held-out symbols that
    /// repeat it could not tell.
    /// </summary>
    private bool IsAllowed(EqualizerSettings settings)
    {
        int forwardSymbols = settings.ForwardTaps / settings.SamplesPerSymbol;
        int products = settings.Terms - 1 - settings.ForwardTaps - settings.FeedbackTaps;
        return settings.Terms * FitSymbolsPerTerm <= HeldOutScore.FitPart(training).Count
            && forwardSymbols / 2 + 1 < training.First
            && 4 * Math.Max(forwardSymbols, 2 * Math.Max(settings.FeedbackTaps, products)) <= signal.Pattern.Period + 1;
    }

    private EqualizerSettings Best(IEnumerable<EqualizerSettings> simplestFirst, double margin = Margin) =>
        simplestFirst.Aggregate((best, next) => Score(next).Beats(Score(best), margin) ? next : best);

    /// <summary>
    /// A cube can squash the noise on the outer levels without mending one decision, and with two levels that is all of
    /// them. So there third-order terms must remove errors, and elsewhere they need a wider margin.
    /// </summary>
    private EqualizerSettings BestVolterra(EqualizerSettings settings)
    {
        bool Beats(EqualizerSettings next, EqualizerSettings best) =>
            next.ThirdOrderSymbols > 0 && next.Levels == 2
                ? Score(next).HasFewerErrorsThan(Score(best))
                : Score(next)
                    .Beats(Score(best), next.ThirdOrderSymbols > 0 && next.Levels <= 4 ? 5 * Margin : 2 * Margin);
        return Volterras(settings).Aggregate((best, next) => Beats(next, best) ? next : best);
    }

    private HeldOutScore Score(EqualizerSettings settings)
    {
        if (!_scores.TryGetValue(settings, out HeldOutScore? score))
        {
            score = HeldOutScore.Of(new AdaptiveEqualizer(settings), signal, training);
            _scores[settings] = score;
        }

        return score;
    }
}
