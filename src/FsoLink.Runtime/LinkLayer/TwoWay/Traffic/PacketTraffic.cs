using FsoLink.Hardware.Network;

namespace FsoLink.Runtime.LinkLayer.TwoWay.Traffic;

/// <summary>
/// Carries a port's packets. Each may spend half of its deadline in the queue, and the rest on the air.
/// </summary>
internal sealed class PacketTraffic(IPacketPort port, LinkClock clock, long deadlineSamples) : ITraffic
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(50);

    private readonly PacketQueue _queue = new(deadlineSamples / 2);
    private readonly MessageKind _kind = port.CarriesIp ? MessageKind.IpPacket : MessageKind.Datagram;

    public TrafficEnding Ending => TrafficEnding.Never;

    public long DeadlineSamples => deadlineSamples;

    public long PacketsDropped => _queue.Dropped;

    public long PacketsRefused { get; private set; }

    /// <summary>Queues the port's packets on the calling thread, until it is told to stop.</summary>
    public void Listen(Func<bool> shouldStop)
    {
        var packet = new byte[IPacketPort.MostBytes];
        while (!shouldStop())
        {
            if (port.Read(packet, PollInterval) is { } length)
            {
                _queue.Add(packet.AsSpan(0, length), clock.Samples);
            }
        }
    }

    public void Restart() { }

    public Message? Take(Span<byte> bytes, long nowSample) =>
        _queue.Take(bytes, nowSample) is var (length, queuedSample) ? new Message(_kind, length, queuedSample) : null;

    public bool TryDeliver(MessageKind kind, ReadOnlySpan<byte> bytes)
    {
        if (kind == _kind && !port.TryWrite(bytes))
        {
            PacketsRefused++;
        }

        return kind == _kind;
    }
}
