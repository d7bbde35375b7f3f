using FsoLink.Experiments;
using Spectre.Console;

namespace FsoLink.Cli.Views;

/// <summary>A sweep's progress bar and its table.</summary>
internal static class SweepView
{
    /// <summary>Runs the sweep, which is given the action that moves the bar, or null if nobody is watching.</summary>
    public static T WithProgress<T>(Host host, SweepOptions options, Func<Action<int, double, ErrorCounts>?, T> sweep)
    {
        if (!host.IsTerminal)
        {
            return sweep(null);
        }

        Progress bar = LiveView.Terminal(host).Progress().AutoClear(true).Columns(new ProgressBarColumn(), new PercentageColumn(), new ElapsedTimeColumn(), new TaskDescriptionColumn());
        return bar.Start(context =>
        {
            ProgressTask task = context.AddTask("starting", maxValue: options.PointsDb.Count);
            return sweep((point, share, counts) =>
            {
                task.Value = point + Math.Min(share, 0.999);
                task.Description = $"{options.PointsDb[point]:0.##} dB: {counts.FrameErrors:n0} errors in {counts.Frames:n0} frames";
            });
        });
    }

    public static void Write(TextWriter output, SweepResult result)
    {
        Text.Row(output, "Link", $"{result.Design.Profile.Name}: {result.Design.CodeDescription}{LinkSummary.DescribeInterleaver(result.Design)}, at {result.FidelityName} fidelity");
        Text.Row(output, "Channel", $"{result.Design.Channel.Description} (--seed {result.Options.Seed})");
        output.WriteLine();
        string[] heading = ["SNR dB", "Eb/N0 dB", "frames", "errors", "FER", "95% interval", "BER"];
        Text.Table(output, result.Points.Select(Row).Prepend(heading), alignRight: true);
        if (result.Interrupted)
        {
            output.WriteLine("Stopped before the end.");
        }
    }

    private static string[] Row(SweepPoint point) =>
    [
        $"{point.SnrDb:0.00}", $"{point.EbN0Db:0.00}", $"{point.Frames:n0}", $"{point.FrameErrors:n0}",
        Text.Rate(point.Fer), $"{Text.Rate(point.FerLow)} to {Text.Rate(point.FerHigh)}", Text.Rate(point.Ber),
    ];
}
