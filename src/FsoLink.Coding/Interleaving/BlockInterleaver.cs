namespace FsoLink.Coding.Interleaving;

/// <summary>Writes a frame's codewords as rows, and sends the columns. Each thread needs one.</summary>
internal sealed class BlockInterleaver(int codewords, int codeBits)
{
    private readonly ulong[] _rows = new ulong[PackedBits.Words(codewords * codeBits)];
    private readonly float[] _columns = new float[codewords * codeBits];

    public void Interleave(Span<ulong> bits)
    {
        bits[.._rows.Length].CopyTo(_rows);
        bits[.._rows.Length].Clear();
        for (int column = 0, to = 0; column < codeBits; column++)
        {
            for (int from = column; from < _columns.Length; from += codeBits, to++)
            {
                bits[to >> 6] |= (_rows[from >> 6] >> from & 1) << to;
            }
        }
    }

    public void Deinterleave(Span<float> llrs)
    {
        llrs[.._columns.Length].CopyTo(_columns);
        for (int row = 0, to = 0; row < codewords; row++)
        {
            for (int from = row; from < _columns.Length; from += codewords)
            {
                llrs[to++] = _columns[from];
            }
        }
    }
}
