namespace FsoLink.Runtime.LinkLayer.TwoWay.Traffic;

internal enum TrafficEnding
{
    /// <summary>It goes on through a restart of the peer.</summary>
    Never,

    WithPeer,

    /// <summary>It has an end of its own, and fails if it makes no progress.</summary>
    WhenDone,
}

/// <summary>
/// The messages that one end sends and takes. They arrive in order and once each. <see cref="Take"/> is called on the
/// transmitter's thread, and <see cref="TryDeliver"/> on the receiver's.
/// </summary>
internal interface ITraffic
{
    TrafficEnding Ending { get; }

    bool IsDone => false;

    /// <summary>Whether it is making progress that does not show on the air.</summary>
    bool IsBusy => false;

    /// <summary>A message that is this old is given up.</summary>
    long DeadlineSamples => long.MaxValue;

    /// <summary>Packets to send that found no room in its queue, or grew old there.</summary>
    long PacketsDropped => 0;

    /// <summary>Packets that arrived, and that the system would not take.</summary>
    long PacketsRefused => 0;

    /// <summary>What went wrong with it, as a sentence.</summary>
    string? Failure => null;

    /// <summary>A connection has opened. What was on its way in the last one may or may not have arrived.</summary>
    void Restart();

    /// <summary>Writes the next message, if one is ready. It must not wait.</summary>
    Message? Take(Span<byte> bytes, long nowSample);

    /// <summary>False if it has no use for this kind.</summary>
    bool TryDeliver(MessageKind kind, ReadOnlySpan<byte> bytes);
}
