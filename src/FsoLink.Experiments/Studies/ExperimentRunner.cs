using System.Globalization;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Catalog.Channels.Photons;
using FsoLink.Runtime.Settings;

namespace FsoLink.Experiments.Studies;

/// <summary>A point, with its value on the axis as it was written and as it is plotted.</summary>
internal sealed record CurvePoint(string Label, double Position, SweepPoint Point);

/// <summary>
/// Runs an experiment's curves in turn. Which points are run depends only on the counts, so a resumed run makes the
/// same choices.
/// </summary>
internal sealed class ExperimentRunner(
    Experiment experiment,
    Checkpoint checkpoint,
    PointCounter counter,
    Action<double, string> progress,
    CancellationToken cancellation
)
{
    private const int Refinements = 3;

    // A straight line on a log plot holds between rates this far apart.
    private const double WidestBracket = 30;

    public ExperimentResult Run()
    {
        try
        {
            return new ExperimentResult(
                experiment,
                [.. Enumerable.Range(0, experiment.Curves.Length).Select(RunCurve)],
                cancellation.IsCancellationRequested
            );
        }
        finally
        {
            checkpoint.Save();
        }
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    // With a target, a curve ends at the first point below it, and the last step is then halved until it brackets the
    // target well.
    private CurvePoint[] RunCurve(int index)
    {
        Curve curve = experiment.Curves[index];
        var points = new List<CurvePoint>();
        var hardware = new HardwareSweep(
            curve.Profile,
            experiment.Rule with
            {
                Axis = experiment.DecibelAxis ?? SweepAxis.Snr,
            },
            cancellation
        );
        CurvePoint? above = null;
        CurvePoint? below = null;
        bool Add(string label)
        {
            if (Measure(index, label, above?.Point, hardware) is not { } point)
            {
                return false;
            }

            points.Add(point);
            (above, below) =
                curve.Target is null ? (null, null)
                : experiment.Rate(point.Point).Rate < curve.Target ? (above, point)
                : (point, below);
            return !cancellation.IsCancellationRequested;
        }

        bool goesOn = (curve.Target is null ? curve.Points.AsEnumerable() : curve.Points.OrderBy(Number))
            .TakeWhile(_ => below is null)
            .All(Add);
        for (int round = 0; goesOn && round < Refinements && above is not null && below is not null; round++)
        {
            bool isLoose =
                below.Point.FrameErrors < experiment.Rule.FrameErrors / 4
                || experiment.Rate(above.Point).Rate > WidestBracket * experiment.Rate(below.Point).Rate;
            goesOn =
                isLoose
                && Add(Math.Round((above.Position + below.Position) / 2, 9).ToString(CultureInfo.InvariantCulture));
        }

        return [.. points.OrderBy(point => point.Position)];
    }

    private CurvePoint? Measure(int index, string label, SweepPoint? above, HardwareSweep hardware)
    {
        Curve curve = experiment.Curves[index];
        Setting? swept = experiment.Swept;
        string key = $"{index}/{label}";
        LinkProfile profile = swept is null ? curve.Profile : curve.Profile.With($"{swept.Key}={label}");
        var link = new LinkParts(profile);
        double value = swept is null ? Number(label) : link.Profile.Get(ChannelKeys.Snr);
        double snrDb = swept is null ? experiment.SnrDb(label, link) : value;

        // Twice the frames that the target would need are enough to show that a point is below it.
        double enough = above is null
            ? double.MaxValue
            : 2 * experiment.Rule.FrameErrors * experiment.Rate(above).Rate / above.Fer / curve.Target!.Value;
        SweepOptions options = experiment.Rule with
        {
            Fidelity = curve.Fidelity,
            MaxFrames = (long)Math.Min(experiment.Rule.MaxFrames, Math.Ceiling(enough)),
        };
        void Show(ErrorCounts counts) =>
            progress(
                (
                    index
                    + (
                        curve.Target is null
                            ? (Array.IndexOf(curve.Points, label) + options.ShareDone(counts)) / curve.Points.Length
                            : 0.5
                    )
                ) / experiment.Curves.Length,
                $"{curve.Name} at {label}: {counts.FrameErrors:n0} errors in {counts.Frames:n0} frames"
            );
        SweepPoint? point;
        if (curve.Fidelity == Fidelity.Hardware)
        {
            // A bench cannot take up a point where it left off, so only whole ones are kept.
            point =
                checkpoint[key] is { Batches: > 0 } saved
                    ? new PointEstimate(saved.BurstFrames) { Sums = saved }.ToPoint()
                : cancellation.IsCancellationRequested ? null
                : (swept is null ? hardware : new HardwareSweep(profile, options, cancellation)).Run(
                    value,
                    link.Format.SnrOverEbN0Db,
                    (_, counts) => Show(counts)
                );
            checkpoint.Update(
                key,
                point is null || cancellation.IsCancellationRequested ? checkpoint[key] : point.Sums
            );
        }
        else
        {
            void Report(PointSums sums)
            {
                checkpoint.Update(key, sums);
                Show(sums.Total);
            }

            point = counter(
                    Sweep.Job(key, profile, snrDb, options, value, cancellation),
                    checkpoint[key],
                    Report,
                    cancellation
                )
                .ToPoint();
        }

        double position = swept is null
            ? value
            : swept.Parse(label, "axis") switch
            {
                double number => number,
                int whole => whole,
                _ => Array.IndexOf(curve.Points, label),
            };
        if (point is not null && swept == PhotonKeys.Signal && PhotonChannel.IsCounting(profile))
        {
            return new CurvePoint(label, position, PhotonAxis.Place(point, link, position));
        }

        return point is null ? null : new CurvePoint(label, position, experiment.Scale(link).Place(point, value));
    }
}
