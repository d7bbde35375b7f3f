using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace FsoLink.Experiments.Analysis;

/// <summary>What a photodiode gives with no light. The noise is known only from a capture.</summary>
[Experimental("FsoLinkInternal")]
public sealed record Darkness(double Level, double? NoiseVariance);

/// <summary>The intensity in a capture, with a mean of one, in bins of about a tenth of its coherence time.</summary>
/// <param name="Gains">Not below zero.</param>
/// <param name="SampleRate">Bins per second.</param>
/// <param name="Beam">How the intensity was found: steady, modulated or ac-coupled.</param>
/// <param name="DarkLevel">Null if the level was not used.</param>
/// <param name="Statistics">Of the gains, before any were raised to zero.</param>
[Experimental("FsoLinkInternal")]
public sealed record Envelope(float[] Gains, double SampleRate, string Beam, double? DarkLevel, Correlogram Statistics)
{
    public const string Steady = "steady";
    public const string Modulated = "modulated";
    internal const string AcCoupled = "ac-coupled";

    private const int FewestBins = 64;
    private const int BinsPerDecay = 8;

    /// <summary>The slow mean of the gains. All ones if there is no drift.</summary>
    public double[] Drift { get; private init; } = [];

    /// <summary>The gains over their drift, which leaves scintillation and noise.</summary>
    public double[] Detrended { get; private init; } = [];

    /// <summary>What the drift was averaged over. Null if there is none.</summary>
    public double? DriftSeconds { get; private init; }

    /// <summary>The variance over the squared mean, with nothing taken out but the dark level.</summary>
    public double PlainIndex { get; private init; }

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

        var scales = TimeScales.Of(signal.Means, signal.Width, sampleRate);
        BinnedSignal[] swinging = [.. levels.Where(level => level.Width >= 4 || level.IsComplex)];
        TimeScales swingScales = swinging is [var finest, ..]
            ? TimeScales.Of(finest.Variances, finest.Width, sampleRate)
            : scales;
        BinnedSignal? byMean = signal.IsComplex ? null : Resolve(levels, level => level.Means, scales);
        BinnedSignal? bySwing = Resolve(swinging, level => level.Variances, swingScales);
        if (signal.IsComplex || (bySwing is not null && HasLostItsMean(bySwing)))
        {
            // The light's mean is gone, but the modulation's swing follows it.
            BinnedSignal bins = bySwing ?? levels[levels.Count / 2];
            double noise = dark?.NoiseVariance ?? WhiteNoise(bins);
            double[] swings = Array.ConvertAll(bins.Variances, variance => Math.Sqrt(Math.Max(0, variance - noise)));
            return Create(swings, bins.Width, sampleRate, swingScales, AcCoupled, null);
        }

