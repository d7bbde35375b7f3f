using FsoLink.Modem.Formats.Adaptive;

namespace FsoLink.Runtime.LinkLayer.TwoWay;

/// <summary>How one end of a two-way link behaves. Times are in samples.</summary>
internal sealed record EndSettings(LinkSide Side)
{
    /// <summary>Null to send what the peer asks for.</summary>
    public AdaptiveMode? FixedMode { get; init; }

    public bool Combines { get; init; } = true;

    /// <summary>How long traffic that has an end may make no progress.</summary>
    public long TimeoutSamples { get; init; } = long.MaxValue;

    /// <summary>When to close, whatever the traffic.</summary>
    public long DurationSamples { get; init; } = long.MaxValue;

    /// <summary>How long to go on saying that it is closing, unless the peer says so too.</summary>
    public long LingerSamples { get; init; }

    /// <summary>Of its sessions. An end that starts again must have another.</summary>
    public ulong Seed { get; init; }
}
