using System.Globalization;
using System.Net;
using FsoLink.Experiments.Plots;
using FsoLink.Runtime;
using FsoLink.Runtime.Design;

namespace FsoLink.Experiments.Studies;

/// <summary>Runs an experiment into a folder: results, plot and a page that needs no other file.</summary>
internal static class ExperimentReport
{
    private static readonly string[] Names = ["results.json", "results.csv", "plot.svg", "report.html"];

    /// <summary>An unfinished run of the same experiment in the folder is taken up, unless <paramref name="overwrite"/>.</summary>
    public static ExperimentResult Run(Experiment experiment, string? path, bool overwrite, Action<double, string> progress, CancellationToken cancellation)
    {
        var checkpoint = new Checkpoint(path, experiment, overwrite);
        ReportFolder? folder = path is null ? null : new ReportFolder(path, overwrite || checkpoint.IsResumed, Names);
        ExperimentResult result = new ExperimentRunner(experiment, checkpoint, progress, cancellation).Run();
        if (folder is not null)
        {
            Chart chart = Plot(result);
            string[] texts = [JsonOutput.Format(result.ToJson()) + "\n", result.ToCsv(), chart.ToSvg(height: 520), Html(result, chart.ToSvg(height: 520, isDocument: false))];
            Array.ForEach([.. Names.Zip(texts)], file => folder.Write(file.First, file.Second));
        }

        return result;
    }

    private static Chart Plot(ExperimentResult result)
    {
        Experiment experiment = result.Experiment;
        var chart = new Chart(experiment.Title, experiment.AxisTitle, experiment.CountsBits ? "Bit error rate" : "Frame error rate", isLog: true);
        foreach ((Curve curve, CurvePoint[] points) in experiment.Curves.Zip(result.Curves))
        {
            chart.Estimates(curve.Name, [.. points.Select(point => (point.Position, experiment.Rate(point.Point)))]);
            if (experiment is { CountsBits: true, Swept: null } && points is [var first, .., var last] && ClosedForm.Ber(new LinkDesign(curve.Profile)) is { } ber)
            {
                double least = points.Min(point => experiment.Rate(point.Point).High) / 10;
                chart.Dashed($"{curve.Name}, closed form", Enumerable.Range(0, 101).Select(step =>
                    (double.Lerp(first.Position, last.Position, step / 100.0), ber(double.Lerp(first.Point.SnrDb, last.Point.SnrDb, step / 100.0)))).Where(point => point.Item2 > least));
            }
        }

        // Choices have no scale, so each is named at its place.
        CurvePoint[] all = [.. result.Curves.SelectMany(points => points)];
        if (experiment.Swept is { } swept && all.Any(point => swept.Parse(point.Label, "axis") is not (double or int)))
        {
            chart.Name(position => all.FirstOrDefault(point => point.Position == position)?.Label ?? "");
        }

        return chart;
    }

    private static string Html(ExperimentResult result, string svg)
    {
        static string Table(IEnumerable<string[]> rows) =>
            $"<table>{string.Concat(rows.Select((row, index) => $"<tr>{string.Concat(row.Select(cell => index == 0 ? $"<th>{WebUtility.HtmlEncode(cell)}</th>" : $"<td>{WebUtility.HtmlEncode(cell)}</td>"))}</tr>\n"))}</table>\n";
        static string Rate(double rate) => rate.ToString("0.00e0", CultureInfo.InvariantCulture);
        Experiment experiment = result.Experiment;
        IEnumerable<string> curves = experiment.Curves.Zip(result.Curves, (curve, points) =>
            $"<h2>{WebUtility.HtmlEncode(curve.Name)}</h2>\n" + Table(points.Select(point => experiment.Rate(point.Point) is var (rate, low, high)
                ? new[] { point.Label, $"{point.Point.Frames}", $"{point.Point.FrameErrors}", Rate(rate), $"{Rate(low)} to {Rate(high)}" }
                : []).Prepend([experiment.AxisTitle, "Frames", "Frames in error", experiment.CountsBits ? "BER" : "FER", "95% interval"]))
            + $"<details><summary>{curve.Fidelity} fidelity; all settings</summary><pre>{WebUtility.HtmlEncode(curve.Profile.ToJson())}</pre></details>\n");
        return $$"""
            <!doctype html>
            <html lang="en">
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width">
            <title>{{WebUtility.HtmlEncode(experiment.Title)}}</title>
            <style>
            body { font: 15px/1.5 system-ui, sans-serif; max-width: 46rem; margin: 2rem auto; padding: 0 1rem; color: #222; background: #fff }
            table { border-collapse: collapse; margin: 1rem 0; font-variant-numeric: tabular-nums }
            th, td { padding: .2rem 1.5rem .2rem 0; text-align: left; border-bottom: 1px solid #ddd }
            figure { margin: 0; overflow-x: auto }
            </style>
            <h1>{{WebUtility.HtmlEncode(experiment.Title)}}</h1>
            <p>FsoLink {{JsonOutput.ProductVersion}}, seed {{experiment.Rule.Seed}}, up to {{experiment.Rule.FrameErrors}} frames in error at each point.{{(result.Interrupted ? " <b>Stopped before the end.</b>" : "")}}</p>
            <figure>{{svg}}<figcaption>Bars are 95% intervals. An open marker is an upper bound, where no error was seen.</figcaption></figure>
            {{string.Concat(result.Tables().Select(Table))}}{{string.Concat(curves)}}</html>

            """;
    }
}
