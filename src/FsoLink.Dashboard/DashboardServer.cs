using System.Diagnostics.Metrics;
using System.Net;
using System.Net.Sockets;
using FsoLink.Runtime;
using FsoLink.Runtime.Control;
using FsoLink.Runtime.Reporting;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace FsoLink.Dashboard;

/// <param name="Address">What to bind.</param>
/// <param name="Port">Null for the usual one, or any if that is taken.</param>
/// <param name="Token">What every route then asks for.</param>
[Experimental("FsoLinkInternal")]
public sealed record DashboardOptions(IPAddress Address, int? Port, string? Token);

/// <summary>Serves one link's page for as long as the link runs.</summary>
[Experimental("FsoLinkInternal")]
public sealed class DashboardServer : IDisposable
{
    public const int UsualPort = 8470;

    private static readonly TimeSpan FarewellLimit = TimeSpan.FromSeconds(1);

    private readonly LinkControls _controls;
    private readonly StatusBuilder _builder;
    private readonly StatusFeed _feed;
    private readonly Routes _routes;
    private readonly WebApplication _web;
    private readonly Meter _meter;

    /// <param name="options">Where to listen.</param>
    /// <param name="controls">The link's controls.</param>
    /// <param name="link">What the page says of it.</param>
    /// <param name="stopLink">Ends the link as Ctrl-C does, which switches the lasers off first.</param>
    public DashboardServer(DashboardOptions options, LinkControls controls, LinkFacts link, Action stopLink)
    {
        _controls = controls;
        _builder = new StatusBuilder(controls, link);
        _feed = new StatusFeed(new BenchStatus(link, "starting"));
        _routes = new Routes(new Gatekeeper(options.Token), _feed, _builder, controls, stopLink);
        _web = TryListen(options.Address, options.Port ?? UsualPort, out string? problem)
            ?? (options.Port is null ? TryListen(options.Address, 0, out problem) : null)
            ?? throw new SettingsException(
                "The dashboard cannot listen on "
                    + $"{new IPEndPoint(options.Address, options.Port ?? UsualPort)}: {problem}. "
                    + "Choose another port or address."
            );
        bool isAny = options.Address.Equals(IPAddress.Any) || options.Address.Equals(IPAddress.IPv6Any);
        int port = new Uri(_web.Urls.Single()).Port;
        string place = isAny ? $"{Environment.MachineName}:{port}" : new IPEndPoint(options.Address, port).ToString();
        string fragment = options.Token is null ? "" : $"#token={options.Token}";
        Url = $"http://{place}/{fragment}";
        _meter = BenchMeter.Create(_feed);
    }

    public string Url { get; }

    /// <summary>Done once a page or a script has asked for the status.</summary>
    public Task FirstVisit => _routes.FirstVisit;

    public void Look(LinkSnapshot snapshot) => _feed.Publish(_builder.Look(snapshot, _feed.Latest.Status));

    /// <summary>Closes any recording, and tells the pages.</summary>
    public void End(LinkReport? report, Exception? fault)
    {
        _controls.Dispose();
        _feed.Publish(_builder.End(_feed.Latest.Status, report, fault));
    }

    public void Dispose()
    {
        using var limit = new CancellationTokenSource(FarewellLimit);
        _web.StopAsync(limit.Token).GetAwaiter().GetResult();
        ((IDisposable)_web).Dispose();
        _meter.Dispose();
    }

    // The empty builder reads no settings file and no variable, so nothing but our flags can move the address.
    private WebApplication? TryListen(IPAddress address, int port, out string? problem)
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(
            new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory }
        );
        builder.Services.AddSingleton<IHostLifetime, BorrowedLifetime>();
        builder
            .WebHost.UseKestrelCore()
            .ConfigureKestrel(kestrel =>
            {
                kestrel.Listen(address, port);
                kestrel.AddServerHeader = false;
                kestrel.Limits.MaxRequestBodySize = Routes.MaxBodyBytes;
            });
        WebApplication web = builder.Build();
        web.Run(_routes.Serve);
        try
        {
            web.Start();
            problem = null;
            return web;
        }
        catch (Exception error) when (error is IOException or SocketException)
        {
            problem = error.GetBaseException().Message;
            ((IDisposable)web).Dispose();
            return null;
        }
    }

    // The usual lifetime would take over Ctrl-C, which must go on switching the laser off.
    private sealed class BorrowedLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
