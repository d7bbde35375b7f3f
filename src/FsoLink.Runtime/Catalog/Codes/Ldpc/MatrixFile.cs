using System.Globalization;
using System.Text;
using FsoLink.Captures.Files;
using FsoLink.Coding.Ldpc;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog.Codes.Ldpc;

/// <summary>
/// A parity-check matrix as text: MacKay's alist, padded with zeros or not, or AFF3CT's QC. The first line tells which.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class MatrixFile
{
    internal const int MaxBytes = 32 << 20;

    private static readonly char[] Separators = [' ', '\t', ',', ';', '\u00A0'];

    private readonly string _name;
    private readonly List<(int Value, int Line)> _numbers = [];
    private int _next;

    private MatrixFile(string text, string name)
    {
        _name = name;
        foreach ((string token, int line) in TextFile.Tokens(text, Separators))
        {
            _numbers.Add(
                double.TryParse(
                    token.Replace('\u2212', '-'),
                    NumberStyles.Float,
                    CultureInfo.InvariantCulture,
                    out double value
                )
                && double.IsInteger(value)
                && Math.Abs(value) < int.MaxValue
                    ? ((int)value, line)
                    : throw Invalid(line, $"'{Setting.Shorten(token)}' is not a whole number")
            );
        }
    }

    private int Line => _numbers.Count == 0 ? 1 : _numbers[Math.Max(0, _next - 1)].Line;

    internal static ParityCheckMatrix Parse(string text, string name)
    {
        var file = new MatrixFile(text, name);
        ParityCheckMatrix matrix =
            file._numbers.TakeWhile(number => number.Line == file._numbers[0].Line).Count() == 3
                ? file.ReadQuasiCyclic()
                : file.ReadAlist();
        return file._next == file._numbers.Count
            ? matrix
            : throw file.Invalid(file._numbers[file._next].Line, "there are more numbers than the matrix needs");
    }

    /// <summary>Padded, which every reader takes.</summary>
    public static string ToAlist(ParityCheckMatrix matrix)
    {
        int[][][] sides = [matrix.ByColumn(), matrix.Rows];
        int[] widest = Array.ConvertAll(sides, side => side.Max(list => list.Length));
        var text = new StringBuilder();
        void Write(IEnumerable<int> numbers) => text.AppendJoin(' ', numbers).Append('\n');
        Write(sides.Select(side => side.Length));
        Write(widest);
        Array.ForEach(sides, side => Write(side.Select(list => list.Length)));
        foreach ((int[][] side, int width) in sides.Zip(widest))
        {
            Array.ForEach(side, list =>
                Write(list.Select(index => index + 1).Concat(Enumerable.Repeat(0, width - list.Length)))
            );
        }

        return text.ToString();
    }

    private ParityCheckMatrix ReadAlist()
    {
        int columns = Take("the number of bits", 2, ParityCheckMatrix.MaxColumns);
        int rows = Take("the number of checks", 1, (int)Math.Min(ParityCheckMatrix.MaxEntries / columns, 4 * columns));
        int widestColumn = Take("the largest bit degree", 1, rows);
        int widestRow = Take("the largest check degree", 1, Math.Min(columns, ParityCheckMatrix.MaxRowWeight));
        int[] columnDegrees = [.. Enumerable.Range(0, columns).Select(_ => Take("a bit's degree", 0, widestColumn))];
        int[] rowDegrees = [.. Enumerable.Range(0, rows).Select(_ => Take("a check's degree", 0, widestRow))];
        int[][] expected = new ParityCheckMatrix(
            rows,
            Array.ConvertAll(columnDegrees, degree => TakeList("a check", degree, rows))
        ).ByColumn();
        for (int row = 0; row < rows; row++)
        {
            if (!TakeList("a bit", rowDegrees[row], columns).SequenceEqual(expected[row]))
            {
                throw Invalid(Line, $"check {row + 1} lists other bits than the bits' own lines give it");
            }
        }

        return new ParityCheckMatrix(columns, expected);
    }

    private ParityCheckMatrix ReadQuasiCyclic()
    {
        int columns = Take("the number of block columns", 2, ParityCheckMatrix.MaxRowWeight);
        int rows = Take("the number of block rows", 1, 4 * columns);
        int size = Take(
            "the circulant size",
            1,
            (int)
                Math.Min(
                    ParityCheckMatrix.MaxColumns / columns,
                    Math.Sqrt(ParityCheckMatrix.MaxEntries / ((double)columns * rows))
                )
        );
        var shifts = new int[rows][];
        for (int row = 0; row < rows; row++)
        {
            int line = _next < _numbers.Count ? _numbers[_next].Line : Line;
            shifts[row] = [.. Enumerable.Range(0, columns).Select(_ => Take("a shift", -1, int.MaxValue))];
            if (Line != line || (_next < _numbers.Count && _numbers[_next].Line == line))
            {
                throw Invalid(line, $"a block row needs {columns} shifts on its line");
            }
        }

        // AFF3CT lets a last line say which block columns are sent.
        for (int column = 0; column < columns && _next < _numbers.Count; column++)
        {
            _ =
                Take("a puncturing flag", 0, 1) == 1
                    ? true
                    : throw Invalid(Line, "puncturing is not supported; remove this line to send every bit");
        }

        return ParityCheckMatrix.FromCirculants(shifts, size);
    }

    private int[] TakeList(string what, int degree, int most)
    {
        int[] indices = [.. Enumerable.Range(0, degree).Select(_ => Take(what, 1, most) - 1).Order()];
        if (indices.Distinct().Count() < degree)
        {
            throw Invalid(Line, $"{what} is listed twice");
        }

        while (_next < _numbers.Count && _numbers[_next].Value == 0)
        {
            _next++;
        }

        return indices;
    }

    private int Take(string what, int least, int most)
    {
        if (_next == _numbers.Count)
        {
            throw Invalid(Line, $"the file ends where {what} should be");
        }

        return _numbers[_next++].Value is var value && value >= least && value <= most
            ? value
            : throw Invalid(Line, $"{what} cannot be {value}. Allowed: {least} to {most}");
    }

    private InvalidDataException Invalid(int line, string reason) => new($"{_name}, line {line}: {reason}.");
}
