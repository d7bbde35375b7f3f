using System.Numerics.Tensors;
using FsoLink.Dsp;
using FsoLink.Modem.Equalization;
using FsoLink.Modem.Estimation;
using FsoLink.Modem.Formats.Version1;

namespace FsoLink.Modem.Sync;

/// <summary>
/// Reads the preamble and header at a given instant: whether they are there, what they say, and how late they are.
/// </summary>
internal sealed class SyncHeaderReader(SyncHeaderFormat format, SampleHistory stream)
{
    /// <summary>Symbols read before and after the sync header, for the equaliser.</summary>
    public const int Margin = 16;

    // How much likelier, as a log ratio, a decoded header must be to overrule the one that was expected.
    private const double OverrulingEvidence = 30;

    // How far above noise that header must stand by itself, without its preamble.
    private const double HeaderSigmas = 4;

    // The equaliser trains on each of the first frames, and then now and again.
    private const int EagerTrainings = 16;
    private const int FramesPerLateTraining = 8;

    private readonly HeaderCodec _codec = new();
    private readonly AlignedFloats _raw = new(format.Symbols + 2 * Margin);
    private readonly AlignedFloats _between = new(format.Symbols + 2 * Margin);
    private readonly AlignedFloats _scratch = new(format.Symbols + 2 * Margin);
    private readonly AlignedFloats _equalized = new(format.Symbols);
    private readonly AlignedFloats _known = new(format.Symbols);
    private readonly float[] _llrs = new float[HeaderCodec.CodeBits];
    private long _framesLearnt;

    public SampleHistory Stream => stream;

    public SymbolSampler Sampler { get; } = new(format.SamplesPerSymbol);

    public ShortEqualizer Equalizer { get; } = new(format.Symbols);

    /// <summary>If not, the equaliser is never trained, and passes the symbols as they are.</summary>
    public bool Equalizes { get; set; } = true;

    /// <summary>Where the sync header was last loaded.</summary>
    public SamplePosition Start { get; private set; }

    public BinaryNoise Noise { get; } = new();

    /// <summary>The level that has been subtracted from every symbol read.</summary>
    public float Origin { get; private set; }

    /// <summary>The symbols from <see cref="Margin"/> before the sync header, not equalised.</summary>
    public ReadOnlySpan<float> Raw => _raw.Span;

    /// <summary>The same, half a symbol earlier.</summary>
    public ReadOnlySpan<float> Between => _between.Span;

    public ReadOnlySpan<float> Equalized => _equalized.Span;

    /// <summary>The sync header as it was sent, if <see cref="Assume"/> was right.</summary>
    public ReadOnlySpan<float> Known => _known.Span;

    public Moments PreambleFit => Moments.Of(format.Preamble, _equalized.Span);

    public Moments UnequalizedPreambleFit => Moments.Of(format.Preamble, Raw[Margin..]);

    public void Load(SamplePosition start)
    {
        Start = start;
        Origin = stream[start.Whole];
        Sampler.ReadTwice(stream, start + -Margin * format.SamplesPerSymbol, Origin, _raw.Span, _between.Span);
        Equalize();
    }

    /// <summary>Takes the sync header to hold this header, and fits the symbols to it.</summary>
    public Moments Assume(FrameHeader header)
    {
        format.WriteSymbols(header, _known.Span);
        return Moments.Of(_known.Span, _equalized.Span);
    }

    /// <summary>
    /// How much later than where it was loaded the sync header lies.
    /// </summary>
    public TimingError MeasureTiming(ReadOnlySpan<float> known) =>
        TimingError.EarlyLate(known, Raw[Margin..], Between[Margin..]);

