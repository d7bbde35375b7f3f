using FsoLink.Runtime.LinkLayer.TwoWay.Traffic;

namespace FsoLink.Runtime.LinkLayer.TwoWay;

/// <summary>What one segment holds.</summary>
/// <param name="QueuedSample">When its oldest message entered the link.</param>
/// <param name="UserBytes">Without the link's own.</param>
/// <param name="Packets">How many packets end in it.</param>
internal readonly record struct SegmentContents(long QueuedSample, int UserBytes, int Packets);

/// <summary>
/// Cuts the traffic's messages into fragments, and fills segments with them. It never waits for more.
/// </summary>
internal sealed class MessagePacker(ITraffic traffic, LinkClock clock)
{
    private readonly byte[] _bytes = new byte[Message.MostBytes];
    private Message? _current;
    private int _packedBytes;

    public void Reset() => _current = null;

    /// <summary>Null if there is nothing to send.</summary>
    public SegmentContents? Pack(Span<byte> segment)
    {
        SegmentContents? contents = null;
        while (segment.Length > Fragment.Bytes && Current() is { } message)
        {
            int length = Math.Min(message.Length - _packedBytes, segment.Length - Fragment.Bytes);
            bool isLast = _packedBytes + length == message.Length;
            new Fragment(length, IsFirst: _packedBytes == 0, isLast, message.Kind).Write(segment);
            _bytes.AsSpan(_packedBytes, length).CopyTo(segment[Fragment.Bytes..]);
            segment = segment[(Fragment.Bytes + length)..];
            _packedBytes += length;
            _current = isLast ? null : message;

            SegmentContents before = contents ?? new SegmentContents(message.QueuedSample, 0, 0);
            contents = before with
            {
                UserBytes = before.UserBytes + (isLast && message.Kind.IsUsers() ? message.Length : 0),
                Packets = before.Packets + (isLast && message.Kind.IsPacket() ? 1 : 0),
            };
        }

        segment.Clear();
        return contents;
    }

    private Message? Current()
    {
        if (_current is null)
        {
            _current = traffic.Take(_bytes, clock.Samples);
            _packedBytes = 0;
        }

        return _current;
    }
}
