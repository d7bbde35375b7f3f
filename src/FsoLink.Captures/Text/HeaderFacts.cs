using System.Text.RegularExpressions;
using FsoLink.Captures.Timing;

namespace FsoLink.Captures.Text;

/// <summary>
/// What a table's header says of its units, rate and length. A key counts only at the start of a line or cell.
/// </summary>
internal static partial class HeaderFacts
{
    // Tektronix puts its metadata beside the first rows.
    private const int RowsWithMetadata = 40;
    private const int MaxLineChars = 1000;
    private const RegexOptions Options = RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture;

    /// <summary>The first unit that a column's titles name.</summary>
    public static MeasureUnit? Unit(string[] titles) =>
        titles.Select(MeasureUnit.InTitle).FirstOrDefault(unit => unit is not null);

    /// <summary>The nearest title that is more than a unit.</summary>
    public static string? Name(string[] titles) =>
        titles
            .TakeWhile(title => title != "Waveform Data")
            .Where(title => title.Length > 0 && (title is "A" || MeasureUnit.Parse(title) is null))
            .Select(MeasureUnit.WithoutUnit)
            .FirstOrDefault();

    public static bool NamesOtherUnit(string[] titles) =>
        titles.Any(title => title.Length <= MaxLineChars && OtherUnit().IsMatch(title));

    /// <summary>
    /// The unit that a line of the header gives all values. Oscilloscopes' prefixes there are not to be trusted.
    /// </summary>
    public static MeasureUnit? UnitOfValues(TableLayout layout) =>
        Lines(layout)
            .Select(line => MeasureUnit.Parse(UnitKey().Match(line).Groups["unit"].Value))
            .FirstOrDefault(unit => unit is { IsTime: false } and ({ Factor: 1 } or { Base: "W" }));

    public static bool Mentions(TableLayout layout, string word) =>
        layout.Preview[..layout.HeaderLines].Any(line => line.Contains(word, StringComparison.OrdinalIgnoreCase));

    /// <summary>
    /// GW Instek's fast files hold codes, 25 to a division, under each channel's own keys. Otherwise null.
    /// </summary>
    public static double? VoltsPerCode(TableLayout layout, int column)
    {
        int cell = layout.Columns[column];
        string? Value(string key) =>
            layout
                .Preview[..layout.HeaderLines]
                .Select(layout.HeaderCells)
                .FirstOrDefault(cells => cells.ElementAtOrDefault(cell) == key)
                ?.ElementAtOrDefault(cell + 1);
        bool areCodes =
            Mentions(layout, "Waveform Data") && Value("Sampling Period") is not null && Value("Mode") != "Detail";
        return areCodes && Number(Value("Vertical Scale") ?? "") is > 0 and var scale ? scale / 25 : null;
    }

    public static double[] Rates(TableLayout layout)
    {
        string[] lines = Lines(layout);
        IEnumerable<double> keyed = lines
            .SelectMany(line => RateKey().Matches(line))
            .Select(match =>
                Number(match.Groups["number"].Value)
                    * Prefix(match.Groups["prefix"].Value, isRate: match.Groups["rate"].Success)
                    is var value
                && match.Groups["rate"].Success
                    ? value
                    : 1 / value
            );

        // Rigol names the increment in one line, and gives it below.
        IEnumerable<double> below = lines
            .Zip(lines.Skip(1))
            .Select(pair =>
                Array.FindIndex(layout.HeaderCells(pair.First), cell =>
                    cell.Equals("Increment", StringComparison.OrdinalIgnoreCase)
                )
                    is > 0
                        and var column
                    ? 1 / Number(layout.HeaderCells(pair.Second).ElementAtOrDefault(column) ?? "")
                    : 0
            );
        return
        [
            .. keyed
                .Concat(below)
                .Where(rate => rate is > 0 and < 1e15)
                .Select(rate => Ramp.Tidy(rate, 1e-12))
                .Distinct(),
        ];
    }

    public static double? RecordLength(TableLayout layout) =>
        Lines(layout)
            .Select(line => LengthKey().Match(line))
            .Where(match => match.Success)
            .Select(match => (double?)Number(match.Groups["number"].Value))
            .FirstOrDefault();

    private static string[] Lines(TableLayout layout) =>
        [.. layout.Preview.Take(layout.HeaderLines + RowsWithMetadata).Where(line => line.Length <= MaxLineChars)];

    private static double Number(string text) => Dialect.TryParse(text, out double value) ? value : double.NaN;

    private static double Prefix(string prefix, bool isRate) =>
        prefix.ToUpperInvariant() switch
        {
            "" => 1,
            "G" => 1e9,
            "M" when isRate => 1e6,
            "K" => 1e3,
            "M" or "MILLI" => 1e-3,
            "N" or "NANO" => 1e-9,
            "P" or "PICO" => 1e-12,
            _ => 1e-6,
        };

    [GeneratedRegex("""^[#%;\s"]*((vertical|power|y)[ _]?)?units?["\s:=,;]+(?<unit>\p{L}+)""", Options)]
    private static partial Regex UnitKey();

    [GeneratedRegex(@"hz|hertz|[(\[](min|h|[^)\]]*[^\x00-\x7F][^)\]]*)[)\]]|[^\x00-\x7F]\u79D2", Options)]
    private static partial Regex OtherUnit();

    [GeneratedRegex(
        """(^[#%\s]*|[,;\t]\s*)"?((?<rate>sampl(e|ing)[ _]?(rate|freq(uency)?)|fs)"""
            + """|sampl(e|ing)[ _]?(interval|period)|[xt]?[ _]?inc(rement)?|dt|signalresolution)"""
            + """\s*([(\[](?<prefix>[gkmnpu\u00B5\u03BC])?(hz|sa?/s|s)[)\]])?["\s:=,;]+(ch?\d:)?"""
            + """(?<number>\+?\d+(\.\d*|,\d+(?<=[;\t:=]\s*\+?\d+,\d+))?(e[-+]?\d+)?)"""
            + """(\s*(?<prefix>[gkmnpu\u00B5\u03BC])?(hz|sa?/s|sps|s))?(?=["\s]*($|[,;:\t]))""",
        Options
    )]
    private static partial Regex RateKey();

    [GeneratedRegex(
        """^[#%\s"]*(record length|samples|points|number of data points)["\s:=,;]+(analog:)?"""
            + """(?<number>\d+(\.\d*)?(e\+?\d+)?)""",
        Options
    )]
    private static partial Regex LengthKey();
}
