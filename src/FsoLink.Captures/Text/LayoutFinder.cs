namespace FsoLink.Captures.Text;

/// <summary>Works out a table's separator, its columns and its first row, by a vote among its early lines.</summary>
internal static class LayoutFinder
{
    private const int PreviewLines = 6000;
    private const int PreviewChars = 1 << 22;
    private const int VotingLines = 40;

    public static string[] Preview(Func<ILineSource> open)
    {
        var lines = new List<string>();
        using ILineSource reader = open();
        for (
            long chars = 0;
            lines.Count < PreviewLines && chars < PreviewChars && reader.TryRead(out ReadOnlySpan<char> line);
            chars += line.Length
        )
        {
            lines.Add(line.ToString());
        }

        return [.. lines];
    }

    public static TableLayout Find(Func<ILineSource> open, string path, ReadHints hints)
    {
        string[] lines = Preview(open);
        string[] voters = [.. lines.Where(line => !Dialect.IsBlankOrComment(line)).TakeLast(VotingLines)];
        Vote? vote = (hints.DecimalComma == true ? "\t; " : "\t;, ")
            .SelectMany(separator => Votes(new Dialect(separator), voters))
            .MaxBy(each =>
                (
                    each.IsPure && each.Rows.Length > voters.Length / 2,
                    each.Rows.Length > 0.8 * voters.Length,
                    each.IsPure,
                    each.Columns.Length > 1 || each.IsPure ? each.Rows.Length : 0
                )
            );
        if (
            vote is null
            || !(vote.IsPure || vote.Columns.Length > 1 || vote.Labels.Distinct().Count() <= vote.Rows.Length / 4)
        )
        {
            throw new InvalidDataException($"{path} has no table of numbers up to line {lines.Length}.");
        }

        if (vote.Columns.Length > CaptureInfo.MaxChannels + 2)
        {
            throw new InvalidDataException(
                $"{path} has more than {CaptureInfo.MaxChannels} channels, both down and across."
            );
        }

        bool All(int cell, CellKind kind) => vote.Rows.All(row => row.Kinds.ElementAtOrDefault(cell) == kind);
        var layout = new TableLayout(vote.Dialect, vote.Columns, 0, lines, open)
        {
            Clocks = [.. vote.Columns.Select(cell => All(cell, CellKind.Clock))],
            UnitCells = [.. vote.Columns.Select(cell => All(cell + 1, CellKind.Unit))],
            HasRemarks = vote.Rows.Any(row => row.Kinds.Skip(vote.Columns[^1] + 1).Contains(CellKind.Text)),
        };
        layout = layout with { HeaderLines = FirstRow(layout, vote) };
        return hints.DecimalComma is null && layout.CouldBeDecimalCommas()
            ? throw new InvalidDataException(
                $"{path} could be one column with decimal commas, or two of whole numbers. "
                    + "Give --decimal comma or --decimal point."
            )
            : layout;
    }

    // Lines vote for the cells in which they have numbers. Later lines come first, and so win a tie.
    private static IEnumerable<Vote> Votes(Dialect dialect, string[] voters) =>
        voters
            .Reverse()
            .Where(line => dialect.Separator == ' ' || line.Contains(dialect.Separator, StringComparison.Ordinal))
            .Select(line => new Row(dialect.Cells(line)))
            .Where(row => row.Kinds.Contains(CellKind.Number))
            .GroupBy(row => string.Join(',', row.Columns))
            .Select(same => new Vote(dialect, [.. same]))
            .OrderByDescending(vote => (vote.IsPure && (vote.Rows.Length > 1 || voters.Length < 8), vote.Rows.Length))
            .Take(1);

    private static int FirstRow(TableLayout layout, Vote vote)
    {
        // A lone column beside text looks like a header's keys and values, but its text recurs.
        HashSet<string>? labels = vote is { IsPure: false, Columns.Length: 1 } ? [.. vote.Labels] : null;
        bool IsRow(string line, bool mayLackFirst)
        {
            var row = new Row(layout.Dialect.Cells(line));
            bool Fits(int column) =>
                row.Kinds[layout.Columns[column]] is var kind
                && (
                    kind == (layout.Clocks[column] ? CellKind.Clock : CellKind.Number)
                    || (kind == CellKind.Empty && (column > 0 || mayLackFirst))
                );
            return !Dialect.IsBlankOrComment(line)
                && row.Kinds.Length > layout.Columns[^1]
                && Enumerable.Range(0, layout.Columns.Length).All(Fits)
                && (labels?.Contains(row.Label) != false || row.Label.Length == 0);
        }

        // Rows above the first whole one may lack their time, but ",0,1" is how pandas titles its columns.
        int first = Array.FindIndex(layout.Preview, line => IsRow(line, mayLackFirst: false));
        bool IsNumbering(string line) =>
            first == 1 && layout.Dialect.Cells(line).Skip(1).Index().All(cell => cell.Item == $"{cell.Index}");
        while (
            first > 0
            && layout.Columns.Length > 1
            && IsRow(layout.Preview[first - 1], mayLackFirst: true)
            && !IsNumbering(layout.Preview[first - 1])
        )
        {
            first--;
        }

        return Math.Max(0, first);
    }

    private sealed class Row(string[] cells)
    {
        public CellKind[] Kinds { get; } = Array.ConvertAll(cells, CellValue.KindOf);

        public int[] Columns =>
            [.. Enumerable.Range(0, Kinds.Length).Where(cell => Kinds[cell] is CellKind.Number or CellKind.Clock)];

        public string Label => string.Concat(cells.Where((_, cell) => Kinds[cell] == CellKind.Text));
    }

    private sealed record Vote(Dialect Dialect, Row[] Rows)
    {
        public int[] Columns { get; } = Rows[0].Columns;

        public bool IsPure { get; } = Rows.Any(row => row.Label.Length == 0);

        public IEnumerable<string> Labels => Rows.Select(row => row.Label);
    }
}
