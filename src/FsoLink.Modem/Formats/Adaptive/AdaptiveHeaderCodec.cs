using System.Numerics.Tensors;
using FsoLink.Coding;
using FsoLink.Coding.Polar;
using FsoLink.Coding.Polar.Construction;
using FsoLink.Modem.Formats.Version1;

namespace FsoLink.Modem.Formats.Adaptive;

/// <summary>The header's own code: 288 bits and a CRC-32 in a polar code of length 512.</summary>
internal sealed class AdaptiveHeaderCodec
{
    public const int CodeBits = 512;

    private const int Version = 2;
    private const int VersionBits = 4;
    private const int SegmentNumberBits = 16;
    private const int CountBits = 6;
    private const int FixedWords = 2;
    private const int MessageBits = 64 * FixedWords + ControlField.Bits;
    private const int MessageWords = 5;
    private const ulong WhiteningSeed = 8;

    private static readonly PolarDecoding Decoding = new(ListSize: 8, Adaptive: true);

    private static readonly PolarCode Code = new(
        CodeBits,
        ReliabilityOrder.ByPolarizationWeight(CodeBits, 1.1892).AsSpan(^(MessageBits + 32)),
        CrcKind.Crc32,
        systematic: false,
        Decoding
    );

    // Each copy is whitened differently, so that an echo or a tone does not add up over them.
    private static readonly Whitener Whitening = new(WhiteningSeed, AdaptiveFrame.MostHeaderCopies * CodeBits);

    private readonly PolarDecoder _decoder = new(Code, Decoding);
    private readonly float[] _sums = new float[CodeBits];

    /// <summary>Writes all the copies that its mode has, as +1 for light and -1 for none.</summary>
    public static void Modulate(in AdaptiveHeader header, Span<float> symbols)
    {
        Span<ulong> message = stackalloc ulong[MessageWords];
        Span<ulong> codeword = stackalloc ulong[CodeBits / 64];
        Pack(header, message);
        Code.Encode(message, codeword);
        for (int copy = 0; copy < header.Mode.HeaderCopies; copy++)
        {
            Span<float> copySymbols = symbols.Slice(copy * CodeBits, CodeBits);
            Antipodal.FromBits(codeword, 1, copySymbols);
            Whitening.Remove(copySymbols, copy * CodeBits);
        }
    }

    /// <summary>Reads a header's bits, which nothing vouches for but their CRC.</summary>
    public static HeaderResult Unpack(Span<ulong> message, out AdaptiveHeader header)
    {
        Scramble(message);
        var bits = new BitReader(message, MessageBits);
        long version = bits.Read(VersionBits);
        header = new AdaptiveHeader
        {
            ModeIndex = (int)bits.Read(AdaptiveHeader.ModeBits),
            IsTwoWay = bits.ReadFlag(),
            Sender = (LinkSide)bits.Read(1),
            Number = (int)bits.Read(AdaptiveHeader.NumberBits),
            Session = (int)bits.Read(AdaptiveHeader.SessionBits),
            Segments = new SegmentList(
                FreshCount: (int)bits.Read(CountBits),
                FirstFresh: (ushort)bits.Read(SegmentNumberBits),
                FirstRetry: (ushort)bits.Read(SegmentNumberBits),
                RetryMask: (uint)bits.Read(SegmentList.RetrySpan)
            ),
        };
        PackedBits.Copy(message, 64 * FixedWords, ControlField.Bits, header.Control, 0);
        if (version != Version)
        {
            return HeaderResult.Foreign;
        }

        return header.Segments.Count <= header.Mode.MostSegments ? HeaderResult.Valid : HeaderResult.Unreadable;
    }

    /// <summary>Decodes from the LLRs of one or more copies, and overwrites them.</summary>
    public HeaderResult Decode(Span<float> llrs, out AdaptiveHeader header)
    {
        Whitening.Remove(llrs, 0);
        llrs[..CodeBits].CopyTo(_sums);
        for (int start = CodeBits; start < llrs.Length; start += CodeBits)
        {
            TensorPrimitives.Add(_sums, llrs.Slice(start, CodeBits), _sums);
        }

        header = default;
        Span<ulong> message = stackalloc ulong[MessageWords];
        return _decoder.TryDecode(_sums, message) ? Unpack(message, out header) : HeaderResult.Unreadable;
    }

    private static void Pack(in AdaptiveHeader header, Span<ulong> message)
    {
        message.Clear();
        var bits = new BitWriter(message, MessageBits);
        bits.Write(Version, VersionBits);
        bits.Write(header.ModeIndex, AdaptiveHeader.ModeBits);
        bits.Write(header.IsTwoWay);
        bits.Write((int)header.Sender, 1);
        bits.Write(header.Number, AdaptiveHeader.NumberBits);
        bits.Write(header.Session, AdaptiveHeader.SessionBits);
        bits.Write(header.Segments.FreshCount, CountBits);
        bits.Write(header.Segments.FirstFresh, SegmentNumberBits);
        bits.Write(header.Segments.FirstRetry, SegmentNumberBits);
        bits.Write(header.Segments.RetryMask, SegmentList.RetrySpan);
        PackedBits.Copy(header.Control, 0, ControlField.Bits, message, 64 * FixedWords);
        Scramble(message);
    }

    /// <summary>
    /// The first word differs from frame to frame and seeds the rest, so that an idle link has no period.
    /// </summary>
    public static void Scramble(Span<ulong> message)
    {
        var random = new SplitMix64(message[0]);
        for (int word = 1; word < MessageWords; word++)
        {
            message[word] ^= random.Next();
        }

        message[^1] &= uint.MaxValue;
    }
}
