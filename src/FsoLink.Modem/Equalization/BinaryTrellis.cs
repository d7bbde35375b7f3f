using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace FsoLink.Modem.Equalization;

/// <summary>
/// Decision feedback with no decisions: Bahl, Cocke, Jelinek and Raviv's algorithm weighs every pattern of the last few
/// binary symbols. A hard decision that is wrong spoils those after it, which at a code's threshold happens all the
/// time. A frame is cut into segments that overlap, one for each lane.
/// </summary>
internal sealed class BinaryTrellis
{
    /// <summary>The past symbols that a value depends on.</summary>
    public const int Memory = 4;

    /// <summary>Bit k of a pattern is set if the symbol k before the present one is +1.</summary>
    public const int Patterns = 2 << Memory;

    /// <summary>Values that are read on each side of those that are detected.</summary>
    public const int Overlap = 16;

    private const int States = Patterns / 2;
    private const int SegmentSymbols = 128;
    private const int Steps = SegmentSymbols + 2 * Overlap;

    // No probability falls below this, so a wild value is an erasure, and a product of three is still a normal float.
    private const float LeastLog2 = -40;
    private const float LeastProbability = 1e-12f;

    private readonly Vector<float>[] _values = new Vector<float>[Steps];
    private readonly Vector<float>[] _precisions = new Vector<float>[Steps];
    private readonly Vector<float>[] _forward = new Vector<float>[(Steps + 1) * States];
    private readonly Vector<float>[] _backward = new Vector<float>[2 * States];

    /// <summary>Detects values that are means[pattern] + Gaussian noise.</summary>
    /// <param name="means">For each pattern.</param>
    /// <param name="values">From <see cref="Overlap"/> before the first symbol to as many after the last.</param>
    /// <param name="precisions">For each value, one over twice its noise variance.</param>
    /// <param name="posteriors">Filled for each symbol.</param>
    public void Detect(
        ReadOnlySpan<float> means,
        ReadOnlySpan<float> values,
        ReadOnlySpan<float> precisions,
        Span<Posterior> posteriors
    )
    {
        Debug.Assert(means.Length == Patterns && values.Length == posteriors.Length + 2 * Overlap);
        for (int first = 0; first < posteriors.Length; first += Vector<float>.Count * SegmentSymbols)
        {
            Load(values[first..], precisions[first..]);
            Forward(means);
            Backward(means, posteriors[first..]);
        }
    }

    // 2^x by writing x into a float's exponent (Schraudolph), and a parabola on its mantissa. It is good to 0.4%.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Likelihood(Vector<float> value, float mean, Vector<float> log2Precision)
    {
        Vector<float> error = value - new Vector<float>(mean);
        Vector<float> log2 = Vector.MaxNative(error * error * log2Precision, new Vector<float>(LeastLog2));
        Vector<float> fraction = log2 - Vector.Floor(log2);
        log2 += (fraction * fraction - fraction) * 0.34f;
        return Vector.AsVectorSingle(Vector.ConvertToInt32Native((log2 + new Vector<float>(127)) * (1 << 23)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Normalize(Span<Vector<float>> probabilities, Vector<float> total)
    {
        Vector<float> scale = Vector<float>.One / total;
        foreach (ref Vector<float> probability in probabilities)
        {
            probability = Vector.MaxNative(probability * scale, new Vector<float>(LeastProbability));
        }
    }

    private void Load(ReadOnlySpan<float> values, ReadOnlySpan<float> precisions)
    {
        Span<float> laneValues = MemoryMarshal.Cast<Vector<float>, float>(_values.AsSpan());
        Span<float> lanePrecisions = MemoryMarshal.Cast<Vector<float>, float>(_precisions.AsSpan());
        for (int lane = 0; lane < Vector<float>.Count; lane++)
        {
            for (int step = 0; step < Steps; step++)
            {
                int index = lane * SegmentSymbols + step;
                bool isUsable = index < values.Length && float.IsFinite(values[index] * precisions[index]);
                laneValues[step * Vector<float>.Count + lane] = isUsable ? values[index] : 0;
                lanePrecisions[step * Vector<float>.Count + lane] = isUsable ? -precisions[index] / MathF.Log(2) : 0;
            }
        }
    }

    // A state is a pattern less its oldest symbol.
    private void Forward(ReadOnlySpan<float> means)
    {
        _forward.AsSpan(0, States).Fill(Vector<float>.One);
        for (int step = 0; step < Overlap + SegmentSymbols; step++)
        {
            ReadOnlySpan<Vector<float>> before = _forward.AsSpan(step * States, States);
            Span<Vector<float>> after = _forward.AsSpan((step + 1) * States, States);
            Vector<float> value = _values[step];
            Vector<float> precision = _precisions[step];
            Vector<float> total = default;
            for (int state = 0; state < States; state++)
            {
                after[state] =
                    before[state >> 1] * Likelihood(value, means[state], precision)
                    + before[(state + States) >> 1] * Likelihood(value, means[state + States], precision);
                total += after[state];
            }

            Normalize(after, total);
        }
    }

    private void Backward(ReadOnlySpan<float> means, Span<Posterior> posteriors)
    {
        _backward.AsSpan().Fill(Vector<float>.One);
        for (int step = Steps - 1; step >= Overlap; step--)
        {
            ReadOnlySpan<Vector<float>> forward = _forward.AsSpan(step * States, States);
            ReadOnlySpan<Vector<float>> after = _backward.AsSpan(step % 2 * States, States);
            Span<Vector<float>> before = _backward.AsSpan((1 - step % 2) * States, States);
            Vector<float> value = _values[step];
            Vector<float> precision = _precisions[step];
            Vector<float> total = default;
            Vector<float> darkSum = default;
            Vector<float> litSum = default;
            Vector<float> meanSum = default;
            Vector<float> squareSum = default;
            for (int state = 0; state < States; state++)
            {
                float darkMean = means[2 * state];
                float litMean = means[2 * state + 1];
                Vector<float> dark = Likelihood(value, darkMean, precision) * after[2 * state & (States - 1)];
                Vector<float> lit = Likelihood(value, litMean, precision) * after[2 * state + 1 & (States - 1)];
                before[state] = dark + lit;
                total += dark + lit;
                dark *= forward[state];
                lit *= forward[state];
                darkSum += dark;
                litSum += lit;
                meanSum += dark * darkMean + lit * litMean;
                squareSum += dark * (darkMean * darkMean) + lit * (litMean * litMean);
            }

            Normalize(before, total);
            if (step < Overlap + SegmentSymbols)
            {
                Vector<float> share = Vector<float>.One / (darkSum + litSum);
                Store(posteriors, step - Overlap, Vector.Log(darkSum / litSum), meanSum * share, squareSum * share);
            }
        }
    }

    private static void Store(
        Span<Posterior> posteriors,
        int firstSymbol,
        Vector<float> llrs,
        Vector<float> means,
        Vector<float> meanSquares
    )
    {
        for (
            int lane = 0;
            lane < Vector<float>.Count && firstSymbol + lane * SegmentSymbols < posteriors.Length;
            lane++
        )
        {
            posteriors[firstSymbol + lane * SegmentSymbols] = new Posterior(llrs[lane], means[lane], meanSquares[lane]);
        }
    }

    /// <summary>What all the values say of one symbol.</summary>
    /// <param name="Llr">Positive if it is likelier -1.</param>
    /// <param name="Mean">The expected mean of its pattern.</param>
    /// <param name="MeanSquare">The expected square of that.</param>
    internal readonly record struct Posterior(float Llr, float Mean, float MeanSquare);
}
