using System.Numerics.Tensors;
using FsoLink.Modem.Formats.Version1;

namespace FsoLink.Modem.Sync;

/// <summary>
/// Reads the preamble and header at a given instant: whether they are there, what they say, and how late they are.
/// </summary>
internal sealed class HeadReader(HeadFormat format, SampleHistory stream)
{
    /// <summary>Symbols read before and after the head, for the equaliser.</summary>
    public const int Margin = 16;

    // How much likelier, as a log ratio, a decoded header must be to overrule the one that was expected.
    private const double OverrulingEvidence = 30;

    // The symbols on either side of the head, which are not known, leak into its timing.
    private const double SelfNoiseSymbols = 0.01;

    private const int EagerTrainings = 16;
    private const int FramesPerLateTraining = 8;

    private readonly HeaderCodec _codec = new();
    private readonly float[] _raw = new float[format.Symbols + 2 * Margin];
    private readonly float[] _between = new float[format.Symbols + 2 * Margin];
    private readonly float[] _scratch = new float[format.Symbols + 2 * Margin];
    private readonly float[] _equalized = new float[format.Symbols];
    private readonly float[] _known = new float[format.Symbols];
    private readonly float[] _llrs = new float[HeaderCodec.CodeBits];
    private long _framesLearnt;

    public SampleHistory Stream => stream;

    public SymbolSampler Sampler { get; } = new(format.SamplesPerSymbol);

    public LinearEqualizer Equalizer { get; } = new();

    public NoiseEstimator Noise { get; } = new();

    /// <summary>The level that has been subtracted from every symbol read.</summary>
    public float Origin { get; private set; }

    /// <summary>The symbols from <see cref="Margin"/> before the head, not equalised.</summary>
    public ReadOnlySpan<float> Raw => _raw;

    /// <summary>The same, half a symbol earlier.</summary>
    public ReadOnlySpan<float> Between => _between;

    public ReadOnlySpan<float> Equalized => _equalized;

    /// <summary>The head as it was sent, if <see cref="Assume"/> was right.</summary>
    public ReadOnlySpan<float> Known => _known;

    public Moments PreambleFit => Moments.Of(format.Preamble, _equalized);

    public void Load(SamplePosition start)
    {
        Origin = stream[start.Whole];
        Sampler.Read(stream, start + -Margin * format.SamplesPerSymbol, Origin, _raw);
        Sampler.Read(stream, start + -(Margin + 0.5) * format.SamplesPerSymbol, Origin, _between);
        Equalize();
    }

    /// <summary>Takes the head to hold this header, and fits the symbols to it.</summary>
    public Moments Assume(FrameHeader header)
    {
        format.WriteSymbols(header, _known);
        return Moments.Of(_known, _equalized);
    }

    /// <summary>
    /// How many symbols later than where it was loaded the head lies, and the standard error of that.
    /// </summary>
    public (double LateSymbols, double Error) MeasureTiming(ReadOnlySpan<float> known)
    {
        Moments onTime = Moments.Of(known, Raw[Margin..]);
        double early = Moments.Of(known, Between[Margin..]).Slope;
        double late = Moments.Of(known, Between[(Margin + 1)..]).Slope;

        // Three points on the correlation peak act as the sine and cosine of pi times the offset.
        double polarity = early + onTime.Slope + late < 0 ? -1 : 1;
        double sine = polarity * (late - early);
        double cosine = polarity * (2 * onTime.Slope - late - early);
        double peak = Math.Sqrt(sine * sine + cosine * cosine);
        double error = Math.Sqrt(2 * onTime.Residual / known.Length) / (Math.PI * peak) + SelfNoiseSymbols;
        return peak > 0 ? (Math.Atan2(sine, cosine) / Math.PI, Math.Min(error, 1)) : (0, 1);
    }

    /// <summary>
    /// The shift, in half symbols up to this many whole ones either way, at which the known head fits best.
    /// </summary>
    public (double LateSymbols, Moments Fit) BestShift(int reachSymbols)
    {
        (double Late, Moments Fit) best = default;
        for (int halves = -2 * reachSymbols; halves <= 2 * reachSymbols; halves++)
        {
            Moments fit = Moments.Of(_known, (halves % 2 == 0 ? Raw : Between)[(Margin + ((halves + 1) >> 1))..]);
            best = Math.Abs(fit.Correlation) > Math.Abs(best.Fit.Correlation) ? (halves / 2.0, fit) : best;
        }

        return best;
    }

    /// <summary>
    /// Trains on a head that has been accepted and measures its noise. Returns the fit as it then is.
    /// </summary>
    public Moments Learn(Moments fit)
    {
        if (++_framesLearnt % FramesPerLateTraining == 0 || Equalizer.Trainings < EagerTrainings)
        {
            TrainEqualizer(Known);
            fit = Moments.Of(Known, Equalized);
        }

        Noise.Measure(Known, Equalized, fit);
        return fit;
    }

    public void TrainEqualizer(ReadOnlySpan<float> known)
    {
        Equalizer.Train(Raw[(Margin - LinearEqualizer.Reach)..], known, _scratch);
        Equalize();
    }

    public void ResetEqualizer()
    {
        Equalizer.Reset();
        Equalize();
    }

    public HeaderResult Decode(Moments fit, out FrameHeader header)
    {
        Span<float> llrs = _llrs;
        llrs.Clear();
        for (int start = format.PreambleSymbols; start < format.Symbols; start += llrs.Length)
        {
            TensorPrimitives.Add(llrs, Equalized.Slice(start, llrs.Length), llrs);
        }

        TensorPrimitives.Subtract(llrs, (float)fit.Level * format.Repeats, llrs);
        TensorPrimitives.Multiply(llrs, (float)(-Math.Sign(fit.Slope) / Math.Sqrt(fit.VarianceY)), llrs);
        return _codec.Decode(llrs, out header);
    }

    /// <summary>
    /// Chooses between the header that was expected and what the symbols decode to, and returns the fit to the choice.
    /// In a fade the expected one wins, so a frame is still used at an SNR far below that at which its header could be
    /// read.
    /// </summary>
    public Moments Verify(ref FrameHeader header)
    {
        Moments expected = Assume(header);
        Moments preamble = PreambleFit;
        Moments levels = Math.Abs(preamble.Correlation) > Math.Abs(expected.Correlation) ? preamble : expected;
        double contradiction = Contradiction(levels);
        if (!(contradiction > OverrulingEvidence) || Decode(levels, out FrameHeader decoded) != HeaderResult.Valid)
        {
            return expected;
        }

        Moments other = Assume(decoded);
        if (contradiction - Contradiction(levels) > OverrulingEvidence)
        {
            header = decoded;
            return other;
        }

        return Assume(header);
    }

    private void Equalize() => Equalizer.Apply(Raw[(Margin - LinearEqualizer.Reach)..], _equalized);

    // The summed magnitude of the header's LLRs that disagree with the known symbols.
    private double Contradiction(Moments levels)
    {
        Span<float> agreement = _scratch.AsSpan(0, format.Symbols - format.PreambleSymbols);
        TensorPrimitives.AddMultiply(
            Equalized[format.PreambleSymbols..],
            (float)-levels.Level,
            Known[format.PreambleSymbols..],
            agreement
        );
        double against =
            (TensorPrimitives.SumOfMagnitudes(agreement) - Math.Sign(levels.Slope) * TensorPrimitives.Sum(agreement))
            / 2;
        return against * 2 * Math.Abs(levels.Slope) / levels.Residual;
    }
}
