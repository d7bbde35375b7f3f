using System.Buffers.Binary;
using FsoLink.Coding.Scppm;

namespace FsoLink.Modem.Formats.Hpe;

/// <summary>
/// The test payload as an information block. HPE numbers nothing, so the block starts with its own number, by which a
/// receiver that joins late can count errors.
/// </summary>
internal static class TestBlock
{
    public static void Fill(ScppmCode code, long number, Span<byte> block)
    {
        TestPayload.Fill(number, block);
        BinaryPrimitives.WriteUInt32BigEndian(block, (uint)number);
        block[^1] &= (byte)(0xFF << (8 * code.BlockBytes - code.BlockBits));
    }

    /// <summary>Null if it is not a test block.</summary>
    public static long? NumberOf(ScppmCode code, ReadOnlySpan<byte> block)
    {
        uint number = BinaryPrimitives.ReadUInt32BigEndian(block);
        Span<byte> expected = stackalloc byte[block.Length];
        Fill(code, number, expected);
        return block.SequenceEqual(expected) ? number : null;
    }
}
