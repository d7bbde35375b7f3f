using System.Numerics.Tensors;

namespace FsoLink.Dsp.Interference;

/// <summary>
/// If a lamp's period is a multiple of the pilots' spacing, the pilots do not average out of its shape. But they repeat
/// within the period, and its edges do not, so what most of the repeats agree on is the pilots alone.
/// </summary>
internal static class PilotPattern
{
    private const int FewestRepeats = 8;
    private const int MostRepeatsRead = 16;
    private const int ShortestSpacing = 32;
    private const int LongestSpacing = 512;
    private const int ComparedSamples = 4096;

    // The least correlation of a shape's fine detail with its next repeat, and that in sigmas of chance.
    private const float LeastCorrelation = 0.1f;
    private const float LeastSigmas = 5;

    // A repeat that is so many sigmas from the median holds an edge.
    private const float OutlierSigmas = 4;

    /// <summary>Subtracts the pattern, if there is one.</summary>
    /// <param name="shape">More than a period.</param>
    /// <param name="periodSamples">Of the lamp.</param>
    /// <param name="noiseRms">Of the shape.</param>
    public static void Remove(Span<float> shape, double periodSamples, float noiseRms)
    {
        int repeats = CountRepeats(shape, periodSamples);
        if (repeats == 0)
        {
            return;
        }

        // Edges are narrowest in the slope, so the pattern is found there, and summed.
        double spacing = periodSamples / repeats;
        Span<float> pattern = stackalloc float[(int)Math.Round(spacing) + 1];
        Span<float> slopes = stackalloc float[Math.Min(repeats, MostRepeatsRead)];
        for (int i = 1; i < pattern.Length; i++)
        {
            for (int read = 0; read < slopes.Length; read++)
            {
                int at = i + (int)Math.Round(spacing * (read * repeats / slopes.Length));
                slopes[read] = shape[at] - shape[at - 1];
            }

            pattern[i] = pattern[i - 1] + MeanOfAgreeing(slopes, OutlierSigmas * noiseRms);
        }

        float driftPerSample = pattern[^1] / (pattern.Length - 1);
        for (int i = 0; i < pattern.Length; i++)
        {
            pattern[i] -= i * driftPerSample;
        }

        TensorPrimitives.Subtract(pattern, TensorPrimitives.Average<float>(pattern), pattern);
        for (int repeat = 0, done = 0; done < shape.Length; repeat++)
        {
            int end = Math.Min((int)Math.Round(spacing * (repeat + 1)), shape.Length);
            TensorPrimitives.Subtract(shape[done..end], pattern[..(end - done)], shape[done..end]);
            done = end;
        }
    }

    private static float MeanOfAgreeing(Span<float> values, float tolerance)
    {
        values.Sort();
        float median = (values[values.Length / 2] + values[(values.Length - 1) / 2]) / 2;
        float sum = 0;
        int count = 0;
        foreach (float value in values)
        {
            if (Math.Abs(value - median) <= tolerance)
            {
                sum += value - median;
                count++;
            }
        }

        return median + sum / Math.Max(count, 1);
    }

    // Zero if nothing repeats within the period.
    private static int CountRepeats(ReadOnlySpan<float> shape, double periodSamples)
    {
        int fewest = Math.Max(FewestRepeats, (int)Math.Ceiling(periodSamples / LongestSpacing));
        int longestLag = (int)Math.Round(periodSamples / fewest);
        int count = Math.Min(ComparedSamples, (int)periodSamples);
        Span<float> detail = stackalloc float[count + longestLag];
        TensorPrimitives.Subtract(shape.Slice(2, detail.Length), shape[..detail.Length], detail);

        // The edges are cut down to the size of the rest.
        float limit = (Ranks.Quantile(detail, 0.9) - Ranks.Quantile(detail, 0.1)) / 2;
        TensorPrimitives.Clamp(detail, -limit, limit, detail);
        TensorPrimitives.Subtract(detail, TensorPrimitives.Average<float>(detail), detail);
        float least = Math.Max(LeastCorrelation, LeastSigmas * MathF.Sqrt(1.5f / count));
        float best = least * TensorPrimitives.SumOfSquares<float>(detail[..count]);
        int bestRepeats = 0;
        for (int lag = longestLag; lag >= ShortestSpacing; lag--)
        {
            int repeats = (int)Math.Round(periodSamples / lag);
            if (Math.Abs(periodSamples / repeats - lag) <= 0.5)
            {
                float correlation = TensorPrimitives.Dot<float>(detail[..count], detail.Slice(lag, count));
                bestRepeats = correlation > best ? repeats : bestRepeats;
                best = Math.Max(best, correlation);
            }
        }

        return bestRepeats;
    }
}
