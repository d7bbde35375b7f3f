using FsoLink.Captures.Timing;

namespace FsoLink.Captures.Text;

/// <summary>
/// Streams a table's rows. Anything among them that is not a row is an error, since skipping it would shift all that
/// follows. A few lines after the last row are a footer.
/// </summary>
internal sealed class RowReader(string path, TableLayout layout) : IDisposable
{
    private const int MaxFooterLines = 30;
    private const double SecondsPerDay = 86400;

    private readonly ILineSource _lines = layout.Open();
    private readonly Range[] _cells = new Range[Dialect.MaxEntries];
    private readonly int[] _digits = new int[layout.Columns.Length];
    private readonly double[] _resolutions = new double[layout.Columns.Length];
    private readonly int _lastCell = layout.Columns.Max() + (layout.UnitCells[^1] ? 1 : 0);
    private (int Decimals, int Exponent, bool HasUnit) _form;
    private long _rowsOfForm;
    private long _rows;
    private bool _isInSpecialBlock;

    /// <summary>An empty cell is NaN. A unit in the row has been applied.</summary>
    public double[] Values { get; } = new double[layout.Columns.Length];

    /// <summary>The base unit that the rows give each column, if they do.</summary>
    public string?[] Units { get; } = new string?[layout.Columns.Length];

    public bool EndsWithinRow { get; private set; }

    public long? FooterLine { get; private set; }

    public ILineSource Lines => _lines;

    public bool TryRead()
    {
        string? firstProblem = null;
        while (_lines.TryRead(out ReadOnlySpan<char> line))
        {
            if (_lines.Number <= layout.HeaderLines || Dialect.IsBlankOrComment(line) || IsBlockHeader(line))
            {
                continue;
            }

            string? problem = Parse(line);
            if (problem is null && firstProblem is null)
            {
                _rows++;
                return true;
            }

            EndsWithinRow = firstProblem is null && _lines.IsUnfinished;
            FooterLine ??= EndsWithinRow ? null : _lines.Number;
            firstProblem ??= problem;

            // A last line that has numbers in it is a damaged row.
            bool isFooter =
                problem is not null
                && (line.TrimStart() is [var letter, ..] && !char.IsAsciiDigit(letter) && letter != '-');
            if (!EndsWithinRow && (!isFooter || _lines.Number > FooterLine + MaxFooterLines))
            {
                throw new InvalidDataException($"{path}, line {FooterLine}: {firstProblem}.");
            }
        }

        return false;
    }

    public void AddTo(Ramp ramp, int column)
    {
        if (layout.Clocks[column] && !double.IsNaN(Values[column]))
        {
            ramp.AddClock(Values[column], _resolutions[column]);
            return;
        }

        ramp.Add(Values[column], _digits[column]);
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

    private bool IsBlockHeader(ReadOnlySpan<char> line)
    {
        if (!layout.IsLabView)
        {
            return false;
        }

        _isInSpecialBlock =
            line.StartsWith("***Start_Special") || (_isInSpecialBlock && !line.StartsWith("***End_Special"));
        return _isInSpecialBlock || line[0] == '*' || (char.IsLetter(line[0]) && !line.StartsWith("NaN"));
    }

    private string? Parse(ReadOnlySpan<char> line)
    {
        int count = layout.Dialect.Split(line, _cells);
        if (count <= _lastCell && (!layout.IsLabView || _lines.IsUnfinished))
        {
            return $"it has fewer cells than the {_lastCell + 1} of the rows around it";
        }

        for (int column = 0; column < Values.Length; column++)
        {
            int place = layout.Columns[column];
            ReadOnlySpan<char> cell = place < count ? Dialect.Trim(line[_cells[place]]) : [];
            ReadOnlySpan<char> next = place + 1 < count ? Dialect.Trim(line[_cells[place + 1]]) : [];
            if (cell.IsEmpty)
            {
                Values[column] = double.NaN;
            }
            else if (!(layout.Clocks[column] ? TryClock(cell, next, column) : TryNumber(cell, next, column)))
            {
                return $"'{cell[..Math.Min(cell.Length, 40)]}' is not a "
                    + $"{(layout.Clocks[column] ? "time" : "number in the column's unit")}";
            }
        }

        // The first row may also carry Start and Increment.
        for (int cell = _lastCell + 1; cell < count && _rows > 0 && !layout.HasRemarks; cell++)
        {
            if (Dialect.TryParse(line[_cells[cell]], out _))
            {
                return $"it has more cells than the {_lastCell + 1} of the rows around it";
            }
        }

        return count == _lastCell + 1 && IsCutInNumber(Dialect.Trim(line[_cells[_lastCell]])) ? "it is cut" : null;
    }

    // A last line with no ending is cut if its last number has less than all those above it had.
    private bool IsCutInNumber(ReadOnlySpan<char> cell)
    {
        int end = cell.LastIndexOfAnyInRange('0', '9') + 1;
        int exponent = cell[..end].IndexOfAny('e', 'E') is >= 0 and var mark ? mark : end;
        int point = cell.IndexOfAny('.', ',');
        (int Decimals, int Exponent, bool HasUnit) form = (
            point < 0 ? 0 : exponent - point,
            end - exponent,
            end < cell.Length
        );
        bool isLess =
            form.Decimals < _form.Decimals || form.Exponent < _form.Exponent || (_form.HasUnit && !form.HasUnit);
        if (_lines.IsUnfinished && isLess && end > 0 && _rowsOfForm == _rows && _rows >= 8)
        {
            return true;
        }

        _rowsOfForm = form == _form ? _rowsOfForm + 1 : 1;
        _form = form;
        return false;
    }

    private bool TryNumber(ReadOnlySpan<char> cell, ReadOnlySpan<char> next, int column)
    {
        bool isNumber = CellValue.TryNumber(cell, out double value, out MeasureUnit? unit);
        unit ??= layout.UnitCells[column] ? MeasureUnit.Parse(next) : null;
        Values[column] = value * (unit?.Factor ?? 1);
        _digits[column] = SignificantDigits(cell);
        Units[column] ??= unit?.Base;
        return isNumber && (unit is null || unit.Value.Base == Units[column]);
    }

    private bool TryClock(ReadOnlySpan<char> cell, ReadOnlySpan<char> next, int column)
    {
        bool isClock = CellValue.TryClock(
            next is "AM" or "PM" ? $"{cell} {next}" : cell,
            out double seconds,
            out _resolutions[column]
        );

        // Each midnight adds a day.
        double last = _rows > 0 && !double.IsNaN(Values[column]) ? Values[column] : seconds;
        Values[column] = seconds + SecondsPerDay * Math.Max(0, Math.Round((last - seconds) / SecondsPerDay));
        Units[column] = "s";
        return isClock;
    }
}
