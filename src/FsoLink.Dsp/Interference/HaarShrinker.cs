using System.Numerics;
using System.Numerics.Tensors;

namespace FsoLink.Dsp.Interference;

/// <summary>
/// Smooths a noisy waveform but keeps its edges, by thresholding its undecimated Haar transform (Coifman and Donoho's
/// translation-invariant de-noising).
/// </summary>
internal sealed class HaarShrinker(int mostSamples)
{
    /// <summary>So many samples at each end are needed, and come out spoiled.</summary>
    public const int Reach = 1 << Levels;

    private const int Levels = 8;

    // Details this much narrower than the waveform are mostly far from its edges, and so show the noise too.
    private const int NarrowRatio = 32;

    private readonly float[][] _details =
    [
        .. Enumerable.Range(0, Levels).Select(_ => new float[mostSamples + Reach + Lanes.Widest]),
    ];
    private readonly float[] _scratch = new float[mostSamples + Reach + Lanes.Widest];

    /// <param name="waveform">Smoothed in place.</param>
    /// <param name="noise">As long, and like the waveform's noise. It is overwritten.</param>
    public void Apply(Span<float> waveform, Span<float> noise)
    {
        // Noise passes this about once in the waveform.
        float thresholdSigmas = MathF.Sqrt(2 * MathF.Log(Levels * waveform.Length));
        int length = waveform.Length;
        for (int level = 0; level < Levels; level++)
        {
            int shift = 1 << level;
            length -= shift;
            Span<float> noiseDetail = Split(noise, shift, length, _scratch);
            Span<float> detail = Split(waveform, shift, length, _details[level]);
            float sigma = MathF.Sqrt(TensorPrimitives.SumOfSquares<float>(noiseDetail) / length);
            if (sigma > 0 && 2 * shift * NarrowRatio < length)
            {
                sigma = Math.Max(sigma, (Ranks.Quantile(detail, 0.84) - Ranks.Quantile(detail, 0.16)) / 2);
            }

            Threshold(_details[level].AsSpan(0, Lanes.Pad(detail.Length)), thresholdSigmas * sigma);
        }

        for (int level = Levels - 1; level >= 0; level--)
        {
            // Each sample is the first of one pair and the second of another, and takes the mean of the two.
            int shift = 1 << level;
            Span<float> smooth = waveform[..length];
            Span<float> seconds = _scratch.AsSpan(0, length);
            TensorPrimitives.Subtract(smooth, _details[level].AsSpan(0, length), seconds);
            TensorPrimitives.Add(smooth, _details[level].AsSpan(0, length), smooth);
            Span<float> both = waveform[shift..length];
            TensorPrimitives.AddMultiply(both, seconds[..^shift], 0.5f, both);
            seconds[^shift..].CopyTo(waveform[length..]);
            length += shift;
        }
    }

    // Leaves the half sums of pairs in the values, and gives their half differences.
    private static Span<float> Split(Span<float> values, int shift, int length, Span<float> differences)
    {
        differences = differences[..length];
        TensorPrimitives.Subtract(values[..length], values.Slice(shift, length), differences);
        TensorPrimitives.Multiply(differences, 0.5f, differences);
        TensorPrimitives.Subtract(values[..length], differences, values[..length]);
        return differences;
    }

    private static void Threshold(Span<float> details, float threshold)
    {
        foreach (ref Vector<float> detail in Lanes.Of(details))
        {
            detail &= Vector.GreaterThan<float>(Vector.Abs(detail), new Vector<float>(threshold));
        }
    }
}
