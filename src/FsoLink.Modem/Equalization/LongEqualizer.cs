using System.Numerics.Tensors;
using FsoLink.Dsp.Filters;
using FsoLink.Modem.Estimation;

namespace FsoLink.Modem.Equalization;

/// <summary>
/// The linear, feedback and Volterra equalisers for binary symbols, and the choice among them. Its filter gives the
/// present symbol, plus some of the last few for feedback to remove, plus for Volterra their products. What is left is
/// nearly white, so a <see cref="BinaryTrellis"/> can do the feedback.
/// </summary>
/// <remarks>
/// <see cref="Dsp.Equalization.AdaptiveEqualizer"/> has the same three structures. It learns from one long run and then
/// from its hard decisions, while a coded link has only short sync headers and decisions that are often wrong. Its
/// Volterra terms multiply samples, and these multiply symbols: the cube of a noisy binary sample is a slicer, which
/// lowers the error and spoils the LLRs.
/// </remarks>
internal sealed class LongEqualizer
{
    /// <summary>Symbols that it reads before the one that it gives, where echoes lie.</summary>
    public const int Before = 32;

    /// <summary>Symbols that it reads after.</summary>
    public const int After = 12;

    private const int Taps = Before + 1 + After;
    private const int FeedbackTaps = BinaryTrellis.Memory;
    private const int FirstProduct = Taps + FeedbackTaps;
    private const double Memory = 0.96;

    // A tap joins if it explains this many noise variances. Noise does so for one tap in twenty.
    private const double Evidence = 4;

    // A structure replaces a simpler one if it leaves no more than this share of the error.
    private const double WorthwhileShare = 0.85;

    // The trellis takes the two levels as equally noisy, so it must promise more where they are not.
    private const double WorthwhileShareIfAsymmetric = 0.5;

    // The symbols of each Volterra term, as bits of a pattern: the pairs and threes among the last few.
    private static readonly int[] Products = [0b11, 0b110, 0b1100, 0b11000, 0b101, 0b1010, 0b10100, 0b111, 0b1110];
    private static readonly int Target = FirstProduct + Products.Length;

    private readonly EqualizerKind _asked;
    private readonly double _harmlessError;
    private readonly int _knownSymbols;
    private readonly int _knownStart;
    private readonly float[] _signals;
    private readonly float[] _ramp;
    private readonly LeastSquares _fit;
    private readonly float[] _weights = new float[Target];
    private readonly float[] _means = new float[BinaryTrellis.Patterns];
    private double _rivalSignal;
    private double _rivalNoise;

    /// <param name="asked">What it may choose.</param>
    /// <param name="knownSymbols">In each run that it trains on.</param>
    /// <param name="ampleSnrDb">With this much, the link makes no errors, and nothing costlier is chosen.</param>
    public LongEqualizer(EqualizerKind asked, int knownSymbols, double ampleSnrDb)
    {
        _harmlessError = Math.Pow(10, -ampleSnrDb / 10);
        _asked = asked;
        _knownSymbols = knownSymbols;
        _knownStart = knownSymbols + Taps - 1;
        _signals = new float[_knownStart + (1 + Products.Length) * knownSymbols];
        _ramp = [.. Enumerable.Range(-Before, _knownStart).Select(symbol => symbol - (knownSymbols - 1) / 2f)];

        // Each equation is for one known symbol that has all its feedback symbols known too.
        IEnumerable<int> received = Enumerable.Range(FeedbackTaps, Taps);
        IEnumerable<int> feedback = Enumerable.Range(_knownStart, FeedbackTaps);
        IEnumerable<int> products = Enumerable
            .Range(1, Products.Length)
            .Select(row => _knownStart + row * knownSymbols);
        _fit = new LeastSquares([.. received, .. feedback, .. products, _knownStart + FeedbackTaps]);
    }

    /// <summary>What it has chosen. None means that a <see cref="ShortEqualizer"/> does as well.</summary>
    public EqualizerKind Kind { get; private set; } = EqualizerKind.None;

    /// <summary>Whether the sync headers so far hint that, with more of them, it would choose something.</summary>
    public bool IsPromising { get; private set; }

    /// <summary>The filter's output for each pattern of symbols.</summary>
    public ReadOnlySpan<float> Means => _means;

    /// <summary>The mean squared error about those, where a symbol is +-1.</summary>
    public float Error { get; private set; }

    public void Forget()
    {
        _fit.Clear();
        _rivalSignal = 0;
        _rivalNoise = 0;
    }

    /// <summary>The input starts <see cref="Before"/> symbols before the output.</summary>
    public void Apply(ReadOnlySpan<float> input, Span<float> output) =>
        Fir.Correlate(input, _weights.AsSpan(0, Taps), output);

    /// <summary>Writes the mean of each known symbol's pattern. What came before them is taken as dark.</summary>
    public void Expect(ReadOnlySpan<float> known, Span<float> means)
    {
        for (int symbol = 0, pattern = 0; symbol < known.Length; symbol++)
        {
            pattern = (pattern << 1 | (known[symbol] > 0 ? 1 : 0)) % BinaryTrellis.Patterns;
            means[symbol] = _means[pattern];
        }
    }

