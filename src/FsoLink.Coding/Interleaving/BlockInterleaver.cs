namespace FsoLink.Coding.Interleaving;

/// <summary>Writes a frame's codewords as rows, and sends the columns. Each thread needs one.</summary>
[Experimental("FsoLinkInternal")]
public sealed class BlockInterleaver(int codewords, int codeBits)
{
    private readonly ulong[] _rows = new ulong[PackedBits.Words(codewords * codeBits)];
    private readonly int[] _order =
    [
        .. Enumerable.Range(0, codewords * codeBits).Select(place => place % codewords * codeBits + place / codewords),
    ];
    private readonly float[] _columns = new float[codewords * codeBits];

    public void Interleave(Span<ulong> bits)
    {
        bits[.._rows.Length].CopyTo(_rows);
        PackedBits.Gather(_rows, _order, bits);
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
