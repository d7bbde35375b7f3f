using System.Text.RegularExpressions;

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

    /// <summary>The factor to seconds, or null if no title of the column names a unit of time.</summary>
    public static double? Seconds(string[] titles) => Unit(titles, TimeUnit());

    /// <summary>The factor to volts, amperes or watts.</summary>
    public static double Scale(string[] titles) => Unit(titles, LevelUnit()) ?? 1;

    public static bool NamesTime(string[] titles) => Seconds(titles) is not null || titles.Any(TimeName().IsMatch);

    public static bool NamesOtherUnit(string[] titles) => Seconds(titles) is null && titles.Any(OtherUnit().IsMatch);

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

    private static double? Unit(string[] titles, Regex pattern) =>
        titles
            .Where(title => title.Length <= MaxLineChars)
            .Select(title => pattern.Match(title))
            .FirstOrDefault(match => match.Success)
            is { } found
            ? Prefix(found.Groups["prefix"].Value, isRate: false)
            : null;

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

    [GeneratedRegex(
        @"(^|[(\[/_]|\s)(?<prefix>[mnpu\u00B5\u03BC]|milli|micro|nano|pico)?(s|secs?|seconds?|sekunden?|secondes?)[)\]]?$",
        Options
    )]
    private static partial Regex TimeUnit();

    [GeneratedRegex(
        @"(^|[(\[/_]|\sin\s)(?<prefix>[kmnu\u00B5\u03BC]|milli|micro)?(V|volts?|A|amps?|W)[)\]]?$",
        Options
    )]
    private static partial Regex LevelUnit();

    [GeneratedRegex(@"^(t|time\b.*|x-axis|zeit|temps|tiempo|tempo)$", Options)]
    private static partial Regex TimeName();

    [GeneratedRegex(@"hz|hertz|[(\[](min|h|[^)\]]*[^\x00-\x7F][^)\]]*)[)\]]|[^\x00-\x7F]\u79D2", Options)]
    private static partial Regex OtherUnit();

    [GeneratedRegex(
        """(^[#%\s]*|[,;\t]\s*)"?((?<rate>sampl(e|ing)[ _]?(rate|freq(uency)?)|fs)|sampl(e|ing)[ _]?(interval|period)|[xt]?[ _]?inc(rement)?|dt|signalresolution)"""
            + """\s*([(\[](?<prefix>[gkmnpu\u00B5\u03BC])?(hz|sa?/s|s)[)\]])?["\s:=,;]+(ch?\d:)?(?<number>\+?\d+(\.\d*|,\d+(?<=[;\t:=]\s*\+?\d+,\d+))?(e[-+]?\d+)?)(\s*(?<prefix>[gkmnpu\u00B5\u03BC])?(hz|sa?/s|sps|s))?(?=["\s]*($|[,;:\t]))""",
        Options
    )]
    private static partial Regex RateKey();

    [GeneratedRegex(
        """^[#%\s"]*(record length|samples|points|number of data points)["\s:=,;]+(analog:)?(?<number>\d+(\.\d*)?(e\+?\d+)?)""",
        Options
    )]
    private static partial Regex LengthKey();
}
