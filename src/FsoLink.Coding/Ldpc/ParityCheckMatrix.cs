namespace FsoLink.Coding.Ldpc;

/// <summary>A sparse binary matrix: for each check, the bits that it covers, in rising order.</summary>
[Experimental("FsoLinkInternal")]
public sealed class ParityCheckMatrix(int columns, int[][] rows)
{
    public const int MaxColumns = 65536;
    public const int MaxRowWeight = 1024;

    /// <summary>The encoder eliminates a dense copy, which this holds to 64 MB.</summary>
    public const long MaxEntries = 1 << 29;

    internal int Columns => columns;

    public int[][] Rows => rows;

    /// <summary>
    /// Expands a base matrix. A shift s puts row k's one in column (k + s) mod size; a negative one is a zero block.
    /// </summary>
    public static ParityCheckMatrix FromCirculants(int[][] shifts, int size) =>
        new(
            shifts[0].Length * size,
            [
                .. shifts.SelectMany(blocks =>
                    Enumerable
                        .Range(0, size)
                        .Select(k =>
                            blocks
                                .Index()
                                .Where(block => block.Item >= 0)
                                .Select(block => block.Index * size + (k + block.Item % size) % size)
                                .ToArray()
                        )
                ),
            ]
        );

    /// <summary>For each bit, the checks that cover it.</summary>
    public int[][] ByColumn()
    {
        List<int>[] checks = [.. Enumerable.Range(0, columns).Select(_ => new List<int>())];
        foreach ((int row, int[] bits) in rows.Index())
        {
            Array.ForEach(bits, bit => checks[bit].Add(row));
        }

        return Array.ConvertAll(checks, list => list.ToArray());
    }

    /// <summary>
    /// The largest size at which the matrix is made of shifted identities and zero blocks, if there is one of 4 or
    /// more.
    /// </summary>
    internal int? FindCirculantSize()
    {
        bool Fits(int size) =>
            columns % size == 0
            && rows.Length % size == 0
            && Enumerable
                .Range(0, rows.Length)
                .All(row =>
                    rows[row - row % size] is var first
                    && first.DistinctBy(bit => bit / size).Count() == first.Length
                    && rows[row].SequenceEqual(first.Select(bit => bit - bit % size + (bit + row) % size))
                );
        return Enumerable
            .Range(4, Math.Max(0, rows.Length - 3))
            .Reverse()
            .Cast<int?>()
            .FirstOrDefault(size => Fits(size!.Value));
    }
}
