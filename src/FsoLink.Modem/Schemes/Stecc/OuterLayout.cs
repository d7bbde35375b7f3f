using FsoLink.Coding.Interleaving;
using FsoLink.Coding.Trellises;

namespace FsoLink.Modem.Schemes.Stecc;

/// <summary>How codewords of the convolutional code fill a STECC's words. Zeros pad them to whole words.</summary>
/// <param name="Row">The convolutional code.</param>
/// <param name="Inner">The STECC.</param>
/// <param name="IsProduct">
/// One codeword for each message bit of the inner code, which encodes their columns, as in the paper. Otherwise there
/// is one codeword, shuffled.
/// </param>
[Experimental("FsoLinkInternal")]
public sealed record OuterLayout(ConvolutionalCode Row, SteccCode Inner, bool IsProduct)
{
    public int Rows => IsProduct ? Inner.TimeSlots : 1;

    public int PaddedBits => (Rows * Row.CodeBits + Inner.Bits - 1) / Inner.Bits * Inner.Bits;

    /// <summary>For each bit that is sent, its place among the rows laid end to end.</summary>
    internal int[] Order() =>
        IsProduct
            ? [.. Enumerable.Range(0, PaddedBits).Select(ByColumns)]
            : Permutation.Shuffle(PaddedBits, (ulong)Row.CodeBits + 1);

    private int ByColumns(int sent) => sent < Rows * Row.CodeBits ? sent % Rows * Row.CodeBits + sent / Rows : sent;
}
