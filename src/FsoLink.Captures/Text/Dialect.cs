using System.Globalization;

namespace FsoLink.Captures.Text;

/// <summary>How a line is cut into cells, and a cell read as a number. A space stands for any run of blanks.</summary>
[Experimental("FsoLinkInternal")]
public sealed record Dialect(char Separator)
{
    internal const int MaxEntries = 512;

    private const string Padding = " \t\"'\u00A0";

    private static readonly string[] OverRange =
    [
        "inf",
        "infinity",
        "\u221E",
        "over",
        "overrange",
        "over-range",
        "over range",
        "overflow",
        "ovld",
        "ovf",
        "ol",
        "1.#INF",
    ];

    public static bool IsBlankOrComment(ReadOnlySpan<char> line) =>
        line.TrimStart(" \t\",;\u00A0") is [] or ['#' or '%', ..];

    internal static ReadOnlySpan<char> Trim(ReadOnlySpan<char> cell) => cell.Trim(Padding);

    /// <summary>
    /// An over-range mark is infinite, and a mark for no value is NaN. A comma within a cell is a decimal one.
    /// </summary>
    public static bool TryParse(ReadOnlySpan<char> cell, out double value)
    {
        cell = Trim(cell);
        if (double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out value))
        {
            // SCPI's infinity is 9.9e37, and its NaN 9.91e37.
            value =
                Math.Abs(value) < 9e37 ? value
                : value == 9.91e37 ? double.NaN
                : value * double.PositiveInfinity;
            return true;
        }

        if (cell.Length <= 64 && cell.ContainsAny(',', '\u2212'))
        {
            Span<char> plain = stackalloc char[cell.Length];
            cell.Replace(plain, ',', '.');
            plain.Replace('\u2212', '-');
            return TryParse(plain, out value);
        }

        value = double.NaN;
        foreach (string mark in OverRange)
        {
            value = cell.TrimStart("+-").Equals(mark, StringComparison.OrdinalIgnoreCase)
                ? cell[0] == '-'
                    ? double.NegativeInfinity
                    : double.PositiveInfinity
                : value;
        }

        return double.IsInfinity(value) || (cell.Length >= 3 && !cell.ContainsAnyExcept('*', '#'));
    }

    /// <summary>Returns how many cells there are. Separators within double quotes do not count.</summary>
    internal int Split(ReadOnlySpan<char> line, Span<Range> cells)
    {
        if (Separator == ' ')
        {
            return line.SplitAny(cells, " \t", StringSplitOptions.RemoveEmptyEntries);
        }

        int count = 0;
        int start = 0;
        bool isQuoted = false;
        for (int i = 0; i < line.Length && count < cells.Length - 1; i++)
        {
            isQuoted ^= line[i] == '"';
            if (line[i] == Separator && !isQuoted)
            {
                cells[count++] = start..i;
                start = i + 1;
            }
        }

        cells[count] = start..line.Length;
        return count + 1;
    }

    public string[] Cells(string line)
    {
        Span<Range> cells = stackalloc Range[MaxEntries];
        return [.. cells[..Split(line, cells)].ToArray().Select(cell => Trim(line.AsSpan(cell)).ToString())];
    }
}
