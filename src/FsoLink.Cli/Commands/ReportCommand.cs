using System.CommandLine;
using FsoLink.Cli.Views;
using FsoLink.Experiments.Plots;
using FsoLink.Runtime.Reporting;

namespace FsoLink.Cli.Commands;

internal sealed class ReportCommand : FsoCommand
{
    private readonly Argument<string?> _log;
    private readonly Option<string?> _out;
    private readonly Option<bool> _force;

    public ReportCommand(Host host)
        : base("report", "Sum up a long run from its CSV log, even one that is still going or has crashed.", host)
    {
        _log = Positional("LOG", "What run or replay wrote with --log FILE.csv.", required: true);
        _out = Flag("--out", "DIR", "Draw availability, level, SNR, errors and laser readings against time.");
        _force = Switch("--force", "Replace files that exist.");
    }

    protected override int Execute()
    {
        ReportFolder? plots = Value(_out) is { } folder
            ? new ReportFolder(folder, Value(_force), LogPlots.Names)
            : null;
        LoggedLink link = LoggedLink.Read(Value(_log)!, Host.Stop);
        if (plots is not null)
        {
            LogPlots.Write(plots, link);
        }

        Print(link.ToJson, output => Write(output, link));
        return ExitStatus.Done;
    }

    private static void Write(TextWriter output, LoggedLink link)
    {
        LoggedTotals totals = link.Totals;
        string runs = Text.Count(link.Runs, "run");
        string dates = link is { FirstUtc: { } first, LastUtc: { } last } ? $", from {first:u} to {last:u}" : "";
        Text.Row(output, "Log", $"{Text.Duration(totals.Seconds)} of signal in {runs}{dates}");
        Text.Row(
            output,
            "Frames",
            $"{totals.Received:n0} received, {totals.Failed:n0} failed the CRC, {totals.Lost:n0} lost"
        );
        Text.Row(
            output,
            "Availability",
            LinkSummary.DescribeAvailability(totals.Availability, totals.Outages, totals.LongestOutageSeconds)
        );
        Text.Row(output, "Error rate", $"frame {Text.Rate(totals.Fer)}");
        Text.Row(output, "Host", $"{totals.SampleGaps:n0} gaps in the samples");
        if (link.RunsUnfinished > 0)
        {
            Text.Row(output, "Note", $"runs that were killed or are still going: {link.RunsUnfinished:n0}");
        }

        if (link.RowsCutShort > 0)
        {
            Text.Row(output, "Note", $"rows that were cut short, and left out: {link.RowsCutShort:n0}");
        }
    }
}
