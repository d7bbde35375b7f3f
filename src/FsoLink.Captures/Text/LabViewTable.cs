using FsoLink.Captures.Timing;

namespace FsoLink.Captures.Text;

/// <summary>LabVIEW's .lvm, whose header says how its table is laid out. It may come again before each block.</summary>
internal static class LabViewTable
{
    public const string Format = "lvm";

    private const string Mark = "LabVIEW Measurement";
    private const string TimeTitle = "X_Value";

    public static bool Matches(string start) => start.StartsWith(Mark, StringComparison.Ordinal);

    public static CaptureInfo Describe(string path, ReadHints hints)
    {
        ILineSource Open() => new LineReader(path);
        string[] lines = LayoutFinder.Preview(Open);
        int titleLine = Array.FindIndex(lines, line =>
            line.StartsWith(TimeTitle, StringComparison.Ordinal) && line.Length > TimeTitle.Length
        );
        if (titleLine < 0)
        {
            throw new InvalidDataException($"{path} is a LabVIEW file that ends before its {TimeTitle} line.");
        }

        var dialect = new Dialect(lines[titleLine][TimeTitle.Length]);
        string[] titles = dialect.Cells(lines[titleLine]);
        string[][] header = [.. lines[..titleLine].Select(dialect.Cells)];
        string? Tag(string key, int cell) =>
            header.LastOrDefault(cells => cells.FirstOrDefault() == key)?.ElementAtOrDefault(cell)
                is { Length: > 0 } text
                ? text
                : null;
        double? Rate(int cell) => Dialect.TryParse(Tag("Delta_X", cell), out double step) ? Ramp.RateOf(step) : null;
        int[] cells =
        [
            .. Enumerable
                .Range(1, Math.Max(0, titles.Length - 1))
                .Where(cell => titles[cell] is not (TimeTitle or "Comment" or "") && Tag("Samples", cell) != "0"),
        ];
        string[] names = [.. cells.Select(cell => titles[cell])];
        int[] named =
            hints.Names.Length > 0
                ? [.. hints.Names.Select(name => cells[ChannelChoice.PlaceOf(name, names, path)])]
                : cells;
        int lead = named.Length > 0 ? named[0] : throw new InvalidDataException($"{path} has no channel with samples.");
        string times = Tag("X_Columns", 1) ?? "One";
        int[] chosen = [.. named.Where(cell => times != "Multi" || Rate(cell) == Rate(lead))];
        int[] columns = times == "No" ? chosen : [times == "Multi" ? lead - 1 : 0, .. chosen];
        var layout = new TableLayout(dialect, columns, titleLine + 1, lines, Open)
        {
            IsLabView = true,
            HasRemarks = true,
            StatedRate = Rate(lead),
            StatedUnits = [.. columns.Select(cell => titles[cell] == TimeTitle ? "s" : Tag("Y_Unit_Label", cell))],
        };
        hints = hints with { TimeColumn = hints.TimeColumn ?? (times == "No" ? 0 : 1) };
        bool isRounded = hints is { TimeColumn: 0, SampleRate: null } && Rate(lead) % 1 > 1e-6 && Rate(lead) > 1;
        return (TextCapture.Describe(layout, path, hints) with { Format = Format, IsChosenByName = true })
            .WithNote(ChannelChoice.LeftOutNote(ChannelChoice.List(named.Except(chosen).Select(cell => titles[cell]))))
            .WithNote(
                isRounded
                    ? $"The rate comes from Delta_X, {Tag("Delta_X", lead)}, which LabVIEW rounds. "
                        + "If you know it better, give --rate."
                    : null
            );
    }
}
