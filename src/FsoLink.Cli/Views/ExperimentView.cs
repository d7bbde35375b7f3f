using FsoLink.Experiments.Studies;

namespace FsoLink.Cli.Views;

internal static class ExperimentView
{
    public static IStudyResult Run(Host host, Experiment experiment, RunPlace place) =>
        ProgressBar.Show(host, show => ExperimentReport.Run(experiment, place, show, host.Stop));

    /// <summary>The points themselves are shown only where no target sums them up.</summary>
    public static void Write(TextWriter output, IStudyResult result)
    {
        Experiment experiment = result.Experiment;
        output.WriteLine(Text.Printable(experiment.Title));
        string[][] points =
        [
            ["Curve", .. result.PointTable(0).FirstOrDefault() ?? []],
            .. experiment
                .Curves.Index()
                .Where(curve => curve.Item.Target is null)
                .SelectMany(curve =>
                    result.PointTable(curve.Index).Skip(1).Select(row => (string[])[curve.Item.Name, .. row])
                ),
        ];
        foreach (string[][] table in result.Tables().Prepend(points).Where(table => table.Length > 1))
        {
            output.WriteLine();
            Text.Table(output, table, alignRight: false);
        }

        output.WriteLine(
            result.Interrupted ? "\nStopped before the end. With --out, the same command goes on from here." : ""
        );
    }
}
