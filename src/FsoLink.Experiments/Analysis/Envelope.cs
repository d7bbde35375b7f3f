using MathNet.Numerics;
using MathNet.Numerics.Statistics;

namespace FsoLink.Experiments.Analysis;

/// <summary>What a photodiode gives with no light. The noise is known only from a capture.</summary>
internal sealed record Darkness(double Level, double? NoiseVariance);

/// <summary>The intensity in a capture, with a mean of one, in bins of about a tenth of its coherence time.</summary>
/// <param name="Gains">Not below zero.</param>
/// <param name="SampleRate">Bins per second.</param>
/// <param name="Beam">How the intensity was found: steady, modulated or ac-coupled.</param>
/// <param name="DarkLevel">Null if the level was not used.</param>
/// <param name="Statistics">Of the gains, before any were raised to zero.</param>
internal sealed record Envelope(
    float[] Gains,
    double SampleRate,
    string Beam,
    double? DarkLevel,
    Correlogram Statistics
)
{
    public const string Steady = "steady";
    public const string Modulated = "modulated";
    public const string AcCoupled = "ac-coupled";

    private const int FewestBins = 64;
    private const int BinsPerDecay = 8;

    public static Envelope Of(BinnedSignal signal, double sampleRate, Darkness? dark)
    {
        var levels = new List<BinnedSignal>
        {
            signal.Count >= FewestBins
                ? signal
                : throw new InvalidDataException(
                    $"It takes {FewestBins} samples to analyse, and there are {signal.Count}."
                ),
        };
        while (levels[^1].Count >= 2 * FewestBins)
        {
            levels.Add(levels[^1].Wider());
        }

        BinnedSignal? byMean = signal.IsComplex ? null : Resolve(levels, level => level.Means);
        BinnedSignal? bySwing = Resolve(levels.Where(level => level.Width >= 4 || level.IsComplex), level =>
            level.Variances
        );
        if (
            signal.IsComplex
            || (
                bySwing is not null
                && new Correlogram(bySwing.Means).SlowVariance
                    < 0.01 * Math.Sqrt(new Correlogram(bySwing.Variances).SlowVariance)
            )
        )
        {
            // The light's mean is gone, but the modulation's swing follows it.
            BinnedSignal bins = bySwing ?? levels[levels.Count / 2];
            double noise = dark?.NoiseVariance ?? WhiteNoise(bins);
            return Create(
                [.. bins.Variances.Select(variance => Math.Sqrt(Math.Max(0, variance - noise)))],
                sampleRate / bins.Width,
                AcCoupled,
                null
            );
        }

        BinnedSignal chosen = byMean ?? levels[levels.Count / 2];
        double? vertex =
            bySwing is null || byMean is null
                ? null
                : LevelOfNoSwing(levels[Math.Min(levels.Count - 1, levels.IndexOf(chosen) + 1)]);
        double level = dark?.Level ?? vertex ?? 0;
        return Create(
            [.. chosen.Means.Select(mean => mean - level)],
            sampleRate / chosen.Width,
            vertex is null ? Steady : Modulated,
            level
        );
    }

    private static Envelope Create(double[] intensities, double rate, string beam, double? darkLevel)
    {
        double mean = intensities.Average();
        double[] gains = Array.ConvertAll(intensities, intensity => intensity / mean);
        return double.IsNormal(mean) && gains.Count(gain => gain < 0) < gains.Length / 10.0
            ? new Envelope(
                Array.ConvertAll(gains, gain => (float)Math.Max(0, gain)),
                rate,
                beam,
                darkLevel,
                new Correlogram(gains)
            )
            : throw new InvalidDataException(
                $"The signal lies on both sides of its dark level, {darkLevel ?? 0:g4}, so it is not an "
                    + "intensity. Give the right level with --dark. A steady beam needs DC coupling."
            );
    }

    // The widest bins that still follow the slow part, and in which that outweighs the rest if any do. Null if there is
    // no slow part.
    private static BinnedSignal? Resolve(IEnumerable<BinnedSignal> levels, Func<BinnedSignal, double[]> series) =>
        levels
            .Select(level => (Level: level, Statistics: new Correlogram(series(level))))
            .Where(level => level.Statistics.SlowShare > 0 && double.IsFinite(level.Statistics.DecayLags))
            .OrderBy(level =>
                (
                    Math.Min(level.Statistics.DecayLags, BinsPerDecay),
                    level.Statistics.SlowShare > 0.5,
                    level.Level.Width
                )
            )
            .LastOrDefault()
            .Level;

    // A modulated beam's variance is a parabola in its mean, whose lowest point is the dark level.
    private static double? LevelOfNoSwing(BinnedSignal bins)
    {
        const double LeastDepthSquared = 0.02;
        double[] means = bins.Means;
        double[] variances = bins.Variances;
        (double centre, double spread) = means.MeanStandardDeviation();
        double[] scaled = Array.ConvertAll(means, mean => (mean - centre) / spread);
        double[] parabola = [variances.Average(), 0, 0];
        for (int round = 0; round < 3; round++)
        {
            // A variance's own error grows with it.
            double[] last = parabola;
            parabola = Fit.PolynomialWeighted(
                scaled,
                variances,
                Array.ConvertAll(scaled, value =>
                    Math.Pow(Math.Max(Polynomial.Evaluate(value, last) / variances.Average(), 0.05), -2)
                ),
                2
            );
        }

        double vertex = -parabola[1] / (2 * parabola[2]);
        return
            parabola[2] / (spread * spread) > LeastDepthSquared
            && Math.Abs(vertex) > 0.4
            && Correlation.Pearson(variances, scaled.Select(value => Polynomial.Evaluate(value, parabola))) > 0.5
            ? centre + spread * vertex
            : null;
    }

    // Roughness is a straight line in the variance, and the two are equal where there is only white noise. The line is
    // drawn through weak bins and strong ones, which are told apart by their neighbours so that their own errors have
    // no say.
    private static double WhiteNoise(BinnedSignal bins)
    {
        double[] variances = bins.Variances;
        double[] roughness = bins.Roughness;
        int[] order = [.. Enumerable.Range(1, bins.Count - 2).OrderBy(bin => variances[bin - 1] + variances[bin + 1])];
        (double Variance, double Roughness) Mean(int[] group) =>
            (group.Average(bin => variances[bin]), group.Average(bin => roughness[bin]));
        var weak = Mean(order[..(order.Length / 6)]);
        var strong = Mean(order[(order.Length / 2)..]);
        double slope = (strong.Roughness - weak.Roughness) / (strong.Variance - weak.Variance);
        double noise = (weak.Roughness - slope * weak.Variance) / (1 - slope);
        return Math.Abs(1 - slope) > 0.15 ? Math.Clamp(noise, 0, variances.Percentile(5)) : 0;
    }
}
