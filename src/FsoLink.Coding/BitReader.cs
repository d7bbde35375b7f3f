using System.Numerics;

namespace FsoLink.Coding;

/// <summary>Reads what a <see cref="BitWriter"/> wrote.</summary>
[Experimental("FsoLinkInternal")]
public ref struct BitReader(ReadOnlySpan<ulong> words, int capacityBits)
{
    private const int MostLowBits = 29;

    private readonly ReadOnlySpan<ulong> _words = words;
    private int _position;

    public long Read(int bits)
    {
        _position += bits;
        return (long)PackedBits.Read(_words, _position - bits, bits);
    }

    public bool ReadFlag() => Read(1) != 0;

    /// <summary>False at the zeros that follow the last count, and for one that cannot be.</summary>
    public bool TryReadCount(out int count)
    {
        count = 0;
        int bitsLeft = capacityBits - _position;
        if (bitsLeft <= 0)
        {
            return false;
        }

        int lowBits = BitOperations.TrailingZeroCount(PackedBits.Read(_words, _position, Math.Min(64, bitsLeft)));
        if (lowBits > MostLowBits || 2 * lowBits + 1 > bitsLeft)
        {
            return false;
        }

        _position += lowBits;
        count = (int)(Read(lowBits + 1) >> 1) | 1 << lowBits;
        return true;
    }
}
