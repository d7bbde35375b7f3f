namespace FsoLink.Modem.Formats.Hpe.Blocks;

/// <summary>
/// Tells whether rows hold a signal, and how it fades among them. Symbols made of guard slots show what evidence the
/// background alone gives, and what a stretch of real ones has beyond that goes with its light.
/// </summary>
internal sealed class FadeMeter(int mostRows)
{
    public const int StretchRows = 64;

    private const double LeastSignificance = 5;

    // Stretches below this share of the usual light are left out of the levels.
    private const double DimShare = 0.4;

    private readonly double[] _gains = new double[mostRows / StretchRows + 1];

    /// <summary>For each stretch, where the mean of those that are lit is one.</summary>
    public ReadOnlySpan<double> Gains => _gains.AsSpan(0, Stretches);

    private int Stretches { get; set; }

    private double LeastLitGain { get; set; }

    private (double Midpoint, double Slope) Presence { get; set; }

    /// <summary>About the log-likelihood that a row with this evidence is lit, against dark.</summary>
    public double PresenceNats(float evidence) => (evidence - Presence.Midpoint) * Presence.Slope;

    /// <summary>The last stretch takes the rows that are left over.</summary>
    public double GainOf(int row) => _gains[Math.Min(row / StretchRows, Stretches - 1)];

    public bool IsLit(int row) => GainOf(row) >= LeastLitGain;

    /// <summary>False if there is no signal.</summary>
    public bool Measure(ReadOnlySpan<RowReading> rows, ReadOnlySpan<RowReading> guards)
    {
        (double empty, double emptyVariance) = MomentsOf(guards);
        Stretches = Math.Max(1, rows.Length / StretchRows);
        Span<double> gains = _gains.AsSpan(0, Stretches);
        double rowVariance = 0;
        for (int stretch = 0; stretch < gains.Length; stretch++)
        {
            int end = stretch == gains.Length - 1 ? rows.Length : (stretch + 1) * StretchRows;
            (double evidence, double variance) = MomentsOf(rows[(stretch * StretchRows)..end]);
            gains[stretch] = evidence - empty;
            rowVariance += variance / gains.Length;
        }

        double error = Math.Sqrt(rowVariance / rows.Length + emptyVariance / guards.Length);
        if (!(Mean(gains, least: double.MinValue) > LeastSignificance * error))
        {
            return false;
        }

        Shrink(gains, rowVariance / StretchRows);
        double excess = Normalise(gains);
        Presence = (empty + excess / 2, excess / Math.Max(rowVariance, 1e-3 * excess * excess));
        return true;
    }

    private static (double Mean, double Variance) MomentsOf(ReadOnlySpan<RowReading> rows)
    {
        double sum = 0;
        double squares = 0;
        foreach (RowReading row in rows)
        {
            sum += row.Evidence;
            squares += (double)row.Evidence * row.Evidence;
        }

        double mean = sum / rows.Length;
        return (mean, Math.Max(0, squares / rows.Length - mean * mean));
    }

    private static double Mean(ReadOnlySpan<double> values, double least)
    {
        double sum = 0;
        int count = 0;
        foreach (double value in values)
        {
            sum += value >= least ? value : 0;
            count += value >= least ? 1 : 0;
        }

        return sum / count;
    }

    // Wiener's rule: only the scatter that noise does not explain is taken for fading.
    private static void Shrink(Span<double> gains, double noiseVariance)
    {
        double mean = Mean(gains, least: double.MinValue);
        double scatter = 0;
        foreach (double gain in gains)
        {
            scatter += (gain - mean) * (gain - mean) / gains.Length;
        }

        double trust = scatter > noiseVariance ? 1 - noiseVariance / scatter : 0;
        foreach (ref double gain in gains)
        {
            gain = Math.Max(0, mean + trust * (gain - mean));
        }
    }

    // Returns what they were divided by.
    private double Normalise(Span<double> gains)
    {
        double sum = 0;
        double squares = 0;
        foreach (double gain in gains)
        {
            sum += gain;
            squares += gain * gain;
        }

        // Weighted by itself, the mean is that of the bright stretches, however many are dark.
        double leastLit = DimShare * squares / sum;
        double lit = Mean(gains, leastLit);
        foreach (ref double gain in gains)
        {
            gain /= lit;
        }

        LeastLitGain = leastLit / lit;
        return lit;
    }
}
