using System.Globalization;
using FsoLink.Captures.Text;

namespace FsoLink.Runtime.Reporting;

/// <summary>
/// Reads a <see cref="CsvLog"/> of any length row by row, even after a spreadsheet has saved it again.
/// </summary>
internal sealed class CsvLogReader : IDisposable
{
    private const int MostLinesBeforeHeader = 20;

    private readonly string _path;
    private readonly LineReader _lines;
    private readonly Dictionary<string, int> _columns = new(StringComparer.OrdinalIgnoreCase);
    private Dialect _dialect = new(',');
    private string[] _cells = [];
    private int _width;

    public CsvLogReader(string path)
    {
        _path = path;
        _lines = new LineReader(path);
    }

    /// <summary>Rows that a crash left unfinished, and that were passed over.</summary>
    public long RowsCutShort { get; private set; }

    /// <summary>
    /// Whether the row is the last of its run. It must have a state, so a spreadsheet's row of sums is refused.
    /// </summary>
    public bool EndsRun =>
        Text("state").ToLowerInvariant() switch
        {
            CsvLog.EndedState => true,
            "waiting" or "up" or "down" or "sending" => false,
            _ => throw Malformed("its state is none of waiting, up, down, sending and ended"),
        };

    /// <summary>Null if a spreadsheet has written it some other way. Only labels depend on it.</summary>
    public DateTime? Utc =>
        DateTime.TryParseExact(
            Text("utc"),
            "yyyy-MM-dd'T'HH:mm:ss.FFFFFFFK",
            CultureInfo.InvariantCulture,
            DateTimeStyles.AdjustToUniversal | DateTimeStyles.AssumeUniversal,
            out DateTime time
        )
            ? time
            : null;

    /// <summary>Moves to the next row. False at the end.</summary>
    public bool Read()
    {
        if (_width == 0)
        {
            ReadHeader();
        }

        while (_lines.TryRead(out ReadOnlySpan<char> line))
        {
            if (Dialect.IsBlankOrComment(line))
            {
                continue;
            }

            _cells = _dialect.Cells(line.ToString());
            if (_cells.Skip(_width).Any(cell => cell.Length > 0))
            {
                throw Malformed($"it has {_cells.Length} cells, and the header has {_width}");
            }

            // Spreadsheets may drop the empty cells at a row's end, so a row is whole once a cell follows its counts.
            // Logs that were joined end to end repeat the header.
            if (_cells.Length <= _columns["linkSeconds"] + 1)
            {
                RowsCutShort++;
            }
            else if (!Text("seconds").Equals("seconds", StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Empty if the log has no such column.</summary>
    public string Text(string column) =>
        _columns.TryGetValue(column, out int index) && index < _cells.Length ? _cells[index] : "";

    /// <summary>Null for an empty cell.</summary>
    public double? Figure(string column)
    {
        string cell = Text(column);
        if (cell.Length == 0)
        {
            return null;
        }

        // Where commas part the cells, one within a number could only group its thousands.
        bool isAmbiguous = _dialect.Separator == ',' && cell.Contains(',', StringComparison.Ordinal);
        return !isAmbiguous && Dialect.TryParse(cell, out double value) && double.IsFinite(value)
            ? value
            : throw Malformed($"{column} is not a plain number");
    }

    /// <summary>A count or a time, which every row has.</summary>
    public double Total(string column) =>
        Figure(column) is >= 0 and < 1e15 and var total
            ? total
            : throw Malformed($"{column} is missing or out of range");

    public void Dispose() => _lines.Dispose();

    private void ReadHeader()
    {
        while (_lines.Number < MostLinesBeforeHeader && _lines.TryRead(out ReadOnlySpan<char> line))
        {
            foreach (char separator in ",;\t")
            {
                _dialect = new Dialect(separator);
                string[] names = _dialect.Cells(line.ToString());
                _columns.Clear();
                foreach ((int index, string name) in names.Index())
                {
                    _columns.TryAdd(name, index);
                }

                if (_columns.ContainsKey("seconds") && _columns.ContainsKey("linkSeconds"))
                {
                    _width = names.Length;
                    return;
                }
            }
        }

        throw new InvalidDataException($"{_path} is not a link's log. Make one with --log FILE.csv.");
    }

    private InvalidDataException Malformed(string problem) => new($"{_path}, line {_lines.Number}: {problem}.");
}
