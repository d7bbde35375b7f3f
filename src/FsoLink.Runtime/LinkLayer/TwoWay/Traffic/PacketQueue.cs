using FsoLink.Modem.Formats.Adaptive;

namespace FsoLink.Runtime.LinkLayer.TwoWay.Traffic;

/// <summary>
/// The packets that wait for the air. It stays short by CoDel (Nichols and Jacobson, "Controlling Queue Delay"): once
/// packets have waited too long for some time, it drops one, and then ever more often, which makes TCP slow down.
/// </summary>
/// <param name="mostWaitSamples">No packet waits longer.</param>
internal sealed class PacketQueue(long mostWaitSamples)
{
    private const int CapacityBytes = 1 << 22;
    private const int CapacityPackets = 8192;

    // The queue is served a frame at a time, so packets wait up to a frame even when it is not too long.
    private static readonly long TargetSamples = AdaptiveFormat.LongestFrameSamples * 3L / 2;
    private static readonly long IntervalSamples = AdaptiveFormat.LongestFrameSamples * 5L;

    private readonly Lock _lock = new();
    private readonly byte[] _ring = new byte[CapacityBytes];
    private readonly Queue<(int Length, long QueuedSample)> _packets = new(CapacityPackets);
    private int _firstByte;
    private int _bytes;
    private long? _nextDropSample;
    private int _dropsInARow;

    public long Dropped { get; private set; }

    public void Add(ReadOnlySpan<byte> packet, long nowSample)
    {
        lock (_lock)
        {
            // The oldest make way, since they are the least use.
            while (_packets.Count == CapacityPackets || _bytes + packet.Length > CapacityBytes)
            {
                Drop();
            }

            int place = (_firstByte + _bytes) % CapacityBytes;
            int beforeWrap = Math.Min(packet.Length, CapacityBytes - place);
            packet[..beforeWrap].CopyTo(_ring.AsSpan(place));
            packet[beforeWrap..].CopyTo(_ring);
            _bytes += packet.Length;
            _packets.Enqueue((packet.Length, nowSample));
        }
    }

    public (int Length, long QueuedSample)? Take(Span<byte> bytes, long nowSample)
    {
        lock (_lock)
        {
            while (_packets.TryPeek(out var packet))
            {
                long waitSamples = nowSample - packet.QueuedSample;
                if (waitSamples > mostWaitSamples || ShouldDrop(waitSamples, nowSample))
                {
                    Drop();
                    continue;
                }

                int beforeWrap = Math.Min(packet.Length, CapacityBytes - _firstByte);
                _ring.AsSpan(_firstByte, beforeWrap).CopyTo(bytes);
                _ring.AsSpan(0, packet.Length - beforeWrap).CopyTo(bytes[beforeWrap..]);
                Remove();
                return packet;
            }

            _nextDropSample = null;
            return null;
        }
    }

    private bool ShouldDrop(long waitSamples, long nowSample)
    {
        if (waitSamples < TargetSamples || _nextDropSample is null)
        {
            _nextDropSample = waitSamples < TargetSamples ? null : nowSample + IntervalSamples;
            _dropsInARow = 0;
            return false;
        }

        if (nowSample < _nextDropSample)
        {
            return false;
        }

        _nextDropSample =
            Math.Max(_nextDropSample.Value, nowSample - TargetSamples)
            + (long)(IntervalSamples / Math.Sqrt(++_dropsInARow));
        return true;
    }

    private void Drop()
    {
        Remove();
        Dropped++;
    }

    private void Remove()
    {
        int length = _packets.Dequeue().Length;
        _firstByte = (_firstByte + length) % CapacityBytes;
        _bytes -= length;
    }
}
