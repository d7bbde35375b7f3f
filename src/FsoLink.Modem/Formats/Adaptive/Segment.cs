using System.Buffers.Binary;
using System.Runtime.InteropServices;
using FsoLink.Coding;
using FsoLink.Coding.Ldpc;

namespace FsoLink.Modem.Formats.Adaptive;

/// <summary>The unit that is coded, checked and sent again: 508 bytes and a CRC-32, in one codeword.</summary>
[Experimental("FsoLinkInternal")]
public sealed class Segment
{
    public const int Bytes = RateCompatibleCode.MessageBits / 8 - sizeof(uint);
    public const int MostCodeBits = RateCompatibleCode.MostColumns * RateCompatibleCode.ColumnBits;

    // One word in front names the segment, so that the CRC covers that in a single pass.
    private readonly ulong[] _words = new ulong[1 + PackedBits.Words(MostCodeBits)];

    internal Span<byte> Payload => MemoryMarshal.AsBytes(Message)[..Bytes];

    internal Span<ulong> Message => _words.AsSpan(1, PackedBits.Words(RateCompatibleCode.MessageBits));

    private Span<byte> Check => MemoryMarshal.AsBytes(Message)[Bytes..];

    /// <summary>Seals the payload as it stands. The codeword is valid until the next call.</summary>
    internal Span<ulong> Encode(int session, ushort number, AdaptiveMode mode)
    {
        BinaryPrimitives.WriteUInt32LittleEndian(Check, Checksum(session, number));
        Span<ulong> codeword = _words.AsSpan(1, PackedBits.Words(mode.SegmentBits));
        RateCompatibleCode.Encode(codeword);
        return codeword;
    }

    internal bool Holds(int session, ushort number) =>
        BinaryPrimitives.ReadUInt32LittleEndian(Check) == Checksum(session, number);

    private uint Checksum(int session, ushort number)
    {
        _words[0] = (ulong)session << 32 | number;
        return Crc.Compute(CrcKind.Crc32, MemoryMarshal.AsBytes(_words.AsSpan())[..(sizeof(ulong) + Bytes)]);
    }
}
