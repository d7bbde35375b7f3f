using System.Globalization;

namespace FsoLink.Experiments.Plots;

internal static class Csv
{
    /// <summary>
    /// Quotes text. A spreadsheet would run a cell that starts like a formula, so that gets an apostrophe.
    /// </summary>
    public static string Cell(string text)
    {
        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out _))
        {
            return text.Trim();
        }

        string guard = text.TrimStart() is ['=' or '+' or '-' or '@', ..] ? "'" : "";
        string escaped = text.Replace("\"", "\"\"", StringComparison.Ordinal);
        return $"\"{guard}{escaped}\"";
    }
}
