using System.Net;
using FsoLink.Experiments.Illustrations;
using FsoLink.Experiments.Plots;
using FsoLink.Runtime;

namespace FsoLink.Experiments.Studies;

/// <summary>Runs an experiment into a folder: results, plot and a page that needs no other file.</summary>
[Experimental("FsoLinkInternal")]
public static class ExperimentReport
{
    private static readonly string[] Names = ["results.json", "results.csv", "plot.svg", "report.html"];

    public static IStudyResult Run(
        Experiment experiment,
        RunPlace place,
        Action<double, string> progress,
        CancellationToken cancellation
    )
    {
        var checkpoint = new Checkpoint(place.Path, experiment, place.Overwrite);
        ReportFolder? folder = place.Path is null
            ? null
            : new ReportFolder(place.Path, place.Overwrite || checkpoint.IsResumed, Names);
        IStudyResult result = experiment.CountsErrors
            ? place.Run(experiment, checkpoint, progress, cancellation)
            : Illustration.Run(experiment, progress, cancellation);
        if (folder is not null)
        {
            checkpoint.Save();
            string[] texts =
            [
                JsonOutput.Format(result.ToJson()) + "\n",
                result.ToCsv(),
                result.ToSvg(isDocument: true),
                Html(result),
            ];
            Array.ForEach([.. Names.Zip(texts)], file => folder.Write(file.First, file.Second));
        }

        return result;
    }

    private static string Table(IEnumerable<string[]> rows)
    {
        static string Row(string[] cells, string tag) =>
            $"<tr>{string.Concat(cells.Select(cell => $"<{tag}>{WebUtility.HtmlEncode(cell)}</{tag}>"))}</tr>\n";
        return $"<table>{string.Concat(rows.Select((row, index) => Row(row, index == 0 ? "th" : "td")))}</table>\n";
    }

    private static string Html(IStudyResult result)
    {
        Experiment experiment = result.Experiment;
        IEnumerable<string> curves = experiment.Curves.Select(
            (curve, index) =>
                $"<h2>{WebUtility.HtmlEncode(curve.Name)}</h2>\n{Table(result.PointTable(index))}"
                + $"<details><summary>{curve.Measure ?? $"{curve.Fidelity} fidelity"}; "
                + "all "
                + $"settings</summary><pre>{WebUtility.HtmlEncode(curve.Profile.ToJson())}</pre></details>\n"
        );
        (string rule, string caption) = experiment.CountsErrors
            ? (
                $", up to {experiment.Rule.FrameErrors} frames in error at each point",
                "<figcaption>Bars are 95% intervals. "
                    + "A bar that stands on an open triangle is an upper bound, where no error was seen.</figcaption>"
            )
            : ("", "");
        return $$"""
            <!doctype html>
            <html lang="en">
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width">
            <title>{{WebUtility.HtmlEncode(experiment.Title)}}</title>
            <style>
            body { font: 15px/1.5 system-ui, sans-serif; max-width: 46rem; margin: 2rem auto; padding: 0 1rem;
              color: #222; background: #fff }
            table { border-collapse: collapse; margin: 1rem 0; font-variant-numeric: tabular-nums }
            th, td { padding: .2rem 1.5rem .2rem 0; text-align: left; border-bottom: 1px solid #ddd }
            figure { margin: 0 }
            figure > svg { width: 100%; height: auto }
            pre, table { display: block; overflow-x: auto }
            </style>
            <h1>{{WebUtility.HtmlEncode(experiment.Title)}}</h1>
            <p>FsoLink {{JsonOutput.ProductVersion}}, seed {{experiment.Rule.Seed}}{{rule}}.{{(
                result.Interrupted ? " <b>Stopped before the end.</b>" : ""
            )}}</p>
            <figure>{{result.ToSvg(isDocument: false)}}{{caption}}</figure>
            {{string.Concat(result.Tables().Select(Table))}}{{string.Concat(curves)}}</html>

            """;
    }
}
