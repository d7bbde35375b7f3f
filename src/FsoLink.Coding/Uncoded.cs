namespace FsoLink.Coding;

/// <summary>No coding: a block of bits, decided by sign.</summary>
[Experimental("FsoLinkInternal")]
public sealed class Uncoded(int bits) : IBlockCode, IBlockDecoder
{
    public int MessageBits => bits;

    public int CodeBits => bits;

    public void Encode(ReadOnlySpan<ulong> message, Span<ulong> codeword)
    {
        codeword[PackedBits.Words(bits) - 1] = 0;
        PackedBits.Copy(message, 0, bits, codeword, 0);
    }

    public IBlockDecoder CreateDecoder() => this;

    public void Decode(ReadOnlySpan<float> llrs, Span<ulong> message) => PackedBits.FromSigns(llrs[..bits], message);
}
