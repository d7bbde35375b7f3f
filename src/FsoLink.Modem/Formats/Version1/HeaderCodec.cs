using FsoLink.Coding;
using FsoLink.Coding.Polar;
using FsoLink.Coding.Polar.Construction;

namespace FsoLink.Modem.Formats.Version1;

internal enum HeaderResult
{
    Unreadable,
    Foreign,
    Valid,
}

/// <summary>
/// The header's own code, the same in every profile: 32 bits and a CRC-16 in a polar code of length 128, whitened.
/// </summary>
internal sealed class HeaderCodec
{
    public const int CodeBits = 128;

    private const int MessageBits = 32;
    private const int IdleFlag = 1 << 24;
    private const int StreamFlag = 1 << 25;
    private const int VersionShift = 28;
    private const ulong WhiteningSeed = 2;

    private static readonly PolarDecoding Decoding = new(ListSize: 8, Adaptive: true);
    private static readonly PolarCode Code = new(
        CodeBits,
        ReliabilityOrder.ByPolarizationWeight(CodeBits, 1.1892).AsSpan(^(MessageBits + 16)),
        CrcKind.Crc16,
        systematic: false,
        Decoding
    );

    private static readonly Whitener Whitening = new(WhiteningSeed, CodeBits);

    private readonly PolarDecoder _decoder = new(Code, Decoding);

    public static void Encode(FrameHeader header, Span<ulong> codeword, int version = FrameHeader.FormatVersion)
    {
        ulong message = (uint)(
            header.Sequence
            | (header.IsIdle ? IdleFlag : 0)
            | (header.CarriesStream ? StreamFlag : 0)
            | version << VersionShift
        );
        Code.Encode([message], codeword);
        Whitening.Apply(codeword);
    }

    /// <summary>Decodes, and overwrites the LLRs.</summary>
    public HeaderResult Decode(Span<float> llrs, out FrameHeader header)
    {
        Whitening.Remove(llrs);
        Span<ulong> message = [0];
        bool holds = _decoder.TryDecode(llrs, message);
        header = FrameHeader.For((long)message[0], (message[0] & IdleFlag) != 0, (message[0] & StreamFlag) != 0);
        if (!holds)
        {
            return HeaderResult.Unreadable;
        }

        return message[0] >> VersionShift == FrameHeader.FormatVersion ? HeaderResult.Valid : HeaderResult.Foreign;
    }
}
