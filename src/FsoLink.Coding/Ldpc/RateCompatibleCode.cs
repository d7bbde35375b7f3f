using System.Runtime.InteropServices;

namespace FsoLink.Coding.Ldpc;

/// <summary>
/// A systematic LDPC code of 4096 message bits whose codeword may be cut short: each further column of 128 parity bits
/// brings its own checks. So the soft values of tries at different rates simply add.
/// </summary>
[Experimental("FsoLinkInternal")]
public static class RateCompatibleCode
{
    public const int ColumnBits = 128;
    public const int MessageColumns = 32;
    public const int MessageBits = MessageColumns * ColumnBits;
    public const int FewestColumns = MessageColumns + CoreRows;
    public const int MostColumns = 128;

    private const int CoreRows = 4;

    /// <summary>Takes the message in the first columns, and fills in the rest.</summary>
    public static void Encode(Span<ulong> codeword)
    {
        Span<UInt128> columns = MemoryMarshal.Cast<ulong, UInt128>(codeword);
        (int Column, int Shift)[][] rows = RateCompatibleGraph.Rows;

        // In the sum of the core's rows, every parity column cancels but the first.
        UInt128 firstParity = 0;
        for (int row = 0; row < CoreRows; row++)
        {
            firstParity ^= SumBefore(MessageColumns, rows[row], columns);
        }

        columns[MessageColumns] = firstParity;
        for (int column = MessageColumns + 1; column < columns.Length; column++)
        {
            int row = column - MessageColumns - (column < FewestColumns ? 1 : 0);
            columns[column] = SumBefore(column, rows[row], columns);
        }
    }

    /// <summary>A decoder for codewords that are cut to so many columns.</summary>
    public static IBlockDecoder CreateDecoder(int columns, LdpcDecoding decoding)
    {
        int[][] layers = Array.ConvertAll(RateCompatibleGraph.Rows[..(columns - MessageColumns)], row =>
            Array.ConvertAll(row, edge => edge.Column * ColumnBits + edge.Shift)
        );
        var messageMask = new ulong[PackedBits.Words(MessageBits)];
        Array.Fill(messageMask, ulong.MaxValue);
        return CirculantMinSumDecoder.Create(layers, ColumnBits, columns * ColumnBits, messageMask, decoding);
    }

    private static UInt128 SumBefore(int end, (int Column, int Shift)[] row, ReadOnlySpan<UInt128> columns)
    {
        UInt128 sum = 0;
        foreach ((int column, int shift) in row)
        {
            if (column < end)
            {
                sum ^= UInt128.RotateRight(columns[column], shift);
            }
        }

        return sum;
    }
}
