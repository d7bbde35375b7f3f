namespace FsoLink.Runtime.LinkLayer.TransferFrames;

/// <summary>The stream of transfer frames, each after its marker, whose bits run most significant first.</summary>
internal static class FrameBits
{
    /// <summary>The attached sync marker.</summary>
    public const uint Marker = 0x1ACFFC1D;

    public const int MarkerBits = 32;

    /// <summary>Up to 32 bits from any place.</summary>
    public static uint Read(ReadOnlySpan<byte> bytes, int first, int count)
    {
        ulong window = 0;
        int end = (first + count + 7) / 8;
        foreach (byte value in bytes[(first / 8)..end])
        {
            window = window << 8 | value;
        }

        return (uint)(window >> (8 * end - first - count) & (1UL << count) - 1);
    }

    /// <summary>Leaves zeros after the last bit, to the end of its byte.</summary>
    public static void Copy(ReadOnlySpan<byte> source, int from, Span<byte> destination, int to, int count)
    {
        for (int end = from + count; from < end; )
        {
            int free = 8 - to % 8;
            int step = Math.Min(free, end - from);
            ref byte value = ref destination[to / 8];
            value = (byte)(value >> free << free | (int)Read(source, from, step) << (free - step));
            from += step;
            to += step;
        }
    }
}
