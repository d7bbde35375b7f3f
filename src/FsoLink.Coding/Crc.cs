using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace FsoLink.Coding;

/// <summary>A check's value is its length in bits.</summary>
[Experimental("FsoLinkInternal")]
public enum CrcKind
{
    None = 0,
    Crc16 = 16,
    Crc32 = 32,
}

/// <summary>
/// CRC-16/IBM-SDLC (X.25) and CRC-32/ISO-HDLC (Ethernet). Both are reflected, like <see cref="PackedBits"/>.
/// </summary>
[Experimental("FsoLinkInternal")]
public static class Crc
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

    /// <summary>Writes after the first bits their check, for which zeros pad them to whole bytes.</summary>
    public static void Append(CrcKind kind, Span<ulong> bits, int messageBits)
    {
        if (kind != CrcKind.None)
        {
            PackedBits.Write(bits, messageBits, (int)kind, ClearAndCompute(kind, bits, messageBits));
        }
    }

    /// <summary>Clears the check that follows the first bits. True if it held, or there is none.</summary>
    public static bool Strip(CrcKind kind, Span<ulong> bits, int messageBits) =>
        kind == CrcKind.None
        || PackedBits.Read(bits, messageBits, (int)kind) == ClearAndCompute(kind, bits, messageBits);

    private static uint ClearAndCompute(CrcKind kind, Span<ulong> bits, int messageBits)
    {
        PackedBits.Write(bits, messageBits, (int)kind, 0);
        return Compute(kind, MemoryMarshal.AsBytes(bits)[..((messageBits + 7) / 8)]);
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
