using System.Numerics;
using System.Runtime.InteropServices;

namespace FsoLink.Dsp;

/// <summary>So many values for each of many words, laid out for SIMD across words: a tile has one vector for each value, and one word in each lane.</summary>
internal sealed class Tiles(int rows, int words)
{
    private readonly float[] _values = new float[rows * Lanes.Pad(words)];

    public int Rows => rows;

    public int Words => words;

    public int Count => (words + Vector<float>.Count - 1) / Vector<float>.Count;

    public Span<float> Values => _values;

    public Span<Vector<float>> this[int tile] => MemoryMarshal.Cast<float, Vector<float>>(_values.AsSpan(tile * rows * Vector<float>.Count, rows * Vector<float>.Count));

    /// <summary>Where a word's value lies in <see cref="Values"/>. Its next is one vector further on.</summary>
    public int IndexOf(int row, int word) => (word / Vector<float>.Count * rows + row) * Vector<float>.Count + word % Vector<float>.Count;

    /// <summary>Takes the values of one word after another.</summary>
    public void CopyFrom(ReadOnlySpan<float> byWord)
    {
        for (int word = 0; word < words; word++)
        {
            int index = IndexOf(0, word);
            foreach (float value in byWord.Slice(word * rows, rows))
            {
                _values[index] = value;
                index += Vector<float>.Count;
            }
        }
    }

    public void CopyTo(Span<float> byWord)
    {
        for (int word = 0; word < words; word++)
        {
            int index = IndexOf(0, word);
            foreach (ref float value in byWord.Slice(word * rows, rows))
            {
                value = _values[index];
                index += Vector<float>.Count;
            }
        }
    }
}
