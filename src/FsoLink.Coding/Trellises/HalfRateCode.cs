namespace FsoLink.Coding.Trellises;

/// <summary>
/// A short linear code [I P] whose P is invertible, so that either half of a codeword fixes the other.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class HalfRateCode
{
    public const int MaxDimension = 16;

    private readonly uint[] _rows;

    /// <summary>
    /// Takes any generator, with column j in bit j. Throws <see cref="InvalidDataException"/>, saying why, if it is not
    /// such a code.
    /// </summary>
    public HalfRateCode(uint[] generator)
    {
        int size = generator.Length;
        _rows = [.. generator];
        for (int column = 0; column < size; column++)
        {
            int pivot = Array.FindIndex(_rows, column, row => (row >> column & 1) != 0);
            if (pivot < 0)
            {
                throw new InvalidDataException(
                    Rank(generator) < size
                        ? "its rows are not independent"
                        : $"it is not invertible: two codewords share their first {size} bits, so those "
                            + "cannot be the message"
                );
            }

            (_rows[column], _rows[pivot]) = (_rows[pivot], _rows[column]);
            for (int row = 0; row < size; row++)
            {
                _rows[row] ^= row != column && (_rows[row] >> column & 1) != 0 ? _rows[column] : 0;
            }
        }

        if (Rank(_rows.Select(row => row >> size)) is var rank && rank < size)
        {
            throw new InvalidDataException(
                $"it is not invertible: its parity half has rank {rank}, not {size}, so the parity bits do "
                    + "not fix the message"
            );
        }
    }

    /// <summary>The extended (8,4) code: each parity bit is its message bit plus the parity of all four.</summary>
    public static HalfRateCode Hamming =>
        new([.. Enumerable.Range(0, 4).Select(row => 1u << row | (15u ^ 1u << row) << 4)]);

    /// <summary>
    /// The same code with its columns in another order: the cyclic (7,4) code of 1 + x + x^3, and a parity bit. Only
    /// the word of all ones has parity equal to its message, where <see cref="Hamming"/> has seven.
    /// </summary>
    public static HalfRateCode CyclicHamming => new([0b1011_0001, 0b1110_0010, 0b0111_0100, 0b1101_1000]);

    /// <summary>The extended (24,12) code: a bordered circulant of the squares modulo 11.</summary>
    public static HalfRateCode Golay =>
        new([
            .. Enumerable
                .Range(0, 12)
                .Select(row =>
                    1u << row | (row == 11 ? 0x7FF : 0x800 | (0x23Bu << row | 0x23Bu >> (11 - row)) & 0x7FF) << 12
                ),
        ]);

    public int Dimension => _rows.Length;

    /// <summary>In systematic form.</summary>
    public ReadOnlySpan<uint> Rows => _rows;

    /// <summary>A bit's column of the parity-check matrix.</summary>
    internal uint Check(int bit) => bit < Dimension ? _rows[bit] >> Dimension : 1u << (bit - Dimension);

    internal static int Rank(IEnumerable<uint> vectors)
    {
        var basis = new List<uint>();
        foreach (uint vector in vectors)
        {
            uint rest = vector;
            foreach (uint known in basis)
            {
                rest = Math.Min(rest, rest ^ known);
            }

            basis.AddRange(rest == 0 ? [] : [rest]);
        }

        return basis.Count;
    }

    /// <summary>The message in the low bits, then the parity.</summary>
    public uint Encode(uint message)
    {
        uint codeword = 0;
        for (int row = 0; row < _rows.Length; row++)
        {
            codeword ^= (message >> row & 1) * _rows[row];
        }

        return codeword;
    }
}
