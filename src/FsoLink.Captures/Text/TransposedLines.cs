using System.Text;

namespace FsoLink.Captures.Text;

/// <summary>A file whose signals each lie along one line, turned so that each sample has a line.</summary>
internal sealed class TransposedLines : ILineSource
{
    private const int MaxLines = 200;
    private const int GlanceChars = 4096;
    private const int FewestAlone = 9;
    private const string Brackets = "[]{} \t";

    private readonly string[] _header;
    private readonly char _separator;
    private readonly List<StreamReader> _cursors = [];
    private readonly StringBuilder _row = new();
    private int _open;

    private TransposedLines(string path, string[] header, int[] lines, char separator)
    {
        _header = header;
        _separator = separator;
        _open = lines.Length;
        foreach (int line in lines)
        {
            _cursors.Add(LineReader.OpenText(path));
            for (int skipped = 0; skipped < line; skipped++)
            {
                Glance(_cursors[^1]);
            }
        }
    }

    public long Number { get; private set; }

    public double Share => (double)_cursors[0].BaseStream.Position / _cursors[0].BaseStream.Length;

    /// <summary>
    /// Null unless a few lines each hold more numbers than there can be channels, or one line is all.
    /// </summary>
    public static Func<ILineSource>? Find(string path, ReadHints hints)
    {
        using StreamReader reader = LineReader.OpenText(path);
        var starts = new List<string>();
        while (!reader.EndOfStream && starts.Count <= MaxLines)
        {
            starts.Add(Glance(reader));
        }

        int fewest = starts.Count(line => line.Length > 0) == 1 ? FewestAlone : CaptureInfo.MaxChannels + 3;
        foreach (char separator in hints.DecimalComma == true ? "\t; " : "\t;, ")
        {
            bool IsWide(string line) =>
                new Dialect(separator).Cells(line.Trim([.. Brackets])) is var cells
                && cells.Length >= fewest
                && cells[1..^1].All(cell => Dialect.TryParse(cell, out _));
            int[] wide = [.. Enumerable.Range(0, starts.Count).Where(line => IsWide(starts[line]))];
            if (starts.Count <= MaxLines && wide.Length is > 0 and <= CaptureInfo.MaxChannels)
            {
                return () => new TransposedLines(path, [.. starts[..wide[0]]], wide, separator);
            }
        }

        return null;
    }

    public bool TryRead(out ReadOnlySpan<char> line)
    {
        if (++Number <= _header.Length)
        {
            line = _header[Number - 1];
            return true;
        }

        bool hasMore = _open == _cursors.Count;
        _row.Clear();
        _cursors.ForEach(AppendCell);
        line = _row.ToString();
        return hasMore;
    }

    public void Dispose() => _cursors.ForEach(cursor => cursor.Dispose());

    // Passes one line, and returns its start.
    private static string Glance(StreamReader reader)
    {
        var start = new StringBuilder();
        for (int letter; (letter = reader.Read()) is not (-1 or '\n' or '\r'); )
        {
            start.Append((char)letter, start.Length < GlanceChars ? 1 : 0);
        }

        if (reader.Peek() == '\n')
        {
            reader.Read();
        }

        return start.ToString();
    }

    private void AppendCell(StreamReader cursor)
    {
        int start = _row.Length;
        int letter;
        while (
            (letter = cursor.Read()) is not (-1 or '\n' or '\r')
            && (letter != _separator || (letter == ' ' && _row.Length == start))
        )
        {
            _row.Append((char)letter, _row.Length - start < GlanceChars && !Brackets.Contains((char)letter) ? 1 : 0);
        }

        _open -= letter == _separator ? 0 : 1;
        _row.Append('\t');
    }
}
