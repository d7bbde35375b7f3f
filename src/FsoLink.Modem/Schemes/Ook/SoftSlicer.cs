using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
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

    private const int BlockSymbols = OokScheme.BlockSymbols;

    // Each block further away counts this much less. It averages about 110 symbols, which costs 0.06 dB.
    private const float Decay = 0.35f;

    // Where the lit level is this much noisier, the first guess is biased, and takes more rounds to mend.
    private const float StrongAsymmetry = 4;
    private const int RoundsWhenAsymmetric = 4;

    // Floors for a stretch that seems to be all noise, and for one whose symbols are nearly all alike.
    private const float LeastSignalShare = 0.03f;
    private const float LeastDecisionVariance = 0.05f;

    // Per block: the sums of 1, y, and either y^2 and nothing or t and y t, where t is the soft decision.
    private readonly Vector4[] _sums = new Vector4[frameSymbols / BlockSymbols];
    private readonly Vector4[] _smoothed = new Vector4[frameSymbols / BlockSymbols];

    private readonly AlignedFloats _decisions = new(frameSymbols);

    // Per block, with one more at each end: level and amplitude.
    private readonly Vector2[] _estimates = new Vector2[frameSymbols / BlockSymbols + 2];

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
        ReadOnlySpan<Block> blocks = MemoryMarshal.Cast<float, Block>(symbols);
        Span<Block> output = MemoryMarshal.Cast<float, Block>(llrs);
        int firstLlrBlock = firstLlrSymbol / BlockSymbols;
        GuessFromMoments(blocks, noiseVariance);
        if (asymmetry == 1)
        {
            var noise = new EvenNoise(noiseVariance);
            Refine(blocks, noise);
            WriteLlrs(blocks, firstLlrBlock, noise, output);
        }
        else
        {
            var noise = new UnevenNoise(noiseVariance, asymmetry);
            int rounds = asymmetry > StrongAsymmetry ? RoundsWhenAsymmetric : 1;
            for (int round = 0; round < rounds; round++)
            {
                Refine(blocks, noise);
            }

            WriteLlrs(blocks, firstLlrBlock, noise, output);
        }
    }

    /// <summary>One symbol of the frame that was last sliced, with its level and its fade taken out.</summary>
    public float Normalize(ReadOnlySpan<float> symbols, int index)
    {
        Vector2 estimate = _estimates[index / BlockSymbols + 1];
        return estimate.Y > 0 ? (symbols[index] - estimate.X) / estimate.Y : 0;
    }

    private void GuessFromMoments(ReadOnlySpan<Block> blocks, float noiseVariance)
    {
        Span<Vector4> sums = _sums;
        blocks = blocks[..sums.Length];
        for (int i = 0; i < sums.Length; i++)
        {
            Vector512<float> first = blocks[i].First;
            Vector512<float> second = blocks[i].Second;
            Vector128<float> totals = Totals(
                first + second,
                Vector512.MultiplyAddEstimate(first, first, second * second)
            );
            sums[i] = new Vector4(BlockSymbols, totals[0], totals[1], 0);
        }

        Span<Vector4> smoothed = _smoothed;
        Span<Vector2> estimates = _estimates.AsSpan(1, smoothed.Length);
        FadeTracker.Sum(sums, Decay, smoothed);
        for (int i = 0; i < smoothed.Length; i++)
        {
            float mean = smoothed[i].Y / smoothed[i].X;
            float variance = smoothed[i].Z / smoothed[i].X - mean * mean;
            float signalPower = float.MaxNative(variance - noiseVariance, LeastSignalShare * variance);
            estimates[i].X = mean;
            estimates[i].Y = MathF.Sqrt(MathF.Abs(signalPower));
        }
    }

    private void Refine<TModel>(ReadOnlySpan<Block> blocks, TModel noise)
        where TModel : struct, INoiseModel
    {
        Span<Vector4> sums = _sums;
        Span<Vector2> estimates = _estimates.AsSpan(1, sums.Length);
        Span<Block> decisions = MemoryMarshal.Cast<float, Block>(_decisions.Span)[..sums.Length];
        blocks = blocks[..sums.Length];

        // Two short loops, since the processor overlaps more of their turns than of one long loop's.
        for (int i = 0; i < sums.Length; i++)
        {
            Vector512<float> level = Vector512.Create(estimates[i].X);
            Vector512<float> amplitude = Vector512.Create(estimates[i].Y);
            decisions[i].First = SoftDecision(noise.Llr(blocks[i].First - level, amplitude));
            decisions[i].Second = SoftDecision(noise.Llr(blocks[i].Second - level, amplitude));
        }

        for (int i = 0; i < sums.Length; i++)
        {
            Vector512<float> first = decisions[i].First;
            Vector512<float> second = decisions[i].Second;
            Vector128<float> totals = Totals(
                first + second,
                Vector512.MultiplyAddEstimate(first, blocks[i].First, second * blocks[i].Second)
            );
            sums[i].Z = totals[0];
            sums[i].W = totals[1];
        }

        ReadOnlySpan<Vector4> smoothed = _smoothed.AsSpan(0, sums.Length);
        FadeTracker.Sum(sums, Decay, _smoothed);
        for (int i = 0; i < sums.Length; i++)
        {
            Vector4 mean = smoothed[i] / smoothed[i].X;
            float decisionVariance = float.MaxNative(1 - mean.Z * mean.Z, LeastDecisionVariance);
            float amplitude = (mean.W - mean.Y * mean.Z) / decisionVariance;
            estimates[i].X = mean.Y - amplitude * mean.Z;
            estimates[i].Y = amplitude;
        }

        _estimates[0] = _estimates[1];
        _estimates[^1] = _estimates[^2];
    }

    // Through a block, the level and the amplitude follow straight lines.
    private void WriteLlrs<TModel>(ReadOnlySpan<Block> blocks, int firstBlock, TModel noise, Span<Block> llrs)
        where TModel : struct, INoiseModel
    {
        llrs = llrs[..(_sums.Length - firstBlock)];
        blocks = blocks.Slice(firstBlock, llrs.Length);
        ReadOnlySpan<Vector2> before = _estimates.AsSpan(firstBlock, llrs.Length);
        ReadOnlySpan<Vector2> centre = _estimates.AsSpan(firstBlock + 1, llrs.Length);
        ReadOnlySpan<Vector2> after = _estimates.AsSpan(firstBlock + 2, llrs.Length);
        Vector512<float> firstOffsets = Vector512<float>.Indices - Vector512.Create((BlockSymbols - 1) / 2f);
        Vector512<float> secondOffsets = firstOffsets + Vector512.Create(BlockSymbols / 2f);
        for (int i = 0; i < llrs.Length; i++)
        {
            Vector2 slope = (after[i] - before[i]) * (1f / (2 * BlockSymbols));
            var level = new Line(centre[i].X, slope.X);
            var amplitude = new Line(centre[i].Y, slope.Y);
            llrs[i].First = Llrs(blocks[i].First - level.At(firstOffsets), amplitude.At(firstOffsets), noise);
            llrs[i].Second = Llrs(blocks[i].Second - level.At(secondOffsets), amplitude.At(secondOffsets), noise);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<float> Llrs<TModel>(Vector512<float> centred, Vector512<float> amplitude, TModel noise)
        where TModel : struct, INoiseModel =>
        SoftMath.Limit(noise.Llr(centred, Vector512.MaxNative(amplitude, default)), MaxLlr);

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

    // Two vectors hold a block's symbols.
    private record struct Block(Vector512<float> First, Vector512<float> Second);

    [method: MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly struct Line(float centre, float slope)
    {
        private readonly Vector512<float> _centre = Vector512.Create(centre);
        private readonly Vector512<float> _slope = Vector512.Create(slope);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector512<float> At(Vector512<float> offsets) => Vector512.MultiplyAddEstimate(offsets, _slope, _centre);
    }
}
