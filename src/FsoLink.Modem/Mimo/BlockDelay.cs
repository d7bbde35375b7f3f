using System.Numerics;
using FsoLink.Dsp;

namespace FsoLink.Modem.Mimo;

/// <summary>Holds back one of the two blocks of every word by so many frames. It starts full of zeros.</summary>
internal sealed class BlockDelay(Tiles tiles, int frames, int block)
{
    private readonly Vector<float>[] _held = new Vector<float>[frames * tiles.Count * (tiles.Rows / 2)];
    private int _cursor;

    /// <summary>Exchanges the block in the tiles for the oldest that is held.</summary>
    public void Push()
    {
        for (int tile = 0; frames > 0 && tile < tiles.Count; tile++)
        {
            foreach (ref Vector<float> row in tiles[tile].Slice(block * tiles.Rows / 2, tiles.Rows / 2))
            {
                (row, _held[_cursor]) = (_held[_cursor], row);
                _cursor++;
            }
        }

        _cursor = _cursor == _held.Length ? 0 : _cursor;
    }
}
