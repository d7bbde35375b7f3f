using FsoLink.Captures.Timing;

namespace FsoLink.Captures.Text;

/// <summary>Where a text file's table of numbers lies, worked out from its first lines.</summary>
/// <param name="Dialect">How lines are cut.</param>
/// <param name="Columns">The cells of a line that hold the table. Others may hold metadata beside it.</param>
/// <param name="HeaderLines">Lines before the first row.</param>
/// <param name="Preview">The header and the first rows.</param>
/// <param name="Open">Starts at the first line.</param>
internal sealed record TableLayout(
    Dialect Dialect,
    int[] Columns,
    int HeaderLines,
    string[] Preview,
    Func<ILineSource> Open
)
{
    /// <summary>Whether each column holds times of day.</summary>
    public bool[] Clocks { get; init; } = new bool[Columns.Length];

    /// <summary>Whether the cell after each column holds its unit.</summary>
    public bool[] UnitCells { get; init; } = new bool[Columns.Length];

    /// <summary>Whether free text follows the last column.</summary>
    public bool HasRemarks { get; init; }

    /// <summary>Headers then come again among the rows, and a channel may end before the others.</summary>
    public bool IsLabView { get; init; }

    /// <summary>From a header of a known form, as are the units.</summary>
    public double? StatedRate { get; init; }

    public string?[] StatedUnits { get; init; } = [];

    /// <summary>
    /// Whether the header's last line looks like a damaged first row: it starts with a number where rows do, or it has
    /// one further on and lies under a line of titles.
    /// </summary>
    public bool HeaderEndsLikeARow
    {
        get
        {
            bool HasNumber(int linesAbove, int cell) =>
                HeaderLines >= linesAbove
                && Dialect.TryParse(Dialect.Cells(Preview[HeaderLines - linesAbove]).ElementAtOrDefault(cell), out _);
            bool isUnderTitles =
                HeaderLines >= 2 && Dialect.Cells(Preview[HeaderLines - 2]).Any(TimeChannel.IsTimeName);
            return HasNumber(1, Columns[0]) || (isUnderTitles && Columns.Any(cell => HasNumber(1, cell)));
        }
    }

    /// <summary>The cells above a column that may name it or its unit, nearest first.</summary>
    public string[] Titles(int column) =>
        [
            .. Preview[..HeaderLines]
                .Reverse()
                .Skip(HeaderEndsLikeARow && HeaderLines > 1 ? 1 : 0)
                .Where(line => line.Trim().Length > 0)
                .Take(2)
                .Select(line => HeaderCells(line.TrimStart('#', '%', ' ')))
                .Where(cells => cells.Length > Columns.Max())
                .Select(cells => cells[Columns[column]]),
        ];

    /// <summary>
    /// Rows of one column, or with blanks between them, do not tell how the header is cut. A unit in brackets stays
    /// with its name.
    /// </summary>
    public string[] HeaderCells(string line)
    {
        if (Dialect.Separator != ' ')
        {
            return Dialect.Cells(line);
        }

        return
            line.IndexOfAny(['\t', ';']) is var place
            && (place >= 0 || line.Contains(',', StringComparison.Ordinal) || Columns.Length == 1)
            ? new Dialect(place >= 0 ? line[place] : ',').Cells(line)
            : Dialect.Cells(
                line.Replace(" (", "(", StringComparison.Ordinal).Replace(" [", "[", StringComparison.Ordinal)
            );
    }

    public bool CouldBeDecimalCommas()
    {
        if (Dialect.Separator != ',' || Columns is not [0, 1] || Titles(0).Length > 0 || Clocks[0])
        {
            return false;
        }

        string[][] rows =
        [
            .. Preview[HeaderLines..].Where(line => !Dialect.IsBlankOrComment(line)).Select(Dialect.Cells),
        ];
        bool isIndex = rows.Zip(rows.Skip(1))
            .All(pair =>
                long.TryParse(pair.First[0], out long first)
                && long.TryParse(pair.Second[0], out long second)
                && second == first + 1
            );
        return !isIndex
            && rows.All(cells =>
                cells is [_] or [_, [>= '0' and <= '9', ..]]
                && !cells.Any(cell => cell.Contains('.', StringComparison.Ordinal))
            );
    }
}
