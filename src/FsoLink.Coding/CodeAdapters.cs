using System.Buffers;
using System.Runtime.InteropServices;

namespace FsoLink.Coding;

/// <summary>Joins the library's codes, with a byte for each bit, to a link's, which pack their bits.</summary>
[Experimental("FsoLinkInternal")]
public static class CodeAdapters
{
    // For each byte, its eight bits as eight bytes.
    private static readonly ulong[] Spread = [.. Enumerable.Range(0, 256).Select(SpreadBits)];

    public static BlockCode Unpacked(IBlockCode code) =>
        code is PackedCode packed ? packed.Inner : new UnpackedCode(code);

    public static IBlockCode Packed(BlockCode code) =>
        code is UnpackedCode unpacked ? unpacked.Inner : new PackedCode(code);

    private static ulong SpreadBits(int value)
    {
        ulong spread = 0;
        for (int bit = 0; bit < 8; bit++)
        {
            spread |= (ulong)(value >> bit & 1) << (8 * bit);
        }

        return spread;
    }

    private static void Unpack(ReadOnlySpan<ulong> packed, Span<byte> bits)
    {
        ReadOnlySpan<byte> bytes = MemoryMarshal.AsBytes(packed);
        Span<ulong> groups = MemoryMarshal.Cast<byte, ulong>(bits);
        for (int group = 0; group < groups.Length; group++)
        {
            groups[group] = Spread[bytes[group]];
        }

        for (int bit = 8 * groups.Length; bit < bits.Length; bit++)
        {
            bits[bit] = PackedBits.Get(packed, bit) ? (byte)1 : (byte)0;
        }
    }

    private static void Pack(ReadOnlySpan<byte> bits, Span<ulong> packed)
    {
        packed[..PackedBits.Words(bits.Length)].Clear();
        for (int bit = 0; bit < bits.Length; bit++)
        {
            packed[bit / 64] |= (ulong)(bits[bit] & 1) << (bit % 64);
        }
    }

    private sealed class UnpackedCode(IBlockCode inner) : BlockCode(inner.MessageBits, inner.CodeBits)
    {
        public IBlockCode Inner => inner;

        public override BlockDecoder CreateDecoder() => new UnpackedDecoder(this, inner.CreateDecoder());

        protected override void EncodeWord(ReadOnlySpan<byte> message, Span<byte> codeword)
        {
            Span<ulong> packedMessage = stackalloc ulong[PackedBits.Words(MessageBits)];
            Span<ulong> packedCodeword = stackalloc ulong[PackedBits.Words(CodeBits)];
            Pack(message, packedMessage);
            inner.Encode(packedMessage, packedCodeword);
            Unpack(packedCodeword, codeword);
        }
    }

    private sealed class UnpackedDecoder(BlockCode code, IBlockDecoder inner) : BlockDecoder(code)
    {
        private readonly int _messageBits = code.MessageBits;
        private readonly ulong[] _packed = new ulong[inner.BatchSize * PackedBits.Words(code.MessageBits)];

        private protected override int BatchSize => inner.BatchSize;

        protected override void DecodeWord(ReadOnlySpan<float> llrs, Span<byte> message) => DecodeBatch(llrs, message);

        private protected override void DecodeBatch(ReadOnlySpan<float> llrs, Span<byte> messages)
        {
            int count = messages.Length / _messageBits;
            int stride = PackedBits.Words(_messageBits);
            inner.DecodeAll(llrs, count, _packed.AsSpan(0, count * stride));
            for (int word = 0; word < count; word++)
            {
                Unpack(_packed.AsSpan(word * stride, stride), messages.Slice(word * _messageBits, _messageBits));
            }
        }
    }

    private sealed class PackedCode(BlockCode inner) : IBlockCode
    {
        public BlockCode Inner => inner;

        public int MessageBits => inner.MessageBits;

        public int CodeBits => inner.CodeBits;

        public void Encode(ReadOnlySpan<ulong> message, Span<ulong> codeword)
        {
            byte[] rented = ArrayPool<byte>.Shared.Rent(MessageBits + CodeBits);
            Span<byte> messageBits = rented.AsSpan(0, MessageBits);
            Span<byte> codewordBits = rented.AsSpan(MessageBits, CodeBits);
            Unpack(message, messageBits);
            codewordBits.Clear();
            inner.Encode(messageBits, codewordBits);
            Pack(codewordBits, codeword);
            ArrayPool<byte>.Shared.Return(rented);
        }

        public IBlockDecoder CreateDecoder() => new PackedDecoder(inner.CreateDecoder(), MessageBits, CodeBits);
    }

    private sealed class PackedDecoder(BlockDecoder inner, int messageBits, int codeBits) : IBlockDecoder
    {
        private readonly byte[] _bits = new byte[messageBits];

        public void Decode(ReadOnlySpan<float> llrs, Span<ulong> message)
        {
            inner.Decode(llrs[..codeBits], _bits);
            Pack(_bits, message);
        }
    }
}