    /// <param name="input">From <see cref="Before"/> symbols before the known ones.</param>
    /// <param name="known">What was sent, as +-1.</param>
    /// <param name="amplitude">Of this frame, by any measure that is in proportion to the channel's gain.</param>
    /// <param name="rival">What the short equaliser leaves on the same symbols, less a fade's drift.</param>
    public void Train(ReadOnlySpan<float> input, ReadOnlySpan<float> known, double amplitude, ShortResult rival)
    {
        Span<float> received = _signals.AsSpan(0, _knownStart);
        Span<float> sent = _signals.AsSpan(_knownStart, _knownSymbols);
        input[.._knownStart].CopyTo(received);
        double variance = Detrend(received, Before);
        if (!double.IsNormal(variance) || variance < 0)
        {
            return;
        }

        // At unit power every frame counts alike, and one with an outlier in it cannot swamp the others.
        float scale = (float)(1 / Math.Sqrt(variance));
        float symbolScale = (float)amplitude * scale;
        TensorPrimitives.Multiply(received, scale, received);
        TensorPrimitives.Multiply(known, symbolScale, sent);
        Detrend(sent, 0);
        for (int product = 0; product < Products.Length; product++)
        {
            WriteProduct(product, known, symbolScale);
        }

        _fit.Add(_signals, _knownSymbols - FeedbackTaps, Memory);
        // The shares are of unit power, as the sums are.
        _rivalSignal = Memory * _rivalSignal + 1 / (1 + rival.NoiseOverSignal);
        _rivalNoise = Memory * _rivalNoise + 1 - 1 / (1 + rival.NoiseOverSignal);
        Choose(rival.IsAsymmetric ? WorthwhileShareIfAsymmetric : WorthwhileShare);
    }

    // +1 if an even number of the chosen symbols are -1.
    private static float SignOf(int pattern, int symbols) => int.PopCount(~pattern & symbols) % 2 == 0 ? 1 : -1;

    // A level that drifts is the slicer's to follow, so it is kept out of the taps. Returns the variance that is left.
    private double Detrend(Span<float> values, int firstKnown)
    {
        Moments line = Moments.Of(_ramp.AsSpan(Before, _knownSymbols), values[firstKnown..], 0, values[firstKnown]);
        TensorPrimitives.MultiplyAdd(
            _ramp.AsSpan(Before - firstKnown, values.Length),
            (float)-line.Slope,
            values,
            values
        );
        TensorPrimitives.Subtract(values, (float)line.Level, values);
        return line.Residual;
    }

    private void WriteProduct(int product, ReadOnlySpan<float> known, float symbolScale)
    {
        Span<float> row = _signals.AsSpan(_knownStart + (1 + product) * _knownSymbols, _knownSymbols - FeedbackTaps);
        row.Fill(symbolScale);
        for (int delay = 0; delay <= FeedbackTaps; delay++)
        {
            if ((Products[product] >> delay & 1) != 0)
            {
                TensorPrimitives.Multiply(row, known.Slice(FeedbackTaps - delay, row.Length), row);
            }
        }

        TensorPrimitives.Subtract(row, TensorPrimitives.Average<float>(row), row);
    }

    private void Choose(double worthwhileForTrellis)
    {
        // Feedback would also cancel a fade's drift, but the slicer follows that better.
        double shortError = double.MinNumber(Fit(EqualizerKind.None), _rivalNoise / _rivalSignal);
        Kind = _asked is EqualizerKind.Auto or EqualizerKind.Linear ? EqualizerKind.None : _asked;
        IsPromising = Kind != EqualizerKind.None;
        if (Kind == EqualizerKind.None && shortError > _harmlessError)
        {
            double error = shortError;
            EqualizerKind richest = _asked == EqualizerKind.Auto ? EqualizerKind.Volterra : EqualizerKind.Linear;
            for (EqualizerKind kind = EqualizerKind.Linear; kind <= richest; kind++)
            {
                double candidate = Fit(kind);
                double share =
                    Kind < EqualizerKind.DecisionFeedback && kind > EqualizerKind.Linear
                        ? worthwhileForTrellis
                        : WorthwhileShare;
                IsPromising |= candidate < WorthwhileShare * shortError;
                if (candidate < share * error && error > _harmlessError)
                {
                    Kind = kind;
                    error = candidate;
                }
            }
        }

        if (Kind != EqualizerKind.None)
        {
            Fit(Kind);
            Solve();
        }
    }

    // Returns the noise and interference over the signal, once the fit's bias is taken out.
    private double Fit(EqualizerKind kind)
    {
        _fit.Restart();
        for (int tap = -ShortEqualizer.Reach; tap <= ShortEqualizer.Reach; tap++)
        {
            _fit.Include(Before + tap);
        }

        for (int tap = 0; kind >= EqualizerKind.DecisionFeedback && tap < FeedbackTaps; tap++)
        {
            _fit.Include(Taps + tap);
        }

        if (kind != EqualizerKind.None)
        {
            _fit.IncludeSignificant(..(kind == EqualizerKind.Volterra ? Target : Taps), Target.., Evidence);
        }

        double error = _fit.PredictionError(Target) * _fit.Count / _fit.Product(Target, Target);
        return error < 1 ? error / (1 - error) : double.MaxValue;
    }

    private void Solve()
    {
        _fit.Solve(Target, _weights);
        Error = (float)(_fit.NoiseVariance(Target) * _fit.Count / _fit.Product(Target, Target));
        for (int pattern = 0; pattern < _means.Length; pattern++)
        {
            float mean = SignOf(pattern, 1);
            for (int tap = 0; tap < FeedbackTaps; tap++)
            {
                mean -= _weights[Taps + tap] * SignOf(pattern, 1 << (FeedbackTaps - tap));
            }

            for (int product = 0; product < Products.Length; product++)
            {
                mean -= _weights[FirstProduct + product] * SignOf(pattern, Products[product]);
            }

            _means[pattern] = mean;
        }
    }

    /// <param name="NoiseOverSignal">With interference.</param>
    /// <param name="IsAsymmetric">Whether the lit level is clearly the noisier.</param>
    internal readonly record struct ShortResult(double NoiseOverSignal, bool IsAsymmetric);
}
