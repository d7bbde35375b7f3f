using FsoLink.Optics;
using FsoLink.Optics.Fading;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace FsoLink.Experiments.Analysis;

/// <summary>A law with the measured scintillation index, and its Kolmogorov distance from what was measured.</summary>
[Experimental("FsoLinkInternal")]
public sealed record LawFit(
    string Name,
    IntensityLaw Law,
    double Distance,
    params (string Name, double Value)[] Parameters
);

/// <summary>The fades that go more than so many optical decibels below the mean.</summary>
[Experimental("FsoLinkInternal")]
public sealed record FadeStatistics(
    double DepthDb,
    double TimeShare,
    int Count,
    double? MeanSeconds,
    double? LongestSeconds
);

/// <summary>The turbulence in an envelope.</summary>
[Experimental("FsoLinkInternal")]
public sealed class AirAnalysis
{
    private const double LeastIndex = 1e-4;
    private const double MostIndex = 6;
    private const double SpanInCoherenceTimes = 50;

    private readonly float[] _sorted;
    private readonly double[] _sortedDetrended;

    public AirAnalysis(Envelope envelope)
    {
        Envelope = envelope;
        _sorted = [.. envelope.Gains.Order()];
        _sortedDetrended = [.. envelope.Detrended.Select(gain => Math.Max(0, gain)).Order()];
        ScintillationIndex = IndexOf(envelope.Detrended);
        DriftIndex = envelope.DriftSeconds is null ? 0 : envelope.Drift.PopulationVariance();
        double slowIndex = envelope.Statistics.SlowShare > 0 ? envelope.Statistics.SlowVariance : 0;
        NoiseIndex = Math.Max(0, envelope.PlainIndex - slowIndex);

        // Normal scores undo the law, and leave the Gaussian process that channel.coherenceTime describes.
        var scores = new Correlogram([
            .. envelope.Detrended.Ranks().Select(rank => Normal.InvCDF(0, 1, (rank - 0.5) / _sorted.Length)),
        ]);
        Correlation = ScintillationIndex > 0 ? scores.Correlation : [];
        CoherenceSeconds =
            ScintillationIndex > 0 && double.IsFinite(scores.DecayLags) ? scores.DecayLags / envelope.SampleRate : null;
        Fits = ScintillationIndex is >= LeastIndex and <= MostIndex ? [FitGammaGamma(), FitLogNormal()] : [];
        Fades = [FadesBelow(3), FadesBelow(6), FadesBelow(10)];
    }

    public Envelope Envelope { get; }

    /// <summary>Without drift and noise. Zero if no fading stands out of them.</summary>
    public double ScintillationIndex { get; }

    /// <summary>The variance of the slow mean, over the squared mean.</summary>
    public double DriftIndex { get; }

    /// <summary>The same of what is too fast to be fading: noise, and any modulation.</summary>
    public double NoiseIndex { get; }

    /// <summary>Index and mean in up to 50 stretches of 100 coherence times or more, by their middles.</summary>
    public IEnumerable<(double Seconds, double Index, double Mean)> OverTime
    {
        get
        {
            double fewestBins = Math.Max(64, 100 * CoherenceSeconds * Envelope.SampleRate ?? 0);
            int count = (int)Math.Clamp(_sorted.Length / fewestBins, 1, 50);
            int bins = _sorted.Length / count;
            for (int start = 0; start < count * bins; start += bins)
            {
                Range stretch = start..(start + bins);
                yield return (
                    (start + bins / 2.0) / Envelope.SampleRate,
                    IndexOf(Envelope.Detrended[stretch]),
                    Envelope.Gains[stretch].Average()
                );
            }
        }
    }

    public double? CoherenceSeconds { get; }

    internal double[] Correlation { get; }

    public LawFit[] Fits { get; }

    public FadeStatistics[] Fades { get; }

    public double Seconds => _sorted.Length / Envelope.SampleRate;

    /// <summary>
    /// A right law stays within this distance about 95% of the time, counting one value per two coherence times.
    /// </summary>
    public double? CriticalDistance =>
        1.36 / Math.Sqrt(Seconds / (2 * CoherenceSeconds) ?? double.NaN) is var distance && double.IsFinite(distance)
            ? distance
            : null;

    /// <summary>How far below the mean the intensity is for 1% of the time.</summary>
    public double DepthDb => -10 * Math.Log10(_sorted[_sorted.Length / 100]);

    public double? InterleaverSeconds =>
        CoherenceSeconds is { } tau ? Math.Max(SpanInCoherenceTimes * tau, 5 * Fades[1].LongestSeconds ?? 0) : null;

    /// <summary>
    /// For a plane wave and a point receiver, on the rising side. Null if the index is more than that can give.
    /// </summary>
    public double? RytovVariance
    {
        get
        {
            const double Peak = 8;
            double Excess(double variance) =>
                Turbulence.ScintillationIndex(Turbulence.Alpha(variance), Turbulence.Beta(variance))
                - ScintillationIndex;
            if (ScintillationIndex < 1e-8)
            {
                return 0;
            }

            return Excess(Peak) > 0 ? FindRoots.OfFunction(Excess, 1e-9, Peak, 1e-10) : null;
        }
    }

    private static double IndexOf(double[] gains)
    {
        var statistics = new Correlogram(gains);
        return statistics.SlowShare > 0 && statistics.Mean > 0
            ? statistics.SlowVariance / Math.Pow(statistics.Mean, 2)
            : 0;
    }

    private double Distance(IntensityLaw law) =>
        Enumerable
            .Range(1, 999)
            .Max(step =>
                Math.Abs(law.ShareBelow(_sortedDetrended[(int)((long)step * _sorted.Length / 1000)]) - step / 1000.0)
            );

    private LawFit FitLogNormal()
    {
        double variance = Math.Log(1 + ScintillationIndex);
        IntensityLaw law = IntensityLaw.LogNormal(variance);
        return new LawFit("lognormal", law, Distance(law), ("logVariance", variance));
    }

    // (1 + 1 / alpha) (1 + 1 / beta) = 1 + the index leaves one freedom: how the two share it.
    private LawFit FitGammaGamma() =>
        Enumerable
            .Range(2, 9)
            .Select(twentieths =>
            {
                double alpha = 1 / (Math.Pow(1 + ScintillationIndex, twentieths / 20.0) - 1);
                double beta = 1 / (Math.Pow(1 + ScintillationIndex, 1 - twentieths / 20.0) - 1);
                IntensityLaw law = IntensityLaw.GammaGamma(alpha, beta);
                return new LawFit("gamma-gamma", law, Distance(law), ("alpha", alpha), ("beta", beta));
            })
            .MinBy(fit => fit.Distance)!;

    // A fade ends only a little above where it began, so that noise does not cut it up.
    private FadeStatistics FadesBelow(double depthDb)
    {
        double level = Math.Pow(10, -depthDb / 10);
        var lengths = new List<int>();
        int length = 0;
        foreach (float gain in Envelope.Gains.Append(float.MaxValue))
        {
            bool isFaded = gain < level * (length > 0 ? 1.1 : 1);
            if (!isFaded && length > 0)
            {
                lengths.Add(length);
            }

            length = isFaded ? length + 1 : 0;
        }

        double? Seconds(Func<List<int>, double> of) => lengths.Count > 0 ? of(lengths) / Envelope.SampleRate : null;
        return new FadeStatistics(
            depthDb,
            (double)_sorted.Count(gain => gain < level) / _sorted.Length,
            lengths.Count,
            Seconds(all => all.Average()),
            Seconds(all => all.Max())
        );
    }
}
