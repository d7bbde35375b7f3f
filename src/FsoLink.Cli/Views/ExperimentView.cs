using FsoLink.Experiments.Studies;

namespace FsoLink.Cli.Views;

internal static class ExperimentView
{
    public static ExperimentResult Run(Host host, Experiment experiment, string? folder, bool overwrite)
    {
        ExperimentResult? result = null;
        ProgressBar.Show(host, show => result = ExperimentReport.Run(experiment, folder, overwrite, show, host.Stop));
        return result!;
    }

    /// <summary>The points themselves are shown only where no target sums them up.</summary>
    public static void Write(TextWriter output, ExperimentResult result)
    {
        Experiment experiment = result.Experiment;
        output.WriteLine(Text.Printable(experiment.Title));
        string[][] points = [.. experiment.Curves.Zip(result.Curves).Where(curve => curve.First.Target is null).SelectMany(curve => curve.Second.Select(point => experiment.Rate(point.Point) is var (rate, low, high)
            ? new[] { curve.First.Name, point.Label, $"{point.Point.Frames:n0}", $"{point.Point.FrameErrors:n0}", Text.Rate(rate), $"{Text.Rate(low)} to {Text.Rate(high)}" }
            : [])).Prepend(["Curve", experiment.AxisTitle, "frames", "errors", experiment.CountsBits ? "BER" : "FER", "95% interval"])];
        foreach (string[][] table in result.Tables().Prepend(points).Where(table => table.Length > 1))
        {
            output.WriteLine();
            Text.Table(output, table.Select(row => Array.ConvertAll(row, Text.Printable)), alignRight: false);
        }

        output.WriteLine(result.Interrupted ? "\nStopped before the end. With --out, the same command goes on from here." : "");
    }
}
