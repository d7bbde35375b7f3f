using FsoLink.Hardware.Lasers;
using FsoLink.Runtime;
using FsoLink.Runtime.Reporting;
using Spectre.Console;

namespace FsoLink.Cli.Views;

/// <summary>Redraws a running link's figures on standard error, if that is a terminal.</summary>
internal sealed class LiveView(LinkParts link, double? totalSeconds, IAnsiConsole terminal)
{
    private const string Bars = "▁▂▃▄▅▆▇█";
    private const int HistoryLength = 40;
    private const int MeterWidth = 30;

    private readonly Queue<double?> _snrHistory = new();

    public static IAnsiConsole Terminal(Host host) =>
        AnsiConsole.Create(
            new AnsiConsoleSettings
            {
                Out = new AnsiConsoleOutput(host.Error),
                Ansi = AnsiSupport.Yes,
                Interactive = InteractionSupport.Yes,
            }
        );

    /// <summary>Runs the session, which is given the action that draws a snapshot.</summary>
    public static LinkReport Show(
        Host host,
        LinkParts link,
        double? totalSeconds,
        Func<Action<LinkSnapshot>, LinkReport> session
    )
    {
        if (!host.IsTerminal)
        {
            return session(_ => { });
        }

        IAnsiConsole terminal = Terminal(host);
        var view = new LiveView(link, totalSeconds, terminal);
        return terminal
            .Live(new Markup(""))
            .AutoClear(true)
            .Start(context => session(snapshot => context.UpdateTarget(view.Render(snapshot))));
    }

    private Panel Render(LinkSnapshot snapshot)
    {
        LinkReport totals = snapshot.Totals;
        _snrHistory.Enqueue(snapshot.RecentSnrDb);
        if (_snrHistory.Count > HistoryLength)
        {
            _snrHistory.Dequeue();
        }

        string colour = snapshot switch
        {
            { IsStarting: true } or { Problem.IsTotal: false } => "yellow",
            { Problem: null } => "green",
            _ => "red",
        };
        string progress = totalSeconds is { } total
            ? $" of {Text.Seconds(total)}  {Meter(totals.SignalSeconds / total)}"
            : "  (Ctrl-C stops)";
        Grid grid = new Grid().AddColumn(new GridColumn().NoWrap()).AddColumn();
        void Row(string label, string markup) => grid.AddRow($"[grey]{label}[/]", markup);
        Row(
            "State",
            $"[bold {colour}]{snapshot.State.ToUpperInvariant()}[/]  "
                + $"{Markup.Escape(snapshot.IsStarting ? "" : snapshot.Problem?.Advice ?? "")}"
        );
        Row("Time", $"{totals.SignalSeconds:0.0}s{progress}");
        foreach (LaserState laser in totals.Lasers)
        {
            string laserColour = LaserReport.Output(laser) == "off" ? "grey" : "red";
            Row("Laser", $"[bold {laserColour}]{Markup.Escape(Text.Printable(LaserReport.Describe(laser)))}[/]");
        }

        if (totals.OnlyTransmits)
        {
            Row("Frames", $"{totals.FramesSent:n0} sent, {totals.Underflows:n0} underflows");
            return Framed(grid);
        }

        Row("SNR", $"{Text.Decibels(snapshot.RecentSnrDb), -8} [blue]{Sparkline()}[/]");
        if (totals.Photons.Frames > 0)
        {
            Row("Light", Text.Photons(totals.Photons));
        }

        Row(
            "Frames",
            $"{totals.FramesReceived:n0} received, {totals.FrameErrors:n0} failed, {totals.FramesLost:n0} lost"
        );
        Row("Available", LinkSummary.DescribeAvailability(totals));
        foreach (DirectionReport direction in totals.TwoWay?.Directions ?? [])
        {
            Row(direction.Name, TwoWayView.DescribeBriefly(direction));
        }

        if (totals.TwoWay is null)
        {
            Row(
                "Errors",
                $"frame {Text.Rate(totals.Fer)}, bit {Text.Rate(totals.Ber)}, "
                    + $"before decoding {Text.Rate(totals.PreFecBer)}"
            );
            Row(
                "Goodput",
                $"{Text.BitRate(totals.GoodputBitsPerSecond ?? 0)} of {Text.BitRate(link.Format.PayloadBitsPerSecond)}"
            );
        }

        Row(
            "Host",
            $"queue {snapshot.QueueFill * 100:0}% full, {totals.SampleGaps:n0} gaps, "
                + $"{totals.RealTimeFactor:0.00} times real time"
        );
        return Framed(grid);
    }

    // The terminal echoes ^C after the last line. If that wrapped, a line of the panel would be left behind.
    private Panel Framed(Grid grid) =>
        new Panel(grid) { Width = Math.Clamp(terminal.Profile.Width - 4, 20, 100) }
            .Header(Markup.Escape(LinkSummary.DescribeLink(link)))
            .RoundedBorder();

    private static string Meter(double share)
    {
        int done = (int)Math.Round(Math.Clamp(share, 0, 1) * MeterWidth);
        return $"[green]{new string('━', done)}[/][grey]{new string('─', MeterWidth - done)}[/]";
    }

    // One step is 1 dB below the best in view, so the depth of a dip can be read off.
    private string Sparkline()
    {
        double best = _snrHistory.Max() ?? 0;
        return string.Concat(
            _snrHistory.Select(snr =>
                snr is { } db && double.IsFinite(db - best)
                    ? Bars[(int)Math.Clamp(Math.Round(db - best) + Bars.Length - 1, 0, Bars.Length - 1)]
                    : ' '
            )
        );
    }
}
