namespace FsoLink.Coding.Scppm;

/// <summary>
/// What is done to a block before the outer code: it is randomised, and gets a CRC and a tail of zeros.
/// </summary>
internal static class InformationBlock
{
    public const int CrcBits = 32;

    private const uint Polynomial = 0x20044009;
    private const int RandomiserPeriod = 255;

    private static readonly uint[] Remainders = [.. Enumerable.Range(0, 256).Select(top => Shift((uint)top << 24, 8))];

    // The bits repeat after 255, and so do the bytes.
    private static readonly byte[] Randomiser = ListRandomiser();

    /// <summary>Writes the encoder's whole input.</summary>
    public static void Seal(ReadOnlySpan<byte> block, int bits, Span<byte> input)
    {
        input.Clear();
        Randomise(block, bits, input);
        uint crc = Crc(input, bits);
        for (int bit = 0; bit < CrcBits; bit++)
        {
            int place = bits + bit;
            input[place >> 3] |= (byte)((crc >> (31 - bit) & 1) << (~place & 7));
        }
    }

    /// <summary>The inverse of <see cref="Seal"/>. True if the CRC holds.</summary>
    public static bool Open(ReadOnlySpan<byte> input, int bits, Span<byte> block)
    {
        Randomise(input, bits, block);
        return Crc(input, bits + CrcBits) == 0;
    }

    /// <summary>The register starts as all ones. Nothing is reflected or inverted.</summary>
    public static uint Crc(ReadOnlySpan<byte> bytes, int bits)
    {
        uint crc = uint.MaxValue;
        foreach (byte value in bytes[..(bits / 8)])
        {
            crc = crc << 8 ^ Remainders[crc >> 24 ^ value];
        }

        int rest = bits % 8;
        return rest == 0 ? crc : Shift(crc ^ (uint)(bytes[bits / 8] & LeadingBits(rest)) << 24, rest);
    }

    private static int LeadingBits(int count) => 0xFF00 >> count & 0xFF;

    private static void Randomise(ReadOnlySpan<byte> source, int bits, Span<byte> destination)
    {
        int bytes = (bits + 7) / 8;
        for (int i = 0; i < bytes; i++)
        {
            destination[i] = (byte)(source[i] ^ Randomiser[i % RandomiserPeriod]);
        }

        destination[bytes - 1] &= (byte)LeadingBits(bits - 8 * (bytes - 1));
    }

    private static uint Shift(uint register, int bits)
    {
        for (int bit = 0; bit < bits; bit++)
        {
            register = register << 1 ^ (register >> 31) * Polynomial;
        }

        return register;
    }

    // p[i + 8] = p[i + 7] ^ p[i + 5] ^ p[i + 3] ^ p[i], from eight ones.
    private static byte[] ListRandomiser()
    {
        var bytes = new byte[RandomiserPeriod];
        int window = 0xFF;
        foreach (ref byte value in bytes.AsSpan())
        {
            value = (byte)window;
            for (int bit = 0; bit < 8; bit++)
            {
                window = window << 1 | (window ^ window >> 2 ^ window >> 4 ^ window >> 7) & 1;
            }
        }

        return bytes;
    }
}
