using System.Globalization;
using FsoLink.Captures.Files;
using FsoLink.Runtime;
using FsoLink.Runtime.Reporting;
using Serilog;
using Serilog.Core;

namespace FsoLink.Cli.Views;

/// <summary>
/// Appends a link's figures to a file, once a second of signal. A name that ends in .csv gets rows. Any other gets
/// lines for people, and one more whenever the state changes.
/// </summary>
internal sealed class LinkLog : IDisposable
{
    private readonly CsvLog? _rows;
    private readonly Logger? _logger;
    private double _nextSecond;
    private string? _state;

    public LinkLog(string? path, LinkParts link)
    {
        if (path is null)
        {
            return;
        }

        // A log is only ever added to, so a named pipe will do.
        if (string.IsNullOrWhiteSpace(path) || !File.Exists(path))
        {
            OutputFile.Check(path, overwrite: true);
        }

        if (path.EndsWith(".csv", StringComparison.OrdinalIgnoreCase))
        {
            _rows = new CsvLog(path, link.SampleRate);
            return;
        }

        // Serilog hides a file that cannot be opened.
        File.AppendAllText(path, "");
        _logger = new LoggerConfiguration()
            .WriteTo.File(path, formatProvider: CultureInfo.InvariantCulture, fileSizeLimitBytes: null)
            .CreateLogger();
        _logger.Information("Start of {Link:l}", LinkSummary.DescribeLink(link));
    }

    /// <summary>What the pipeline must fill. Null unless rows are wanted.</summary>
    public LinkHistory? History => _rows?.History;

    public void Note(LinkSnapshot snapshot)
    {
        _rows?.Note(snapshot.Totals);
        if (snapshot.Totals.SignalSeconds >= _nextSecond || snapshot.State != _state)
        {
            _nextSecond = Math.Floor(snapshot.Totals.SignalSeconds) + 1;
            _state = snapshot.State;
            Write(snapshot.State, snapshot.RecentSnrDb, snapshot.Totals);
        }
    }

    /// <summary>Returns the report, with a fault if the log could not be finished.</summary>
    public LinkReport End(LinkReport report)
    {
        Write("ended", report.SnrDb, report);
        if (report.Fault is { } fault)
        {
            Fail(fault);
        }

        try
        {
            _rows?.End(report);
            return report;
        }
        catch (IOException error)
        {
            return report.WithFault(error);
        }
    }

    public void Fail(Exception fault) => _logger?.Error("{Fault:l}", Text.Printable(fault.Message));

    public void Dispose()
    {
        _rows?.Dispose();
        _logger?.Dispose();
    }

    private static string DescribeTraffic(TwoWayReport link) =>
        FormattableString.Invariant(
            $" mode={link.Busier.Mode?.Name} bytes={link.Busier.Bytes} retransmissions={link.Retransmissions}"
        );

    private void Write(string state, double? snrDb, LinkReport totals) =>
        _logger?.Information(
            "t={Seconds:0.000} state={State} snrDb={SnrDb:0.0} framesReceived={Received} "
                + "frameErrors={Failed} framesLost={Lost} sampleGaps={Gaps} outages={Outages}{Traffic:l}{Lasers:l}",
            totals.SignalSeconds,
            state,
            snrDb,
            totals.FramesReceived,
            totals.FrameErrors,
            totals.FramesLost,
            totals.SampleGaps,
            totals.Outages,
            totals.TwoWay is { } link ? DescribeTraffic(link) : "",
            Text.Printable(string.Concat(totals.Lasers.Select(laser => $" laser=[{LaserReport.Describe(laser)}]")))
        );
}
