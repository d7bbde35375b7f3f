namespace FsoLink.Captures.Text;

/// <summary>
/// Streams a table's rows. Anything among them that is not a row is an error, since skipping it would shift all that
/// follows.
/// </summary>
internal sealed class RowReader(string path, TableLayout layout) : IDisposable
{
    private readonly LineReader _lines = new(path);
    private readonly Range[] _cells = new Range[Dialect.MaxEntries];

    /// <summary>An empty cell is NaN.</summary>
    public double[] Values { get; } = new double[layout.Columns.Length];

    /// <summary>How many significant digits each of the first two values was written with.</summary>
    public int[] Digits { get; } = new int[2];

    public bool EndsWithinRow { get; private set; }

    public bool TryRead()
    {
        while (_lines.TryRead(out ReadOnlySpan<char> line))
        {
            if (_lines.Number <= layout.HeaderLines || Dialect.IsBlankOrComment(line))
            {
                continue;
            }

            string? problem = Parse(line);
            EndsWithinRow = problem is not null && _lines.IsUnfinished;
            return problem is null
                || (
                    EndsWithinRow ? false : throw new InvalidDataException($"{path}, line {_lines.Number}: {problem}.")
                );
        }

        return false;
    }

    public void Dispose() => _lines.Dispose();

    private static int SignificantDigits(ReadOnlySpan<char> cell)
    {
        int digits = 0;
        foreach (char letter in cell[..(cell.IndexOfAny('e', 'E') is >= 0 and var exponent ? exponent : cell.Length)])
        {
            digits += letter is >= '1' and <= '9' || (letter == '0' && digits > 0) ? 1 : 0;
        }

        return digits;
    }

    private string? Parse(ReadOnlySpan<char> line)
    {
        int count = layout.Dialect.Split(line, _cells);
        int last = layout.Columns[^1];
        for (int column = 0; column < Values.Length && count > last; column++)
        {
            ReadOnlySpan<char> cell = Dialect.Trim(line[_cells[layout.Columns[column]]]);
            if (!Dialect.TryParse(cell, out Values[column]) && !cell.IsEmpty)
            {
                return $"'{cell[..Math.Min(cell.Length, 40)]}' is not a number";
            }

            if (column < Digits.Length)
            {
                Digits[column] = SignificantDigits(cell);
            }
        }

        // The first row may also carry Start and Increment.
        bool hasMore = false;
        for (int cell = last + 1; cell < count && _lines.Number > layout.HeaderLines + 1; cell++)
        {
            hasMore |= !Dialect.Trim(line[_cells[cell]]).IsEmpty;
        }

        return count > last && !hasMore
            ? null
            : $"it has {(hasMore ? "more" : "fewer")} cells than the {last + 1} of the rows around it";
    }
}
