using FsoLink.Modem.Formats;

namespace FsoLink.Runtime.LinkLayer.TwoWay.Traffic;

/// <summary>Fills the link with numbered test payloads, and checks every byte of those that arrive.</summary>
internal sealed class TestTraffic : ITraffic
{
    private const int MessageBytes = 1500;

    private readonly byte[] _expected = new byte[MessageBytes];
    private long _sent;
    private long _received;
    private long _wrong;

    public TrafficEnding Ending => TrafficEnding.WithPeer;

    public string? Failure => _wrong > 0 ? $"{_wrong} test messages arrived wrong or out of order." : null;

    public void Restart()
    {
        _sent = 0;
        _received = 0;
    }

    public Message? Take(Span<byte> bytes, long nowSample)
    {
        TestPayload.Fill(_sent++, bytes[..MessageBytes]);
        return new Message(MessageKind.Test, MessageBytes, nowSample);
    }

    public bool TryDeliver(MessageKind kind, ReadOnlySpan<byte> bytes)
    {
        if (kind != MessageKind.Test)
        {
            return false;
        }

        TestPayload.Fill(_received++, _expected);
        _wrong += bytes.SequenceEqual(_expected) ? 0 : 1;
        return true;
    }
}
