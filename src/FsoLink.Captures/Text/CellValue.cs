using System.Globalization;
using System.Text.RegularExpressions;

namespace FsoLink.Captures.Text;

internal enum CellKind
{
    Empty,
    Number,
    Clock,
    Unit,
    Date,
    Text,
}

/// <summary>
/// Reads cells that are more than a number: one with its unit, or the time of day with or without a date.
/// </summary>
internal static partial class CellValue
{
    private const int MaxChars = 80;

    public static CellKind KindOf(string cell) =>
        cell switch
        {
            "" => CellKind.Empty,
            _ when TryNumber(cell, out _, out _) => CellKind.Number,
            _ when TryClock(cell, out _, out _) => CellKind.Clock,
            _ when MeasureUnit.Parse(cell) is not null => CellKind.Unit,
            _ when Date().IsMatch(cell) => CellKind.Date,
            _ => CellKind.Text,
        };

    public static bool TryNumber(ReadOnlySpan<char> cell, out double value, out MeasureUnit? unit)
    {
        unit = null;
        if (Dialect.TryParse(cell, out value))
        {
            return true;
        }

        int end = cell.LastIndexOfAnyInRange('0', '9') + 1;
        unit = MeasureUnit.Parse(cell[end..]);
        return unit is not null && Dialect.TryParse(cell[..end], out value);
    }

    /// <summary>
    /// The seconds since midnight in UTC, and the worth of the last digit. The date is passed over, so the order of its
    /// day and month does not matter.
    /// </summary>
    public static bool TryClock(ReadOnlySpan<char> cell, out double seconds, out double resolution)
    {
        Match match = cell.Length <= MaxChars && cell.Contains(':') ? Clock().Match(cell.ToString()) : Match.Empty;
        double Part(string name) =>
            match.Groups[name].Success ? double.Parse(match.Groups[name].ValueSpan, CultureInfo.InvariantCulture) : 0;
        string half = match.Groups["half"].Value;
        double hours = half.Length == 0 ? Part("first") : Part("first") % 12 + (half is "P" or "p" ? 12 : 0);
        double zone =
            (match.Groups["sign"].Value == "-" ? -1 : 1) * (3600 * Part("zoneHours") + 60 * Part("zoneMinutes"));

        // Two parts with a fraction are minutes and seconds, as a spreadsheet leaves them.
        bool hasSeconds = match.Groups["third"].Success;
        double scale = !hasSeconds && match.Groups["fraction"].Success ? 1 : 60;
        resolution = Math.Pow(10, -match.Groups["fraction"].Length) * (hasSeconds ? 1 : scale);
        seconds = scale * (60 * hours + Part("second")) + Part("third") + Part("fraction") * resolution - zone;
        return match.Success;
    }

    [GeneratedRegex(
        @"^\[?([\w./ ,-]{6,30}[ T_])?(?<first>[0-9]{1,4}):(?<second>[0-9]{2})(:(?<third>[0-9]{2}))?"
            + @"([.,:](?<fraction>[0-9]+))?\s?"
            + @"((?<half>[APap])[Mm]|Z|UTC|(?<sign>[-+])(?<zoneHours>[0-9]{2}):?(?<zoneMinutes>[0-9]{2})?)?\]?$",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex Clock();

    [GeneratedRegex("^([0-9]{1,4}[-./][0-9]{1,2}[-./][0-9]{1,4}|[AP]M)$")]
    private static partial Regex Date();
}
