using System.Net;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace FsoLink.Tests.Dashboard;

/// <summary>The tool as a process of its own, with its dashboard on a free port of the loopback.</summary>
internal sealed partial class ServedLink : IDisposable
{
    /// <summary>A link that leaves the cores to the browser.</summary>
    public const string Slow = "run --seed 1 --set frontEnd.sampleRate=500kS/s";

    private readonly HttpClient _client = new(new SocketsHttpHandler { UseProxy = false });

    public ServedLink(Scratch scratch, string words)
    {
        string log = scratch[Path.GetRandomFileName()];
        Child = new ChildProcess(
            scratch.Folder,
            $"exec env --default-signal \"$FSOLINK\" {words} --dashboard 0 --json 2> '{log}'"
        );
        ChildProcess.WaitUntil(() =>
            File.Exists(log) && File.ReadAllText(log).Contains('\n', StringComparison.Ordinal)
        );
        Url = Address().Match(File.ReadAllText(log)) is { Success: true } match
            ? new Uri(match.Value)
            : throw new InvalidOperationException(File.ReadAllText(log));
    }

    public ChildProcess Child { get; }

    public Uri Url { get; }

    public (HttpStatusCode Status, JsonNode Json) Ask(
        HttpMethod method,
        string route,
        string? body = null,
        params (string Name, string Value)[] headers
    )
    {
        using var request = new HttpRequestMessage(method, new Uri(Url, route))
        {
            Content = body is null ? null : new StringContent(body),
        };
        Array.ForEach(headers, header => request.Headers.TryAddWithoutValidation(header.Name, header.Value));
        using HttpResponseMessage response = _client.Send(request);
        return (response.StatusCode, JsonNode.Parse(response.Content.ReadAsStream())!);
    }

    public (HttpStatusCode Status, JsonNode Json) Post(string route, string? body = null) =>
        Ask(HttpMethod.Post, "api/" + route, body);

    public JsonNode Await(Func<JsonNode, bool> condition)
    {
        JsonNode? status = null;
        ChildProcess.WaitUntil(() =>
        {
            Thread.Sleep(30);
            return condition(status = Ask(HttpMethod.Get, "api/status").Json);
        });
        return status!;
    }

    public JsonNode AwaitSeconds(double seconds) => Await(status => (double)status["seconds"]! >= seconds);

    public void Dispose()
    {
        _client.Dispose();
        Child.Dispose();
    }

    [GeneratedRegex(@"http://\S+")]
    private static partial Regex Address();
}
