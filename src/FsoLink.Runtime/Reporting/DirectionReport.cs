using System.Text.Json.Nodes;
using FsoLink.Modem.Formats.Adaptive;
using FsoLink.Runtime.LinkLayer.TwoWay;

namespace FsoLink.Runtime.Reporting;

/// <summary>What a two-way link carried in one direction. A figure that only the far end could know is null.</summary>
[Experimental("FsoLinkInternal")]
public sealed record DirectionReport(LinkSide From)
{
    private static readonly (string Name, double Share)[] Quantiles =
    [
        ("p50", 0.5),
        ("p90", 0.9),
        ("p99", 0.99),
        ("max", 1),
    ];

    public string Name => From == LinkSide.A ? "a to b" : "b to a";

    public long Bytes { get; init; }

    public double GoodputBitsPerSecond { get; init; }

    public long Segments { get; init; }

    public long Retransmissions { get; init; }

    public long? Combined { get; init; }

    public long PacketsDropped { get; init; }

    /// <summary>Of the last frame that had segments.</summary>
    public AdaptiveMode? Mode { get; init; }

    /// <summary>
    /// The share of the time in each mode that was used, the largest first. Frames with no segment are idle.
    /// </summary>
    public (string Name, double Share)[] ModeShares { get; init; } = [];

    /// <summary>
    /// From entering the link to being acknowledged: the median, the 90th and 99th percentiles, and the most.
    /// </summary>
    public double?[] LatencySeconds { get; init; } = [];

    /// <param name="sender">Null if it is at the far end.</param>
    /// <param name="receiver">Likewise.</param>
    /// <param name="sampleRate">Of the ends' clocks.</param>
    internal static DirectionReport Of(LinkEnd? sender, LinkEnd? receiver, double sampleRate)
    {
        DirectionMeter onAir = sender?.Sent ?? receiver!.Received;
        long bytes = (receiver?.Received ?? onAir).Bytes;
        double seconds = (receiver ?? sender!).Lifetime.OpenSamples / sampleRate;
        return new DirectionReport(sender?.Side ?? (receiver!.Side == LinkSide.A ? LinkSide.B : LinkSide.A))
        {
            Bytes = bytes,
            GoodputBitsPerSecond = seconds > 0 ? 8 * bytes / seconds : 0,
            Segments = onAir.Segments,
            Retransmissions = onAir.Retransmissions,
            Combined = receiver?.Received.Combined,
            PacketsDropped =
                onAir.PacketsDropped + (sender?.Traffic.PacketsDropped ?? 0) + (receiver?.Traffic.PacketsRefused ?? 0),
            Mode = onAir.Mode,
            ModeShares = SharesOf(onAir),
            LatencySeconds = Array.ConvertAll(Quantiles, quantile =>
                onAir.Latency.QuantileSamples(quantile.Share) / sampleRate
            ),
        };
    }

    internal JsonObject ModeSharesToJson() =>
        new(ModeShares.Select(mode => KeyValuePair.Create(mode.Name, JsonOutput.Number(mode.Share))));

    internal JsonObject ToJson() =>
        new()
        {
            ["from"] = From == LinkSide.A ? "a" : "b",
            ["bytes"] = Bytes,
            ["goodputBitsPerSecond"] = JsonOutput.Number(GoodputBitsPerSecond),
            ["segments"] = Segments,
            ["retransmissions"] = Retransmissions,
            ["combined"] = Combined,
            ["packetsDropped"] = PacketsDropped,
            ["latencySeconds"] = new JsonObject(
                Quantiles.Zip(LatencySeconds, (quantile, seconds) =>
                    KeyValuePair.Create(quantile.Name, JsonOutput.Number(seconds))
                )
            ),
            ["modeShares"] = ModeSharesToJson(),
        };

    private static (string, double)[] SharesOf(DirectionMeter meter)
    {
        (string Name, long Samples)[] times =
        [
            .. AdaptiveMode.All.Select(mode => (mode.Name, meter.ModeSamples[mode.Index])),
            ("idle", meter.IdleSamples),
        ];
        double allSamples = times.Sum(time => time.Samples);
        return
        [
            .. times
                .Where(time => time.Samples > 0)
                .OrderByDescending(time => time.Samples)
                .Select(time => (time.Name, time.Samples / allSamples)),
        ];
    }
}
