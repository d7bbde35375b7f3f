using FsoLink.Coding;
using FsoLink.Coding.Interleaving;

namespace FsoLink.Modem.Formats.Version1;

/// <summary>
/// The body of a frame, whatever the modulation: payload and CRC-32 cut into codewords, interleaved and whitened.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class FrameFormat
{
    internal const int CrcBytes = 4;
    public const int MaxBodyBits = 1 << 22;

    /// <summary>Idle frames before the payload, on which coupling settles and the receiver trains.</summary>
    internal const int LeadInFrames = 8;

    /// <summary>Idle frames after the last payload bit.</summary>
    internal const int LeadOutFrames = 2;

    private const ulong WhiteningSeed = 3;

    public FrameFormat(IBlockCode code, int codewords, int interleaverDepthFrames, bool isBlockInterleaved = false)
    {
        IsBlockInterleaved = isBlockInterleaved;
        Code = code;
        Codewords = codewords;
        Interleaver =
            interleaverDepthFrames > 1 ? new InterleaverPlan(BodyBits, interleaverDepthFrames, code.BitGroup) : null;
        Whitening = new Whitener(WhiteningSeed, code.BitGroup == BitGroup.Bit ? BodyBits : 0);
    }

    internal IBlockCode Code { get; }

    internal int Codewords { get; }

    /// <summary>Whether the codewords are sent bit by bit in turn.</summary>
    internal bool IsBlockInterleaved { get; }

    internal InterleaverPlan? Interleaver { get; }

    /// <summary>
    /// It covers no bits if they are received in cells. Those schemes have pilots, and a steady mean.
    /// </summary>
    internal Whitener Whitening { get; }

    public int BodyBits => Codewords * Code.CodeBits;

    /// <summary>The LLRs, or other soft values, that a body is received as.</summary>
    internal int BodyValues => Code.BitGroup.ValuesFor(BodyBits);

    internal int MessageBits => Codewords * Code.MessageBits;

    internal int PayloadBytes => PayloadBytesIn(MessageBits);

    /// <summary>How many frames after its own a frame's last bits are sent.</summary>
    internal int DelayFrames => InterleaverFrames - 1 + SchemeDelayFrames;

    /// <summary>The scheme's own part of that.</summary>
    public int SchemeDelayFrames { get; init; }

    internal int InterleaverFrames => Interleaver?.DepthFrames ?? 1;

    internal BlockInterleaver? CreateBlockInterleaver() => IsBlockInterleaved ? new(Codewords, Code.CodeBits) : null;

    public static int PayloadBytesIn(int messageBits) => messageBits / 8 - CrcBytes;

    /// <summary>The fewest codewords that hold a CRC and eight bytes of payload.</summary>
    public static int FewestCodewords(int messageBitsPerCodeword) =>
        (96 + messageBitsPerCodeword - 1) / messageBitsPerCodeword;
}
