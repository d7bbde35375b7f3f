using FsoLink.Modem.Formats.Adaptive;

namespace FsoLink.Runtime.LinkLayer.TwoWay;

internal enum SegmentState : byte
{
    /// <summary>The receiver lacks it, as far as is known.</summary>
    Missing,

    /// <summary>The sender is waiting to hear of it.</summary>
    InFlight,

    Received,
}

/// <summary>The bytes and states of the segments that one side of a connection holds, by their full numbers.</summary>
internal sealed class SegmentWindow
{
    /// <summary>A quarter of what a 16-bit number can name, so that an old number never passes for a new one.</summary>
    public const int Size = 1 << 14;

    private readonly byte[] _payloads = new byte[Size * Segment.Bytes];
    private readonly byte[] _states = new byte[Size];

    public SegmentState this[long number]
    {
        get => (SegmentState)_states[Place(number)];
        set => _states[Place(number)] = (byte)value;
    }

    public static int Place(long number) => (int)(number & (Size - 1));

    /// <summary>The first full number from <paramref name="least"/> on that ends in these bits.</summary>
    public static long Unwrap(ushort number, long least) => least + (ushort)(number - least);

    public Span<byte> Payload(long number) => _payloads.AsSpan(Place(number) * Segment.Bytes, Segment.Bytes);

    public void Set(long first, long end, SegmentState state)
    {
        for (Span<byte> stretch; first < end; first += stretch.Length)
        {
            stretch = Stretch(first, end);
            stretch.Fill((byte)state);
        }
    }

    /// <summary>The first segment in this state, or the end.</summary>
    public long Find(long first, long end, SegmentState state)
    {
        for (Span<byte> stretch; first < end; first += stretch.Length)
        {
            stretch = Stretch(first, end);
            if (stretch.IndexOf((byte)state) is >= 0 and var index)
            {
                return first + index;
            }
        }

        return end;
    }

    private Span<byte> Stretch(long first, long end) =>
        _states.AsSpan(Place(first), (int)Math.Min(end - first, Size - Place(first)));
}
