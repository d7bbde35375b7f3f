using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using FsoLink.Coding;
using FsoLink.Dsp;
using FsoLink.Modem.Estimation;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem.Schemes.Ook;

/// <summary>
/// Follows y = level + amplitude (+-1) + noise through a frame, and gives LLRs. The two are estimated apart, because a
/// fade moves both but AC coupling moves only the level. A first guess from the local mean and variance is refined
/// with soft decisions (expectation-maximisation).
/// </summary>
internal sealed class SoftSlicer(int frameSymbols)
{
    private const float MaxLlr = IBodyReader.MaxLlr;

    // Two vectors.
    private const int Block = OokScheme.BlockSymbols;

    // Each block further away counts this much less. It averages about 110 symbols, which costs 0.06 dB.
    private const float Decay = 0.35f;

    // Where the lit level is this much noisier, the first guess is biased, and takes more rounds to mend.
    private const float StrongAsymmetry = 4;
    private const int RoundsWhenAsymmetric = 4;

    // Floors for a stretch that seems to be all noise, and for one whose symbols are nearly all alike.
    private const float LeastSignalShare = 0.03f;
    private const float LeastDecisionVariance = 0.05f;

    // Per block: the sums of 1, y, and either y^2 and nothing or t and y t, where t is the soft decision.
    private readonly Vector4[] _sums = new Vector4[frameSymbols / Block];
    private readonly Vector4[] _smoothed = new Vector4[frameSymbols / Block];

    private readonly AlignedFloats _decisions = new(frameSymbols);

    // Per block, with one more at each end: level and amplitude.
    private readonly Vector2[] _estimates = new Vector2[frameSymbols / Block + 2];

    /// <summary>Gives an LLR for each symbol after the known ones, at any gain and polarity.</summary>
    /// <param name="symbols">The equalised frame, which is overwritten.</param>
    /// <param name="fit">The straight line through its known symbols.</param>
    /// <param name="noise">As measured on those.</param>
    /// <param name="knownSymbols">How many the frame starts with.</param>
    /// <param name="llrs">Filled.</param>
    public void Slice(Span<float> symbols, Moments fit, BinaryNoise noise, int knownSymbols, Span<float> llrs)
    {
        // Light is made positive and of order one.
        double scale = (fit.Slope < 0 ? -1 : 1) / Math.Sqrt(fit.VarianceY);
        Vector512<float> level = Vector512.Create((float)fit.Level);
        Vector512<float> gain = Vector512.Create((float)scale);
        foreach (ref Vector512<float> symbol in Lanes.OfWide(symbols))
        {
            symbol = (symbol - level) * gain;
        }

        Slice(symbols, (float)(noise.Variance * scale * scale), (float)noise.Asymmetry, knownSymbols, llrs);
    }

    /// <summary>
    /// Gives an LLR for each symbol from <paramref name="firstLlrSymbol"/> on. Light must be positive.
    /// </summary>
    public void Slice(
        ReadOnlySpan<float> symbols,
        float noiseVariance,
        float asymmetry,
        int firstLlrSymbol,
        Span<float> llrs
    )
    {
        var model = new LlrModel(noiseVariance, asymmetry);
        GuessFromMoments(symbols, noiseVariance);
        int rounds = asymmetry > StrongAsymmetry ? RoundsWhenAsymmetric : 1;
        for (int round = 0; round < rounds; round++)
        {
            Refine(symbols, in model);
        }

        ReadOnlySpan<Vector512<float>> values = Lanes.ReadingWide(symbols);
        Span<Vector512<float>> output = Lanes.OfWide(llrs);
        Vector512<float> offsets = Vector512<float>.Indices - Vector512.Create((Block - 1) / 2f);
        for (int block = firstLlrSymbol / Block, next = 0; block < _sums.Length; block++)
        {
            Vector2 centre = _estimates[block + 1];
            Vector2 slope = (_estimates[block + 2] - _estimates[block]) * (1f / (2 * Block));
            output[next++] = Llrs(values[2 * block], offsets, centre, slope, in model);
            output[next++] = Llrs(
                values[2 * block + 1],
                offsets + Vector512.Create(Block / 2f),
                centre,
                slope,
                in model
            );
        }
    }

    /// <summary>One symbol of the frame that was last sliced, with its level and its fade taken out.</summary>
    public float Normalize(ReadOnlySpan<float> symbols, int index)
    {
        Vector2 estimate = _estimates[index / Block + 1];
        return estimate.Y > 0 ? (symbols[index] - estimate.X) / estimate.Y : 0;
    }

    private void GuessFromMoments(ReadOnlySpan<float> symbols, float noiseVariance)
    {
        ReadOnlySpan<Vector512<float>> values = Lanes.ReadingWide(symbols);
        for (int block = 0; block < _sums.Length; block++)
        {
            Vector512<float> first = values[2 * block];
            Vector512<float> second = values[2 * block + 1];
            Vector128<float> sums = Totals(
                first + second,
                Vector512.MultiplyAddEstimate(first, first, second * second)
            );
            _sums[block] = new Vector4(Block, sums[0], sums[1], 0);
        }

        FadeTracker.Sum(_sums, Decay, _smoothed);
        for (int block = 0; block < _sums.Length; block++)
        {
            Vector4 mean = _smoothed[block] / _smoothed[block].X;
            float variance = mean.Z - mean.Y * mean.Y;
            float signalPower = float.MaxNative(variance - noiseVariance, LeastSignalShare * variance);
            _estimates[block + 1] = new Vector2(mean.Y, MathF.Sqrt(MathF.Abs(signalPower)));
        }
    }

