namespace FsoLink.Captures.Text;

/// <summary>Where a text file's table of numbers lies, worked out from its first lines.</summary>
/// <param name="Dialect">How lines are cut.</param>
/// <param name="Columns">The cells of a line that hold the table. Others may hold metadata beside it.</param>
/// <param name="HeaderLines">Lines before the first row.</param>
/// <param name="Preview">The header and the first rows.</param>
internal sealed record TableLayout(Dialect Dialect, int[] Columns, int HeaderLines, string[] Preview)
{
    private const int PreviewLines = 6000;
    private const int PreviewChars = 1 << 22;
    private const int VotingLines = 40;

    /// <summary>
    /// Whether the header's last line starts with a number where rows do, as a damaged first row would.
    /// </summary>
    public bool HeaderEndsLikeARow =>
        HeaderLines > 0
        && Dialect.Cells(Preview[HeaderLines - 1]).ElementAtOrDefault(Columns[0]) is { } cell
        && Dialect.TryParse(cell, out _);

    public static TableLayout Of(string path, ReadHints hints)
    {
        var lines = new List<string>();
        using (var reader = new LineReader(path))
        {
            for (
                long chars = 0;
                lines.Count < PreviewLines && chars < PreviewChars && reader.TryRead(out ReadOnlySpan<char> line);
                chars += line.Length
            )
            {
                lines.Add(line.ToString());
            }
        }

        string NoTable() =>
            $"{path} is text, but has no table of numbers in its first {lines.Count} lines. "
            + "Rows may have text to the left of their numbers, but not to the right.";

        // The last lines that end in a number vote. The first separator that leaves only numbers wins; a short file may
        // have text beside all its rows.
        string[] voters = [.. lines.Where(line => !Dialect.IsBlankOrComment(line)).TakeLast(VotingLines)];
        var votes = (hints.DecimalComma == true ? "\t; " : "\t;, ")
            .Select(separator => new Dialect(separator))
            .Select(dialect =>
                (
                    Dialect: dialect,
                    Shapes: voters
                        .Where(line =>
                            dialect.Separator == ' ' || line.Contains(dialect.Separator, StringComparison.Ordinal)
                        )
                        .Select(line => Shape(dialect.Cells(line)))
                        .ToArray()
                )
            )
            .Select(vote =>
                (
                    vote.Dialect,
                    Shape: vote.Shapes.Reverse()
                        .Where(shape => shape.Columns.Length > 0)
                        .GroupBy(shape => string.Join(',', shape.Columns))
                        .MaxBy(same => (same.First().IsPure, same.Count()))
                )
            )
            .Where(vote => vote.Shape is not null)
            .OrderByDescending(vote =>
                (vote.Shape!.Any(shape => shape.IsPure), 2 * vote.Shape!.Count() > voters.Length)
            )
            .ToArray();
        if (
            votes is not [var (chosen, shapes), ..]
            || shapes!.First().Columns is not { Length: <= CaptureInfo.MaxChannels + 2 } columns
        )
        {
            throw new InvalidDataException(
                votes.Length == 0
                    ? NoTable()
                    : $"{path} has more than {CaptureInfo.MaxChannels} channels. Samples go one to a line."
            );
        }

        var layout = new TableLayout(chosen, columns, 0, [.. lines]);
        layout = layout with
        {
            HeaderLines = lines.FindIndex(line => layout.IsRow(chosen.Cells(line)) && !Dialect.IsBlankOrComment(line)),
        };
        return layout.HeaderLines < 0 || !(shapes!.Any(shape => shape.IsPure) || columns.Length > 1)
                ? throw new InvalidDataException(NoTable())
            : hints.DecimalComma is null && layout.CouldBeDecimalCommas()
                ? throw new InvalidDataException(
                    $"{path} could be one column with decimal commas, or two of whole numbers. "
                        + "Give --decimal comma or --decimal point."
                )
            : layout;
    }

    /// <summary>The cells above a column that may name it or its unit, nearest first.</summary>
    public string[] Titles(int column) =>
        [
            .. Preview[..HeaderLines]
                .Reverse()
                .Where(line => line.Trim().Length > 0)
                .Take(2)
                .Select(line => HeaderCells(line.TrimStart('#', '%', ' ')))
                .Where(cells => cells.Length > Columns[^1])
                .Select(cells => cells[Columns[column]]),
        ];

    /// <summary>
    /// Rows of one column, or with blanks between them, do not tell how the header is cut. A unit in brackets stays
    /// with its name.
    /// </summary>
    public string[] HeaderCells(string line) =>
        Dialect.Separator != ' ' ? Dialect.Cells(line)
        : line.IndexOfAny(['\t', ';']) is var place
        && (place >= 0 || line.Contains(',', StringComparison.Ordinal) || Columns.Length == 1)
            ? new Dialect(place >= 0 ? line[place] : ',').Cells(line)
        : Dialect.Cells(line.Replace(" (", "(", StringComparison.Ordinal).Replace(" [", "[", StringComparison.Ordinal));

    // The cells that are numbers, if there is nothing else. Otherwise, those that follow the last cell that is not.
    private static (int[] Columns, bool IsPure) Shape(string[] cells)
    {
        int[] filled = [.. Enumerable.Range(0, cells.Length).Where(cell => cells[cell].Length > 0)];
        bool IsNumber(int cell) => Dialect.TryParse(cells[cell], out _);
        return filled.All(IsNumber)
            ? (filled, true)
            : ([.. Enumerable.Range(0, filled[^1] + 1).Reverse().TakeWhile(IsNumber).Reverse()], false);
    }

    private bool IsRow(string[] cells) =>
        cells.Length > Columns[^1]
        && Dialect.TryParse(cells[Columns[0]], out _)
        && Columns.All(column => cells[column].Length == 0 || Dialect.TryParse(cells[column], out _));

    private bool CouldBeDecimalCommas()
    {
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
        return Dialect.Separator == ','
            && Columns is [0, 1]
            && Titles(0).Length == 0
            && !isIndex
            && rows.All(cells =>
                cells is [_] or [_, [>= '0' and <= '9', ..]]
                && !cells.Any(cell => cell.Contains('.', StringComparison.Ordinal))
            );
    }
}
