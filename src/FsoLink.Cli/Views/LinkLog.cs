using System.Globalization;
using FsoLink.Captures.Files;
using FsoLink.Runtime;
using FsoLink.Runtime.Design;
using FsoLink.Runtime.Reporting;
using Serilog;
using Serilog.Core;

namespace FsoLink.Cli.Views;

/// <summary>Appends a link's figures to a file, once a second of signal and whenever its state changes.</summary>
internal sealed class LinkLog : IDisposable
{
    private readonly Logger? _logger;
    private double _nextSecond;
    private string? _state;

    public LinkLog(string? path, LinkDesign design)
    {
        if (path is not null)
        {
            // Serilog hides a file that cannot be opened.
            OutputFile.Check(path, overwrite: true);
            File.AppendAllText(path, "");
            _logger = new LoggerConfiguration()
                .WriteTo.File(path, formatProvider: CultureInfo.InvariantCulture, fileSizeLimitBytes: null)
                .CreateLogger();
            _logger.Information("Start of {Link:l}", LinkSummary.DescribeLink(design));
        }
    }

    public void Note(LinkSnapshot snapshot)
    {
        if (snapshot.Totals.SignalSeconds >= _nextSecond || snapshot.State != _state)
        {
            _nextSecond = Math.Floor(snapshot.Totals.SignalSeconds) + 1;
            _state = snapshot.State;
            Write(snapshot.State, snapshot.RecentSnrDb, snapshot.Totals);
        }
    }

    public void End(LinkReport report)
    {
        Write("ended", report.SnrDb, report);
        if (report.Fault is { } fault)
        {
            Fail(fault);
        }
    }

    public void Fail(Exception fault) => _logger?.Error("{Fault:l}", Text.Printable(fault.Message));

    public void Dispose() => _logger?.Dispose();

    private void Write(string state, double? snrDb, LinkReport totals) =>
        _logger?.Information(
            "t={Seconds:0.000} state={State} snrDb={SnrDb:0.0} framesReceived={Received} "
                + "frameErrors={Failed} framesLost={Lost} sampleGaps={Gaps}{Lasers:l}",
            totals.SignalSeconds,
            state,
            snrDb,
            totals.FramesReceived,
            totals.FrameErrors,
            totals.FramesLost,
            totals.SampleGaps,
            Text.Printable(string.Concat(totals.Lasers.Select(laser => $" laser=[{LaserReport.Describe(laser)}]")))
        );
}
