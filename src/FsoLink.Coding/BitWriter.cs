using System.Diagnostics;

namespace FsoLink.Coding;

/// <summary>Writes fields one after another into packed bits that start as zeros.</summary>
[Experimental("FsoLinkInternal")]
public ref struct BitWriter(Span<ulong> words, int capacityBits)
{
    private readonly Span<ulong> _words = words;
    private int _position;

    /// <summary>Writes the low bits of a value.</summary>
    public void Write(long value, int bits)
    {
        Debug.Assert(_position + bits <= capacityBits);
        PackedBits.Write(_words, _position, bits, (ulong)value);
        _position += bits;
    }

    public void Write(bool flag) => Write(flag ? 1 : 0, 1);

    /// <summary>
    /// Elias's gamma code of a count of 1 or more: n zeros, a one, and the n bits below its highest. False if it does
    /// not fit.
    /// </summary>
    public bool TryWriteCount(int count)
    {
        int lowBits = int.Log2(count);
        if (_position + 2 * lowBits + 1 > capacityBits)
        {
            return false;
        }

        _position += lowBits;
        Write((long)count << 1 | 1, lowBits + 1);
        return true;
    }
}
