namespace FsoLink.Dsp.Interference;

/// <summary>Order statistics, which an interferer in a few of the values cannot move.</summary>
internal static class Ranks
{
    private const int MostValues = 64;

    public static float Median(ReadOnlySpan<float> values) => Quantile(values, 0.5);

    /// <summary>Of a long span, only evenly spaced values are read.</summary>
    public static float Quantile(ReadOnlySpan<float> values, double share)
    {
        int count = Math.Min(values.Length, MostValues);
        Span<float> read = stackalloc float[MostValues];
        for (int i = 0; i < count; i++)
        {
            read[i] = values[count < MostValues ? i : i * values.Length / MostValues];
        }

        float quantile = float.NegativeInfinity;
        for (int first = 0; first < count; first += FewRanked.MostValues)
        {
            quantile = Math.Max(quantile, new FewRanked(read, count, first)[(int)(share * count)]);
        }

        return quantile;
    }
}
