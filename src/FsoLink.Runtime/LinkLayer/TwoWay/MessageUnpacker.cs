using FsoLink.Runtime.LinkLayer.TwoWay.Traffic;

namespace FsoLink.Runtime.LinkLayer.TwoWay;

/// <summary>
/// Puts messages together from segments in order. What the air brings is not trusted to be well formed.
/// </summary>
internal sealed class MessageUnpacker(ITraffic traffic, DirectionMeter meter)
{
    private readonly byte[] _bytes = new byte[Message.MostBytes];
    private MessageKind _kind;
    private int _length;

    /// <summary>Those that the traffic took.</summary>
    public long Messages { get; private set; }

    /// <summary>The kind of the last that it had no use for.</summary>
    public MessageKind Unwanted { get; private set; }

    /// <summary>Segments are missing here, so the message that they cut is dropped.</summary>
    public void Reset() => _kind = MessageKind.None;

    public void Unpack(ReadOnlySpan<byte> segment)
    {
        while (segment.Length >= Fragment.Bytes && Fragment.Read(segment) is { IsPadding: false } fragment)
        {
            segment = segment[Fragment.Bytes..];
            if (fragment.Length > segment.Length)
            {
                Reset();
                return;
            }

            Add(fragment, segment[..fragment.Length]);
            segment = segment[fragment.Length..];
        }
    }

    private void Add(Fragment fragment, ReadOnlySpan<byte> bytes)
    {
        if (fragment.IsFirst)
        {
            _kind = fragment.Kind;
            _length = 0;
        }

        if (fragment.Kind != _kind || !bytes.TryCopyTo(_bytes.AsSpan(_length)))
        {
            Reset();
            return;
        }

        _length += bytes.Length;
        if (fragment.IsLast)
        {
            Deliver();
            Reset();
        }
    }

    private void Deliver()
    {
        if (traffic.TryDeliver(_kind, _bytes.AsSpan(0, _length)))
        {
            Messages++;
            meter.Bytes += _kind.IsUsers() ? _length : 0;
        }
        else
        {
            Unwanted = _kind;
        }
    }
}
