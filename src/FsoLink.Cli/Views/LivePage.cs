using FsoLink.Dashboard;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Catalog.Lasers;
using FsoLink.Runtime.Control;
using FsoLink.Runtime.Reporting;

namespace FsoLink.Cli.Views;

/// <summary>The dashboard of one run or replay.</summary>
internal sealed class LivePage : IDisposable
{
    private readonly Host _host;
    private readonly CancellationTokenSource _stop;
    private readonly DashboardServer _server;
    private readonly bool _isReplay;

    /// <param name="host">Where the address is printed.</param>
    /// <param name="options">Where to listen.</param>
    /// <param name="parts">The link.</param>
    /// <param name="folder">For recordings.</param>
    /// <param name="capture">The name of what is replayed. Null for a live link.</param>
    /// <param name="mostBitsPerSecond">The payload's rate with no frame lost.</param>
    public LivePage(
        Host host,
        DashboardOptions options,
        LinkParts parts,
        string folder,
        string? capture,
        double mostBitsPerSecond
    )
    {
        _host = host;
        _isReplay = capture is not null;
        _stop = CancellationTokenSource.CreateLinkedTokenSource(host.Stop);
        Controls = new LinkControls(parts, folder);
        string source =
            _isReplay ? "replay"
            : FrontEndPart.Of(parts.Profile).IsSimulated ? "simulated"
            : "hardware";
        var link = new LinkFacts(
            capture ?? parts.Profile.Name,
            LinkSummary.DescribeLink(parts),
            source,
            mostBitsPerSecond,
            !_isReplay && new LaserDesign(parts.Profile).HasDriver
        );
        _server = new DashboardServer(options, Controls, link, _stop.Cancel);
        host.Error.WriteLine($"Dashboard: {_server.Url}{(_isReplay ? " (the replay starts when it is opened)" : "")}");
    }

    public LinkControls Controls { get; }

    /// <summary>Ctrl-C, or the page's laser-off.</summary>
    public CancellationToken Stop => _stop.Token;

    public void Look(LinkSnapshot snapshot) => _server.Look(snapshot);

    public LinkReport Serve(Func<LinkReport> session)
    {
        try
        {
            if (_isReplay)
            {
                _server.FirstVisit.Wait(Stop);
            }

            LinkReport report = session();
            _server.End(report, fault: null);
            return report;
        }
        catch (Exception error)
        {
            _server.End(report: null, error is OperationCanceledException ? null : error);
            throw;
        }
    }

    public void Dispose()
    {
        _server.Dispose();
        _stop.Dispose();
        if (Controls.Recorder?.State is { Error: { } error } recording)
        {
            _host.Error.WriteLine(Text.Printable($"warning: {recording.Path} is cut short. {error}"));
        }
    }
}
