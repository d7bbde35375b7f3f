using System.Numerics;
using FsoLink.Dsp;

namespace FsoLink.Modem.Schemes.Mimo;

/// <summary>Holds back one of the two blocks of every word by so many frames. It starts full of zeros.</summary>
internal sealed class BlockDelay(Tiles tiles, int frames, int block)
{
    private readonly Vector<float>[] _held = new Vector<float>[frames * tiles.Count * (tiles.Rows / 2)];
    private int _cursor;

    /// <summary>Exchanges the block in the tiles for the oldest that is held.</summary>
    public void Push()
    {
        for (int tile = 0, half = tiles.Rows / 2; frames > 0 && tile < tiles.Count; tile++, _cursor += half)
        {
            Span<Vector<float>> rows = tiles[tile].Slice(block * half, half);
            Span<Vector<float>> held = _held.AsSpan(_cursor, half);
            for (int row = 0; row < rows.Length; row++)
            {
                (rows[row], held[row]) = (held[row], rows[row]);
            }
        }

        _cursor = _cursor == _held.Length ? 0 : _cursor;
    }
}
