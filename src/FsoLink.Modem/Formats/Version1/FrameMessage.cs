using System.Buffers.Binary;
using System.Runtime.InteropServices;
using FsoLink.Coding;

namespace FsoLink.Modem.Formats.Version1;

/// <summary>A frame before coding: payload, CRC-32, and zeros up to a whole number of codewords.</summary>
internal sealed class FrameMessage(FrameFormat format)
{
    // One word in front holds the sequence number, so that the CRC covers it in a single pass.
    private readonly ulong[] _words = new ulong[1 + PackedBits.Words(format.MessageBits)];
    private readonly ulong[] _codewordMessage = new ulong[PackedBits.Words(format.Code.MessageBits)];
    private readonly ulong[] _codeword = new ulong[PackedBits.Words(format.Code.CodeBits)];

    public Span<ulong> Bits => _words.AsSpan(1);

    public Span<byte> Payload => MemoryMarshal.AsBytes(Bits)[..format.PayloadBytes];

    /// <summary>Whether only zeros follow the CRC, which does not cover them.</summary>
    public bool HasCleanPadding => !AfterPayload[sizeof(uint)..].ContainsAnyExcept((byte)0);

    private Span<byte> AfterPayload => MemoryMarshal.AsBytes(Bits)[format.PayloadBytes..];

    /// <summary>Writes the CRC for the payload as it stands. The kind costs no bits: it is XORed in.</summary>
    public void Seal(long frameNumber, PayloadKind kind)
    {
        AfterPayload.Clear();
        BinaryPrimitives.WriteUInt32LittleEndian(AfterPayload, Checksum(frameNumber) ^ (uint)kind);
    }

    /// <summary>The payload's kind, or null if the CRC fails.</summary>
    public PayloadKind? Verify(long frameNumber)
    {
        uint residue = BinaryPrimitives.ReadUInt32LittleEndian(AfterPayload) ^ Checksum(frameNumber);
        return residue <= (uint)PayloadKind.Trailer ? (PayloadKind)residue : null;
    }

    public void Encode(Span<ulong> body)
    {
        IBlockCode code = format.Code;
        if (format.Codewords == 1)
        {
            code.Encode(Bits, body);
            return;
        }

        for (int i = 0; i < format.Codewords; i++)
        {
            PackedBits.Copy(Bits, i * code.MessageBits, code.MessageBits, _codewordMessage, 0);
            code.Encode(_codewordMessage, _codeword);
            PackedBits.Copy(_codeword, 0, code.CodeBits, body, i * code.CodeBits);
        }
    }

    /// <summary>Takes its codewords' messages, each of which starts a word.</summary>
    public void Join(ReadOnlySpan<ulong> messages)
    {
        for (int i = 0; i < format.Codewords; i++)
        {
            PackedBits.Copy(
                messages[(i * _codewordMessage.Length)..],
                0,
                format.Code.MessageBits,
                Bits,
                i * format.Code.MessageBits
            );
        }
    }

    private uint Checksum(long frameNumber)
    {
        _words[0] = (ulong)(frameNumber & FrameHeader.SequenceMask);
        return Crc.Compute(
            CrcKind.Crc32,
            MemoryMarshal.AsBytes(_words.AsSpan())[..(sizeof(ulong) + format.PayloadBytes)]
        );
    }
}
