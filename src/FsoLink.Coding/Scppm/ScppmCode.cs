using System.Numerics;

namespace FsoLink.Coding.Scppm;

/// <summary>A rate's value is its number of sixths.</summary>
[Experimental("FsoLinkInternal")]
public enum ScppmRate
{
    Third = 2,
    Half = 3,
    TwoThirds = 4,
}

/// <summary>
/// Serially concatenated PPM as CCSDS 142.0-B uses it: randomiser, CRC, a punctured convolutional code, an interleaver
/// and an accumulator. Bits run most significant first.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class ScppmCode
{
    public const int CodeBits = 15120;

    internal const int OutputsPerStep = 3;

    private const int TailBits = 2;

    /// <param name="order">Slots in a symbol: a power of two from 4 to 256.</param>
    /// <param name="rate">Of the outer code.</param>
    public ScppmCode(int order, ScppmRate rate)
    {
        if (order is < 4 or > 256 || !BitOperations.IsPow2(order))
        {
            throw new ArgumentOutOfRangeException(nameof(order), order, "A power of two from 4 to 256 is needed.");
        }

        Order = order;
        BitsPerSymbol = BitOperations.Log2((uint)order);
        Steps = CodeBits * (int)rate / 6;
        string puncturing = rate switch
        {
            ScppmRate.Third => "111111",
            ScppmRate.Half => "110110",
            _ => "110010",
        };
        int[] kept = [.. Enumerable.Range(0, OutputsPerStep * Steps).Where(output => puncturing[output % 6] == '1')];
        Sources = [.. Enumerable.Range(0, CodeBits).Select(bit => kept[(11 * bit + 210L * bit * bit) % CodeBits])];
    }

    public int Order { get; }

    public int BitsPerSymbol { get; }

    public int Symbols => CodeBits / BitsPerSymbol;

    /// <summary>Of an information block: 5006, 7526 or 10046.</summary>
    public int BlockBits => Steps - InformationBlock.CrcBits - TailBits;

    /// <summary>A block does not fill its last byte. The rest of that is zeros.</summary>
    public int BlockBytes => (BlockBits + 7) / 8;

    /// <summary>Bits into the outer code: the block, its CRC and the tail.</summary>
    internal int Steps { get; }

    /// <summary>
    /// For each bit into the accumulator, the outer code's output that it is, counted before puncturing.
    /// </summary>
    internal int[] Sources { get; }

    /// <summary>Writes the slot of each symbol's pulse.</summary>
    public void Encode(ReadOnlySpan<byte> block, Span<byte> symbols)
    {
        Span<byte> input = stackalloc byte[Steps / 8];
        InformationBlock.Seal(block, BlockBits, input);

        Span<byte> outputs = stackalloc byte[OutputsPerStep * Steps];
        int register = 0;
        for (int step = 0; step < Steps; step++)
        {
            // The generators are 5, 7 and 7.
            register = register << 1 | input[step >> 3] >> (~step & 7) & 1;
            int outer = (register ^ register >> 2) & 1;
            byte all = (byte)(outer ^ register >> 1 & 1);
            outputs[OutputsPerStep * step] = (byte)outer;
            outputs[OutputsPerStep * step + 1] = all;
            outputs[OutputsPerStep * step + 2] = all;
        }

        int accumulated = 0;
        for (int symbol = 0; symbol < Symbols; symbol++)
        {
            int slot = 0;
            foreach (int source in Sources.AsSpan(symbol * BitsPerSymbol, BitsPerSymbol))
            {
                accumulated ^= outputs[source];
                slot = slot << 1 | accumulated;
            }

            symbols[symbol] = (byte)slot;
        }
    }
}
