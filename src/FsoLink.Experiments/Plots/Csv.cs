using System.Globalization;

namespace FsoLink.Experiments.Plots;

internal static class Csv
{
    /// <summary>
    /// Quotes text. A spreadsheet would run a cell that starts like a formula, so that gets an apostrophe.
    /// </summary>
    public static string Cell(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out _)
            ? text.Trim()
            : $"\"{(text.TrimStart() is ['=' or '+' or '-' or '@', ..] ? "'" : "")}{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
}
