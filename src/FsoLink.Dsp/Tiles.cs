using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace FsoLink.Dsp;

/// <summary>
/// So many values for each of many words, laid out for SIMD across words: a tile has one vector for each value, and one
/// word in each lane.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class Tiles(int rows, int words)
{
    private readonly AlignedFloats _values = new(rows * Lanes.Pad(words));

    public int Rows => rows;

    public int Words => words;

    public int Count => (words + Vector<float>.Count - 1) / Vector<float>.Count;

    public Span<float> Values => _values.Span;

    public Span<Vector<float>> this[int tile] =>
        MemoryMarshal.Cast<float, Vector<float>>(
            Values.Slice(tile * rows * Vector<float>.Count, rows * Vector<float>.Count)
        );

    /// <summary>Where a word's value lies in <see cref="Values"/>. Its next is one vector further on.</summary>
    public int IndexOf(int row, int word) =>
        (word / Vector<float>.Count * rows + row) * Vector<float>.Count + word % Vector<float>.Count;

    /// <summary>Takes the values of one word after another.</summary>
    public void CopyFrom(ReadOnlySpan<float> byWord) =>
        Copy(ref MemoryMarshal.GetReference(byWord[..(rows * words)]), inwards: true);

    public void CopyTo(Span<float> byWord) =>
        Copy(ref MemoryMarshal.GetReference(byWord[..(rows * words)]), inwards: false);

    private void Copy(ref float byWord, bool inwards)
    {
        Debug.Assert(Values.Length >= rows * Count * Vector<float>.Count);
        const int Square = Transpose.Tile;
        Span<int> wordStarts = stackalloc int[Square];
        Span<int> rowStarts = stackalloc int[Square];
        for (int i = 0; i < Square; i++)
        {
            wordStarts[i] = i * rows;
            rowStarts[i] = i * Vector<float>.Count;
        }

        Span<float> values = Values;
        int squareWords = rows % Square == 0 && Vector<float>.Count >= Square ? words / Square * Square : 0;
        for (int word = 0; word < squareWords; word += Square)
        {
            for (int row = 0; row < rows; row += Square)
            {
                ref float outside = ref Unsafe.Add(ref byWord, word * rows + row);
                ref float inside = ref values[IndexOf(row, word)];
                Transpose.Tile8(
                    ref inwards ? ref outside : ref inside,
                    inwards ? wordStarts : rowStarts,
                    ref inwards ? ref inside : ref outside,
                    inwards ? rowStarts : wordStarts
                );
            }
        }

        for (int word = squareWords; word < words; word++)
        {
            for (int row = 0, index = IndexOf(0, word); row < rows; row++, index += Vector<float>.Count)
            {
                ref float outside = ref Unsafe.Add(ref byWord, word * rows + row);
                (inwards ? ref values[index] : ref outside) = inwards ? outside : values[index];
            }
        }
    }
}