    private void Refine(ReadOnlySpan<float> symbols, in LlrModel model)
    {
        ReadOnlySpan<Vector512<float>> values = Lanes.ReadingWide(symbols);
        Span<Vector512<float>> decisions = Lanes.OfWide(_decisions.Span);

        // Two short loops, since the processor overlaps more of their turns than of one long loop's.
        for (int block = 0; block < _sums.Length; block++)
        {
            Vector512<float> level = Vector512.Create(_estimates[block + 1].X);
            Vector512<float> amplitude = Vector512.Create(_estimates[block + 1].Y);
            decisions[2 * block] = SoftDecision(model.Llr(values[2 * block] - level, amplitude));
            decisions[2 * block + 1] = SoftDecision(model.Llr(values[2 * block + 1] - level, amplitude));
        }

        for (int block = 0; block < _sums.Length; block++)
        {
            Vector512<float> first = decisions[2 * block];
            Vector512<float> second = decisions[2 * block + 1];
            Vector128<float> sums = Totals(
                first + second,
                Vector512.MultiplyAddEstimate(first, values[2 * block], second * values[2 * block + 1])
            );
            _sums[block] = new Vector4(Block, _sums[block].Y, sums[0], sums[1]);
        }

        FadeTracker.Sum(_sums, Decay, _smoothed);
        for (int block = 0; block < _sums.Length; block++)
        {
            Vector4 mean = _smoothed[block] / _smoothed[block].X;
            float decisionVariance = float.MaxNative(1 - mean.Z * mean.Z, LeastDecisionVariance);
            float amplitude = (mean.W - mean.Y * mean.Z) / decisionVariance;
            _estimates[block + 1] = new Vector2(mean.Y - amplitude * mean.Z, amplitude);
        }

        _estimates[0] = _estimates[1];
        _estimates[^1] = _estimates[^2];
    }

    // Through a block, the level and the amplitude follow straight lines.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<float> Llrs(
        Vector512<float> values,
        Vector512<float> offsets,
        Vector2 centre,
        Vector2 slope,
        in LlrModel model
    )
    {
        Vector512<float> level = Vector512.MultiplyAddEstimate(
            offsets,
            Vector512.Create(slope.X),
            Vector512.Create(centre.X)
        );
        Vector512<float> amplitude = Vector512.MultiplyAddEstimate(
            offsets,
            Vector512.Create(slope.Y),
            Vector512.Create(centre.Y)
        );
        return SoftMath.Limit(model.Llr(values - level, Vector512.MaxNative(amplitude, default)), MaxLlr);
    }

    // The sum of each, in the first two lanes.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> Totals(Vector512<float> a, Vector512<float> b)
    {
        Vector256<float> eightA = a.GetLower() + a.GetUpper();
        Vector256<float> eightB = b.GetLower() + b.GetUpper();
        Vector128<float> fourA = eightA.GetLower() + eightA.GetUpper();
        Vector128<float> fourB = eightB.GetLower() + eightB.GetUpper();
        Vector128<float> isA = Vector128.Create(-1, 0, -1, 0).AsSingle();
        Vector128<float> pairs =
            Vector128.ConditionalSelect(isA, fourA, fourB)
            + Vector128.Shuffle(Vector128.ConditionalSelect(isA, fourB, fourA), Vector128.Create(1, 0, 3, 2));
        return pairs + Vector128.Shuffle(pairs, Vector128.Create(2, 3, 0, 1));
    }

    // -tanh(llr / 2), by a Pade approximant that reaches one where the LLR is 6.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<float> SoftDecision(Vector512<float> llr)
    {
        Vector512<float> x = Vector512.ClampNative(llr, Vector512.Create(-6f), Vector512.Create(6f));
        Vector512<float> square = x * x;
        return x
            * (square + Vector512.Create(108f))
            / Vector512.MultiplyAddEstimate(square, Vector512.Create(-18f), Vector512.Create(-216f));
    }

    // Two Gaussians at -+amplitude. With unequal variances the LLR is a parabola, which is held flat past its vertex.
    private readonly struct LlrModel
    {
        private readonly Vector512<float> _curvature;
        private readonly Vector512<float> _steepness;
        private readonly Vector512<float> _offset;
        private readonly Vector512<float> _vertex;
        private readonly bool _isLinear;

        public LlrModel(float noiseVariance, float asymmetry)
        {
            float dark = 2 * noiseVariance / (1 + asymmetry);
            float lit = dark * asymmetry;
            _isLinear = asymmetry == 1;
            _curvature = Vector512.Create((1 / lit - 1 / dark) / 2);
            _steepness = Vector512.Create(-1 / lit - 1 / dark);
            _offset = Vector512.Create(MathF.Log(asymmetry) / 2);
            _vertex = Vector512.Create(_isLinear ? 0 : (lit + dark) / (dark - lit));
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector512<float> Llr(Vector512<float> centred, Vector512<float> amplitude)
        {
            if (_isLinear)
            {
                return centred * (amplitude * _steepness);
            }

            centred = Vector512.MaxNative(centred, amplitude * _vertex);
            return (centred * centred + amplitude * amplitude) * _curvature
                + centred * amplitude * _steepness
                + _offset;
        }
    }
}