    /// <summary>
    /// The shift, in half symbols up to this many whole ones either way, at which the known sync header fits best.
    /// </summary>
    public (double LateSymbols, Moments Fit) BestShift(int reachSymbols)
    {
        (double Late, Moments Fit) best = default;
        for (int halves = -2 * reachSymbols; halves <= 2 * reachSymbols; halves++)
        {
            ReadOnlySpan<float> phase = halves % 2 == 0 ? Raw : Between;
            int wholeSymbols = (halves + 1) >> 1;
            Moments fit = Moments.Of(_known.Span, phase[(Margin + wholeSymbols)..]);
            if (Math.Abs(fit.Correlation) > Math.Abs(best.Fit.Correlation))
            {
                best = (halves / 2.0, fit);
            }
        }

        return best;
    }

    /// <summary>
    /// Trains on a sync header that has been accepted and measures its noise. Returns the fit as it then is.
    /// </summary>
    public Moments Learn(Moments fit)
    {
        if (++_framesLearnt % FramesPerLateTraining == 0 || Equalizer.Trainings < EagerTrainings)
        {
            TrainEqualizer(Known);
            fit = Moments.Of(Known, Equalized);
        }

        Noise.Measure(Known, Equalized, Raw[Margin..], fit);
        return fit;
    }

    /// <summary>A slow laser can close the eye, so that the header is legible only once equalised.</summary>
    public HeaderResult DecodeAfterTraining(out FrameHeader header)
    {
        Equalizer.Reset();
        TrainEqualizer(format.Preamble);
        HeaderResult result = Decode(PreambleFit, out header);
        if (result == HeaderResult.Unreadable && Equalizer.Trainings > 0)
        {
            Equalizer.Sharpen();
            Equalize();
            result = Decode(PreambleFit, out header);
        }

        if (result != HeaderResult.Valid)
        {
            Equalizer.Reset();
            Equalize();
        }

        return result;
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
        if (!(contradiction > OverrulingEvidence))
        {
            return expected;
        }

        // Where the header cannot be read, the likeliest surprise is that the payload has ended.
        if (Decode(levels, out FrameHeader decoded) != HeaderResult.Valid)
        {
            decoded = header with { IsIdle = true };
        }

        Moments other = Assume(decoded);
        if (contradiction - Contradiction(levels) > OverrulingEvidence && IsHeaderThere(levels))
        {
            header = decoded;
            return other;
        }

        return Assume(header);
    }

    private void TrainEqualizer(ReadOnlySpan<float> known)
    {
        if (Equalizes)
        {
            Equalizer.Train(Raw[(Margin - ShortEqualizer.Reach)..], known);
            Equalize();
        }
    }

    private void Equalize() => Equalizer.Apply(Raw[(Margin - ShortEqualizer.Reach)..], _equalized.Span);

    // If the beam is cut after the preamble, one header is less wrong than another by chance. An idle one that was
    // believed would pass for the transmitter's end, and the silence after it would not be counted.
    private bool IsHeaderThere(Moments levels)
    {
        ReadOnlySpan<float> header = Known[format.PreambleSymbols..];
        double correlation = Moments.Of(header, Equalized[format.PreambleSymbols..]).Correlation;
        return Math.Sign(levels.Slope) * correlation > Moments.CorrelationThreshold(HeaderSigmas, header.Length);
    }

    // The summed magnitude of the header's LLRs that disagree with the known symbols.
    private double Contradiction(Moments levels)
    {
        Span<float> agreement = _scratch.Span[..(format.Symbols - format.PreambleSymbols)];
        TensorPrimitives.AddMultiply(
            Equalized[format.PreambleSymbols..],
            (float)-levels.Level,
            Known[format.PreambleSymbols..],
            agreement
        );
        double magnitudes = TensorPrimitives.SumOfMagnitudes(agreement);
        double signedSum = Math.Sign(levels.Slope) * TensorPrimitives.Sum(agreement);
        double against = (magnitudes - signedSum) / 2;
        double llrPerUnit = 2 * Math.Abs(levels.Slope) / levels.Residual;
        return against * llrPerUnit;
    }
}
