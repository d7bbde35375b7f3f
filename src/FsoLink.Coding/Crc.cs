using System.IO.Hashing;

namespace FsoLink.Coding;

/// <summary>A check's value is its length in bits.</summary>
internal enum CrcKind
{
    None = 0,
    Crc16 = 16,
    Crc32 = 32,
}

/// <summary>
/// CRC-16/IBM-SDLC (X.25) and CRC-32/ISO-HDLC (Ethernet). Both are reflected, like <see cref="PackedBits"/>.
/// </summary>
internal static class Crc
{
    private static readonly ushort[] Table16 = [.. Enumerable.Range(0, 256).Select(Remainder16)];

    public static uint Compute(CrcKind kind, ReadOnlySpan<byte> bytes)
    {
        if (kind == CrcKind.Crc32)
        {
            return Crc32.HashToUInt32(bytes);
        }

        uint crc = 0xFFFF;
        foreach (byte value in bytes)
        {
            crc = crc >> 8 ^ Table16[(byte)(crc ^ value)];
        }

        return crc ^ 0xFFFF;
    }

    private static ushort Remainder16(int value)
    {
        for (int bit = 0; bit < 8; bit++)
        {
            value = value >> 1 ^ (value & 1) * 0x8408;
        }

        return (ushort)value;
    }
}
