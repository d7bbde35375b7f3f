using System.Numerics;
using System.Runtime.CompilerServices;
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
        Vector<float> level = new((float)fit.Level);
        Vector<float> gain = new((float)scale);
        foreach (ref Vector<float> symbol in Lanes.Of(symbols))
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

        for (int block = firstLlrSymbol / Block; block < _sums.Length; block++)
        {
            ReadOnlySpan<Vector<float>> values = Lanes.Reading(symbols.Slice(block * Block, Block));
            Span<Vector<float>> output = Lanes.Of(llrs.Slice(block * Block - firstLlrSymbol, Block));
            Vector2 centre = _estimates[block + 1];
            Vector2 slope = (_estimates[block + 2] - _estimates[block]) / (2 * Block);
            Vector<float> offsets = Vector<float>.Indices - new Vector<float>((Block - 1) / 2f);
            for (int i = 0; i < values.Length; i++, offsets += new Vector<float>(Vector<float>.Count))
            {
                Vector<float> level = new Vector<float>(centre.X) + offsets * slope.X;
                Vector<float> amplitude = new Vector<float>(centre.Y) + offsets * slope.Y;
                Vector<float> llr = model.Llr(values[i] - level, Vector.MaxNative(amplitude, Vector<float>.Zero));
                output[i] = SoftMath.Limit(llr, MaxLlr);
            }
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
        for (int block = 0; block < _sums.Length; block++)
        {
            Vector<float> sum = default;
            Vector<float> squares = default;
            foreach (Vector<float> value in Lanes.Reading(symbols.Slice(block * Block, Block)))
            {
                sum += value;
                squares = Vector.MultiplyAddEstimate(value, value, squares);
            }

            _sums[block] = new Vector4(Block, Vector.Sum(sum), Vector.Sum(squares), 0);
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
        for (int block = 0; block < _sums.Length; block++)
        {
            Vector<float> level = new(_estimates[block + 1].X);
            Vector<float> amplitude = new(_estimates[block + 1].Y);
            Vector<float> decisions = default;
            Vector<float> products = default;
            foreach (Vector<float> value in Lanes.Reading(symbols.Slice(block * Block, Block)))
            {
                Vector<float> decision = SoftDecision(model.Llr(value - level, amplitude));
                decisions += decision;
                products = Vector.MultiplyAddEstimate(decision, value, products);
            }

            _sums[block] = new Vector4(Block, _sums[block].Y, Vector.Sum(decisions), Vector.Sum(products));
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

    // -tanh(llr / 2), by a Pade approximant that reaches one at 3.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> SoftDecision(Vector<float> llr)
    {
        Vector<float> x = Vector.ClampNative(llr * -0.5f, new Vector<float>(-3), new Vector<float>(3));
        Vector<float> square = x * x;
        return x * (new Vector<float>(27) + square) / (new Vector<float>(27) + square * 9);
    }

    // Two Gaussians at -+amplitude. With unequal variances the LLR is a parabola, which is held flat past its vertex.
    private readonly struct LlrModel
    {
        private readonly Vector<float> _curvature;
        private readonly Vector<float> _steepness;
        private readonly Vector<float> _offset;
        private readonly Vector<float> _vertex;
        private readonly bool _isLinear;

        public LlrModel(float noiseVariance, float asymmetry)
        {
            float dark = 2 * noiseVariance / (1 + asymmetry);
            float lit = dark * asymmetry;
            _isLinear = asymmetry == 1;
            _curvature = new((1 / lit - 1 / dark) / 2);
            _steepness = new(-1 / lit - 1 / dark);
            _offset = new(MathF.Log(asymmetry) / 2);
            _vertex = new(_isLinear ? 0 : (lit + dark) / (dark - lit));
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector<float> Llr(Vector<float> centred, Vector<float> amplitude)
        {
            if (_isLinear)
            {
                return centred * amplitude * _steepness;
            }

            centred = Vector.MaxNative(centred, amplitude * _vertex);
            return (centred * centred + amplitude * amplitude) * _curvature
                + centred * amplitude * _steepness
                + _offset;
        }
    }
}