        BinnedSignal chosen = byMean ?? levels[levels.Count / 2];
        double? vertex = bySwing is null || byMean is null ? null : LevelOfNoSwing(levels, levels.IndexOf(chosen));
        double darkLevel = dark?.Level ?? vertex ?? 0;
        double[] intensities = Array.ConvertAll(chosen.Means, mean => mean - darkLevel);
        Envelope envelope = Create(
            intensities,
            chosen.Width,
            sampleRate,
            scales,
            vertex is null ? Steady : Modulated,
            darkLevel
        );
        double withinBins = chosen.Variances.Average() * (chosen.Width - 1) / chosen.Width;
        return envelope with { PlainIndex = envelope.PlainIndex + withinBins / Math.Pow(intensities.Average(), 2) };
    }

    private static bool HasLostItsMean(BinnedSignal bins) =>
        new Correlogram(bins.Means).SlowVariance < 0.01 * Math.Sqrt(new Correlogram(bins.Variances).SlowVariance);

    private static Envelope Create(
        double[] intensities,
        long width,
        double sampleRate,
        TimeScales scales,
        string beam,
        double? darkLevel
    )
    {
        const double LeastDrift = 0.01;
        double mean = intensities.Average();
        double[] gains = Array.ConvertAll(intensities, intensity => intensity / mean);
        if (!double.IsNormal(mean) || gains.Count(gain => gain < 0) >= gains.Length / 10.0)
        {
            throw new InvalidDataException(
                $"The signal lies on both sides of its dark level, {darkLevel ?? 0:g4}, so it is not an intensity. "
                    + "Give the right level with --dark, or --unit dBm for a log in dBm. "
                    + "A steady beam needs DC coupling."
            );
        }

        // With no fading to measure it against, a change that takes a good part of a long capture is all drift.
        var statistics = new Correlogram(gains);
        double decayBins = statistics.SlowShare > 0 ? Math.Min(statistics.DecayLags, gains.Length) : 0;
        if (
            scales.FadingWidth is null
            && decayBins > gains.Length / 20.0
            && decayBins * width > TimeScales.DriftSeconds * sampleRate
        )
        {
            scales = new TimeScales(null, width * Math.Max(2, gains.Length / 128));
        }

        double[] drift = scales.Trend(gains, width);
        return new Envelope(
            Array.ConvertAll(gains, gain => (float)Math.Max(0, gain)),
            sampleRate / width,
            beam,
            darkLevel,
            statistics
        )
        {
            Drift = drift,
            Detrended = [.. gains.Zip(drift, (gain, slow) => gain / Math.Max(LeastDrift, slow))],
            DriftSeconds = scales.DriftWidth / sampleRate,
            PlainIndex = gains.PopulationVariance(),
        };
    }

    // The widest bins that still follow the fading, and in which that outweighs the rest if any do. Null if there is
    // no slow part.
    private static BinnedSignal? Resolve(
        IEnumerable<BinnedSignal> levels,
        Func<BinnedSignal, double[]> series,
        TimeScales scales
    )
    {
        Correlogram WithoutDrift(BinnedSignal level)
        {
            double[] values = series(level);
            return new Correlogram(
                scales.DriftWidth is null
                    ? values
                    : [.. values.Zip(scales.Trend(values, level.Width), (value, slow) => value - slow)]
            );
        }

        return levels
            .Where(level => !(level.Width > scales.FadingWidth))
            .Select(level => (Level: level, Statistics: WithoutDrift(level)))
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
    }

    // A modulated beam's variance is a parabola in its mean, whose lowest point is the dark level. Fading within a bin
    // makes one too, but that flattens in narrower bins.
    private static double? LevelOfNoSwing(List<BinnedSignal> levels, int chosen)
    {
        const double LeastDepthSquared = 0.02;
        BinnedSignal wide = levels[Math.Min(levels.Count - 1, chosen + 1)];
        BinnedSignal? narrow = levels
            .Skip(chosen - 1)
            .FirstOrDefault(level => level.Width >= 2 && level.Width < wide.Width);
        (double depthSquared, double? vertex) = FitSwing(wide);
        bool isModulation =
            depthSquared > LeastDepthSquared
            && narrow is not null
            && FitSwing(narrow).DepthSquared > 0.6 * depthSquared;
        return isModulation ? vertex : null;
    }

    private static (double DepthSquared, double? Vertex) FitSwing(BinnedSignal bins)
    {
        double[] means = bins.Means;
        double[] variances = bins.Variances;
        double meanVariance = variances.Average();
        (double centre, double spread) = means.MeanStandardDeviation();
        double[] scaled = Array.ConvertAll(means, mean => (mean - centre) / spread);
        double[] parabola = [meanVariance, 0, 0];
        for (int round = 0; round < 3; round++)
        {
            // The normal equations of weighted least squares. A variance's own error grows with it.
            var moments = new double[5];
            var projections = new double[5];
            for (int bin = 0; bin < scaled.Length; bin++)
            {
                double error = Math.Max(Polynomial.Evaluate(scaled[bin], parabola) / meanVariance, 0.05);
                double term = 1 / (error * error);
                for (int power = 0; power < moments.Length; power++, term *= scaled[bin])
                {
                    moments[power] += term;
                    projections[power] += term * variances[bin];
                }
            }

            parabola =
            [
                .. CreateMatrix
                    .Dense(3, 3, (row, column) => moments[row + column])
                    .Solve(CreateVector.Dense(projections[..3])),
            ];
        }

        double vertex = -parabola[1] / (2 * parabola[2]);
        bool fits =
            Math.Abs(vertex) > 0.4
            && Correlation.Pearson(variances, scaled.Select(value => Polynomial.Evaluate(value, parabola))) > 0.5;
        return (parabola[2] / (spread * spread), fits ? centre + spread * vertex : null);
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
