using System.Globalization;
using FsoLink.Coding.Polar.Construction;
using FsoLink.Experiments.Studies;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Catalog.Codes;
using FsoLink.Runtime.Catalog.Codes.Polar;
using FsoLink.Runtime.Catalog.Formats;
using FsoLink.Runtime.Settings;

namespace FsoLink.Experiments.Illustrations;

/// <summary>
/// The figures and tables of section 4 of Cao et al., "The Polar Code Construction Method in Free Space Optical
/// Communication".
/// </summary>
internal static class PolarChannels
{
    /// <summary>
    /// Each named position's error probability against the SNR, and for each pair, the bases that rank it as Monte
    /// Carlo does.
    /// </summary>
    public static Finding Pairs(Experiment experiment, Curve curve, CancellationToken cancellation)
    {
        int length = Polar(curve, curve.Profile).Length;
        if (curve.Pairs.Length == 0 || curve.Pairs.Any(pair => pair.High >= length))
        {
            throw new SettingsException($"Curve '{curve.Name}' needs pairs, of positions below {length}.");
        }

        (double SnrDb, BitChannelSurvey Survey)[] surveys = Surveys(experiment, curve, cancellation);
        var panel = new Panel(experiment.Title, "SNR (dB)", "Error probability") { IsLog = true };
        IEnumerable<int> positions = curve.Pairs.SelectMany(pair => new[] { pair.Low, pair.High }).Distinct().Order();
        IEnumerable<string[]> rows =
            from pair in curve.Pairs
            from point in surveys
            let better = StpoProcedure.Decide(point.Survey, pair.Low, pair.High)
            where better is not null
            group point.SnrDb by (pair, better) into ranked
            select new[]
            {
                $"({ranked.Key.pair.Low},{ranked.Key.pair.High})",
                $"{ranked.Key.better}",
                Range(ranked.Min(), ranked.Max(), "0.##"),
                Bases(ranked.Key.pair, ranked.Key.better!.Value),
            };
        return new Finding(
            [
                .. positions.Select(position => new Series(
                    panel,
                    $"{position}",
                    Array.ConvertAll(surveys, point =>
                        (point.SnrDb, (double)point.Survey.Errors(position) / point.Survey.Trials)
                    )
                )),
            ],
            [
                ["Pair", "more reliable", "at SNR (dB)", "beta"],
                .. rows,
            ]
        );
    }

    public static Finding BetaIntervals(Experiment experiment, Curve curve, CancellationToken cancellation)
    {
        curve.Profile.Require(
            CodeKeys.N,
            Polar(curve, curve.Profile).Length <= StpoProcedure.MaxLength,
            $"up to {StpoProcedure.MaxLength} to measure beta"
        );
        (double SnrDb, StpoResult Result)[] results = Array.ConvertAll(
            Surveys(experiment, curve, cancellation),
            point => (point.SnrDb, StpoProcedure.Run(point.Survey))
        );
        return new Finding(
            [
                new Series(
                    new Panel(experiment.Title, "SNR (dB)", "Middle of the best interval of beta"),
                    curve.Name,
                    Array.ConvertAll(results, point =>
                        (point.SnrDb, (point.Result.BetaLow + point.Result.BetaHigh) / 2)
                    )
                ),
            ],
            [
                ["Curve", "SNR (dB)", "beta", "pairs ranked", "contradicted"],
                .. results.Select(point =>
                    new[]
                    {
                        curve.Name,
                        point.SnrDb.ToString("0.##", CultureInfo.InvariantCulture),
                        Range(point.Result.BetaLow, point.Result.BetaHigh, "0.0000"),
                        $"{point.Result.Pairs.Count(pair => pair.MoreReliable is not null)}",
                        $"{point.Result.Contradicted}",
                    }
                ),
            ]
        );
    }

    public static Finding Weights(Experiment experiment, Curve curve, CancellationToken cancellation)
    {
        PolarDesign polar = Polar(curve, curve.Profile);
        double beta = polar.Beta
            ?? throw new SettingsException(
                $"Curve '{curve.Name}' measures weights, so {PolarKeys.Construction.Key} must be stpo or pw."
            );
        int[] order = polar.Order(cancellation);
        int frozen = polar.Length - polar.MessageBits - (int)polar.Crc;
        var panel = new Panel(
            experiment.Curves.Length > 1 ? curve.Name : experiment.Title,
            "Position",
            "Polarisation weight"
        );
        Series Dots(string name, int[] positions) =>
            new(
                panel,
                name,
                [.. positions.Order().Select(position => ((double)position, ReliabilityOrder.Weight(position, beta)))],
                IsDots: true
            );
        return new Finding(
            [Dots("Information", order[frozen..]), Dots("Frozen", order[..frozen])],
            ["Curve", "beta", "least weight that carries information"],
            [
                curve.Name,
                beta.ToString("0.0000", CultureInfo.InvariantCulture),
                ReliabilityOrder.Weight(order[frozen], beta).ToString("0.00", CultureInfo.InvariantCulture),
            ]
        );
    }

    private static PolarDesign Polar(Curve curve, LinkProfile profile) =>
        CodedModulation.Of(new LinkParts(profile)).CodeDesign as PolarDesign
        ?? throw new SettingsException(
            $"Curve '{curve.Name}' measures {curve.Measure}, so it needs a single polar code."
        );

    private static (double SnrDb, BitChannelSurvey Survey)[] Surveys(
        Experiment experiment,
        Curve curve,
        CancellationToken cancellation
    )
    {
        var link = new LinkParts(curve.Profile);
        double[] snrs =
            curve.Points.Length == 0
                ? [link.Profile.Get(ChannelKeys.Snr)]
                : [.. curve.Points.Select(point => experiment.SnrDb(point, link)).Order()];
        var surveys = new (double, BitChannelSurvey)[snrs.Length];
        int started = 0;
        void Work(CancellationToken token)
        {
            for (int index; (index = Interlocked.Increment(ref started) - 1) < snrs.Length; )
            {
                surveys[index] = (
                    snrs[index],
                    Polar(curve, curve.Profile.With(PolarKeys.DesignSnr, snrs[index]))
                        .Survey(Sweep.PointSeed(experiment.Rule, snrs[index]), token)
                );
            }
        }

        WorkerThreads.Run(
            Math.Min(snrs.Length, experiment.Rule.Threads),
            Work,
            Timeout.InfiniteTimeSpan,
            () => true,
            cancellation
        );
        cancellation.ThrowIfCancellationRequested();
        return surveys;
    }

    // The intervals between 1 and 2 in which the better position has the greater weight.
    private static string Bases((int Low, int High) pair, int better)
    {
        double[] edges = [1, .. StpoProcedure.Crossings(pair.Low, pair.High), 2];
        bool Agrees(double beta) =>
            ReliabilityOrder.Weight(better, beta) > ReliabilityOrder.Weight(pair.Low + pair.High - better, beta);
        return string.Join(
            ", ",
            edges
                .Zip(edges[1..])
                .Where(edge => Agrees((edge.First + edge.Second) / 2))
                .Select(edge => Range(edge.First, edge.Second, "0.####"))
                .DefaultIfEmpty("none")
        );
    }

    private static string Range(double low, double high, string format) =>
        $"{low.ToString(format, CultureInfo.InvariantCulture)} to "
        + $"{high.ToString(format, CultureInfo.InvariantCulture)}";
}
