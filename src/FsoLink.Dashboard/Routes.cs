using System.Text.Json;
using System.Text.Json.Serialization;
using FsoLink.Runtime;
using FsoLink.Runtime.Control;
using Microsoft.AspNetCore.Http;

namespace FsoLink.Dashboard;

/// <summary>The JSON routes, which the page and scripts share.</summary>
internal sealed class Routes(
    Gatekeeper gatekeeper,
    StatusFeed feed,
    StatusBuilder builder,
    LinkControls controls,
    Action stopLink
)
{
    public const int MaxBodyBytes = 4096;

    private const int MaxViewers = 32;

    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(0.25);
    private static readonly TimeSpan LaserOffLimit = TimeSpan.FromSeconds(15);
    private static readonly JsonSerializerOptions Strict = new(JsonSerializerDefaults.Web)
    {
        UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
        NumberHandling = JsonNumberHandling.Strict,
    };

    private readonly TaskCompletionSource _firstVisit = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private int _viewers;

    public Task FirstVisit => _firstVisit.Task;

    private BenchStatus Now => builder.WithControls(feed.Latest.Status);

    public async Task Serve(HttpContext context)
    {
        IHeaderDictionary headers = context.Response.Headers;
        headers.ContentSecurityPolicy =
            "default-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'";
        headers.XContentTypeOptions = "nosniff";
        headers.CacheControl = "no-store";
        headers["Referrer-Policy"] = "same-origin";
        try
        {
            if (gatekeeper.Refusal(context.Request) is var (status, reason))
            {
                await Refuse(context, status, reason);
            }
            else if (!await PageFiles.TryServe(context))
            {
                await Route(context);
            }
        }
        catch (Exception error)
            when (!context.Response.HasStarted
                && error is SettingsException or IOException or UnauthorizedAccessException
            )
        {
            await Refuse(
                context,
                error is BadHttpRequestException bad ? bad.StatusCode
                    : error is SettingsException ? 400
                    : 500,
                error.Message
            );
        }
    }

    private static Task Refuse(HttpContext context, int status, string reason)
    {
        context.Response.StatusCode = status;
        return context.Response.WriteAsJsonAsync(new { Error = reason }, BenchStatus.Json);
    }

    private static async Task<T> Body<T>(HttpContext context, string fields)
    {
        using var text = new MemoryStream();
        await context.Request.Body.CopyToAsync(text, context.RequestAborted);
        try
        {
            return JsonSerializer.Deserialize<T>(text.Length == 0 ? "{}"u8 : text.ToArray(), Strict)
                ?? throw new JsonException();
        }
        catch (JsonException error)
        {
            throw new SettingsException(
                $"The body must be a JSON object with any of {fields}, and nothing else.",
                error
            );
        }
    }

    private async Task Route(HttpContext context)
    {
        switch (context.Request.Method, context.Request.Path.Value)
        {
            case ("GET", "/api/events"):
                await Stream(context);
                return;
            case ("GET", "/api/status"):
                _firstVisit.TrySetResult();
                break;
            case ("POST", "/api/laser-off"):
                stopLink();
                await UntilEnded();
                break;
            case ("POST", "/api/counters/reset"):
                builder.ResetCounters();
                break;
            case ("POST", "/api/controls"):
                Change change = await Body<Change>(
                    context,
                    "the numbers driveLevel, snrDb, rytovVariance and signalPhotons"
                );
                controls.Change(change.DriveLevel, change.SnrDb, change.RytovVariance, change.SignalPhotons);
                break;
            case ("POST", "/api/recording/start"):
                Take take = await Body<Take>(context, "the text name and the number secondsBefore");
                (controls.Recorder ?? throw new SettingsException("The link has not started.")).Start(
                    take.Name,
                    take.SecondsBefore ?? RollingRecorder.SecondsBefore
                );
                break;
            case ("POST", "/api/recording/stop"):
                // It waits for the disk, and must not keep laser-off from a pool thread.
                await Task.Factory.StartNew(
                    () => controls.Recorder?.Stop(),
                    CancellationToken.None,
                    TaskCreationOptions.LongRunning,
                    TaskScheduler.Default
                );
                break;
            default:
                await Refuse(
                    context,
                    StatusCodes.Status404NotFound,
                    "There is no such route for this method. Status and events take GET, and the controls POST."
                );
                return;
        }

        await context.Response.WriteAsJsonAsync(Now, BenchStatus.Json);
    }

    private async Task UntilEnded()
    {
        Task limit = Task.Delay(LaserOffLimit);
        while (
            feed.Latest is { Status.State: not "ended" } edition && await Task.WhenAny(edition.Outdated, limit) != limit
        ) { }
    }

    private async Task Stream(HttpContext context)
    {
        try
        {
            if (Interlocked.Increment(ref _viewers) > MaxViewers)
            {
                await Refuse(
                    context,
                    StatusCodes.Status503ServiceUnavailable,
                    $"There are {MaxViewers} pages open already."
                );
                return;
            }

            _firstVisit.TrySetResult();
            context.Response.ContentType = "text/event-stream";
            for (
                StatusFeed.Edition edition = feed.Latest;
                !context.RequestAborted.IsCancellationRequested;
                edition = feed.Latest
            )
            {
                // Before the first look nothing is published, but a laser may be ramping. After it, silence must mean
                // that something is wrong.
                bool isEarly = edition.Status is { Totals: null, State: not "ended" };
                await context.Response.Body.WriteAsync(
                    (byte[])[.. "data: "u8, .. isEarly ? new StatusFeed.Edition(Now).Json : edition.Json, .. "\n\n"u8],
                    context.RequestAborted
                );
                if (edition.Status.State == "ended")
                {
                    return;
                }

                await (isEarly ? Task.WhenAny(edition.Outdated, Task.Delay(Heartbeat)) : edition.Outdated).WaitAsync(
                    context.RequestAborted
                );
            }
        }
        catch (OperationCanceledException)
        {
            // The page has gone.
        }
        finally
        {
            Interlocked.Decrement(ref _viewers);
        }
    }

    private sealed record Change(double? DriveLevel, double? SnrDb, double? RytovVariance, double? SignalPhotons);

    private sealed record Take(string? Name, double? SecondsBefore);
}
