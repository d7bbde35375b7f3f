namespace FsoLink.Coding;

/// <summary>
/// So many coded bits that are received together, as so many soft values. A plain code's is one bit and its LLR.
/// </summary>
[Experimental("FsoLinkInternal")]
public readonly record struct BitGroup(int Bits, int Values)
{
    public static BitGroup Bit => new(1, 1);

    public int ValuesFor(int bits) => bits / Bits * Values;
}

/// <summary>A block code over packed bits (see <see cref="PackedBits"/>). Immutable, so threads may share it.</summary>
[Experimental("FsoLinkInternal")]
public interface IBlockCode
{
    /// <summary>Bits that a codeword carries, not counting a CRC that the code adds.</summary>
    int MessageBits { get; }

    int CodeBits { get; }

    /// <summary>Not <see cref="BitGroup.Bit"/> if the decoder also does the detector's work.</summary>
    BitGroup BitGroup => BitGroup.Bit;

    void Encode(ReadOnlySpan<ulong> message, Span<ulong> codeword);

    IBlockDecoder CreateDecoder();
}

/// <summary>Decodes one codeword at a time in buffers of its own; each thread needs one.</summary>
[Experimental("FsoLinkInternal")]
public interface IBlockDecoder
{
    /// <summary>For a decoder that detects by itself, the LLRs that it drew from the last codeword's groups.</summary>
    ReadOnlySpan<float> ChannelLlrs => [];

    /// <summary>
    /// Writes the best guess at the message. An LLR is ln P(0)/P(1), finite, and zero for an erasure.
    /// </summary>
    void Decode(ReadOnlySpan<float> llrs, Span<ulong> message);

    /// <summary>How many codewords <see cref="DecodeAll"/> does for the price of one.</summary>
    int BatchSize => 1;

    /// <summary>
    /// Decodes codewords that lie one after another, into messages that each start a word. None depends on the others,
    /// or on their number.
    /// </summary>
    void DecodeAll(ReadOnlySpan<float> llrs, int codewords, Span<ulong> messages) =>
        DecodeEach(this, llrs, codewords, messages);

    static void DecodeEach(IBlockDecoder decoder, ReadOnlySpan<float> llrs, int codewords, Span<ulong> messages)
    {
        for (int i = 0; i < codewords; i++)
        {
            decoder.Decode(
                llrs.Slice(i * (llrs.Length / codewords), llrs.Length / codewords),
                messages.Slice(i * (messages.Length / codewords), messages.Length / codewords)
            );
        }
    }
}

/// <summary>A decoder that finds whole codewords, which saves encoding its messages again.</summary>
[Experimental("FsoLinkInternal")]
public interface ICodewordDecoder : IBlockDecoder
{
    /// <summary>The encoding of the last message, or nothing if the decoder reached no codeword.</summary>
    ReadOnlySpan<ulong> Codeword { get; }
}
