using System.Numerics;
using FsoLink.Dsp;

namespace FsoLink.Modem;

/// <summary>Turns bits into signs.</summary>
[Experimental("FsoLinkInternal")]
public static class Antipodal
{
    private static readonly Vector<int> LaneBits = new(
        Enumerable.Range(0, Vector<int>.Count).Select(lane => 1 << lane).ToArray()
    );

    /// <summary>Writes <paramref name="zero"/> for each 0 and its negative for each 1.</summary>
    public static void FromBits(ReadOnlySpan<ulong> bits, float zero, Span<float> values)
    {
        int i = 0;
        Vector<int> laneBits = LaneBits;
        foreach (ref Vector<float> vector in Lanes.Of(values))
        {
            Vector<int> isZero = Vector.Equals(new Vector<int>((int)(bits[i >> 6] >> i)) & laneBits, Vector<int>.Zero);
            vector = Vector.ConditionalSelect(isZero, new Vector<float>(zero), new Vector<float>(-zero));
            i += Vector<float>.Count;
        }

        for (; i < values.Length; i++)
        {
            values[i] = (bits[i >> 6] >> i & 1) == 0 ? zero : -zero;
        }
    }
}
