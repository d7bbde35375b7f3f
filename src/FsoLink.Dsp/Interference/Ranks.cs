namespace FsoLink.Dsp.Interference;

/// <summary>Order statistics, which an interferer in a few of the values cannot move.</summary>
internal static class Ranks
{
    private const int MostValues = 64;

    public static float Median(ReadOnlySpan<float> values) => Quantile(values, 0.5);

    /// <summary>Of a long span, only evenly spaced values are read.</summary>
    public static float Quantile(ReadOnlySpan<float> values, double share)
    {
        Span<float> sorted = stackalloc float[Math.Min(values.Length, MostValues)];
        for (int i = 0; i < sorted.Length; i++)
        {
            sorted[i] = values[i * values.Length / sorted.Length];
        }

        sorted.Sort();
        return sorted[(int)(share * sorted.Length)];
    }
}
