namespace FsoLink.Coding;

/// <summary>A block code over packed bits (see <see cref="PackedBits"/>). Immutable, so threads may share it.</summary>
internal interface IBlockCode
{
    /// <summary>Bits that a codeword carries, not counting a CRC that the code adds.</summary>
    int MessageBits { get; }

    int CodeBits { get; }

    void Encode(ReadOnlySpan<ulong> message, Span<ulong> codeword);

    IBlockDecoder CreateDecoder();
}

/// <summary>Decodes one codeword at a time in buffers of its own; each thread needs one.</summary>
internal interface IBlockDecoder
{
    /// <summary>Writes the best guess at the message. An LLR is ln P(0)/P(1), finite, and zero for an erasure.</summary>
    void Decode(ReadOnlySpan<float> llrs, Span<ulong> message);
}
