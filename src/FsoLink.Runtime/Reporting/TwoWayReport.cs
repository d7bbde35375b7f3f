using System.Text.Json.Nodes;
using FsoLink.Modem.Formats.Adaptive;

namespace FsoLink.Runtime.Reporting;

/// <summary>What a two-way link carried, beside what its receiver measured of the air.</summary>
/// <param name="Directions">From a to b, then from b to a.</param>
[Experimental("FsoLinkInternal")]
public sealed record TwoWayReport(DirectionReport[] Directions)
{
    /// <summary>Null on the simulated bench, which holds both.</summary>
    public LinkSide? Side { get; init; }

    public bool IsConnected { get; init; }

    /// <summary>How many times a connection was opened again, after a restart of the peer.</summary>
    public long Reconnections { get; init; }

    /// <summary>Why the link did not do its work, as a sentence. It is judged when the link has ended.</summary>
    public string? Failure { get; init; }

    /// <summary>
    /// The direction that delivered more, which the figures at the top of a result are of. A near tie goes to a.
    /// </summary>
    public DirectionReport Busier => Directions[1].Bytes > 1.1 * Directions[0].Bytes ? Directions[1] : Directions[0];

    public long Retransmissions => Directions.Sum(direction => direction.Retransmissions);

    public long PacketsDropped => Directions.Sum(direction => direction.PacketsDropped);

    /// <summary>The numeric JSON fields that only a two-way link has.</summary>
    internal static IReadOnlyList<(string Name, Func<LinkReport, double?> Read)> Figures { get; } =
    [
        ("retransmissions", report => report.TwoWay?.Retransmissions),
        ("packetsDropped", report => report.TwoWay?.PacketsDropped),
        ("reconnections", report => report.TwoWay?.Reconnections),
        ("latencyP50Seconds", report => report.TwoWay?.Busier.LatencySeconds[0]),
        ("latencyP90Seconds", report => report.TwoWay?.Busier.LatencySeconds[1]),
        ("latencyP99Seconds", report => report.TwoWay?.Busier.LatencySeconds[2]),
        ("latencyMaxSeconds", report => report.TwoWay?.Busier.LatencySeconds[3]),
    ];

    internal void AddTo(JsonObject json, LinkReport report)
    {
        foreach ((string name, Func<LinkReport, double?> read) in Figures)
        {
            json[name] = JsonOutput.Number(read(report));
        }

        json["modeShares"] = Busier.ModeSharesToJson();
        json["directions"] = JsonOutput.Array(Directions, direction => direction.ToJson());
        json["end"] = Side?.ToString().ToLowerInvariant();
        json["failure"] = Failure;
    }
}
