using FsoLink.Modem;
using FsoLink.Runtime.Settings;

namespace FsoLink.Cli.Views;

/// <summary>
/// Plain-text formatting. The tool runs with the invariant culture, so numbers print the same everywhere.
/// </summary>
internal static class Text
{
    private const int LabelWidth = 14;
    private const int LineWidth = 100;

    /// <summary>A name from a user's file must not be able to drive the terminal.</summary>
    public static string Printable(string text) =>
        string.Concat(text.Select(letter => char.IsControl(letter) ? '?' : letter));

    public static string Count(long count, string noun) => $"{count:n0} {noun}{(count == 1 ? "" : "s")}";

    public static void Row(TextWriter output, string label, string value) =>
        output.WriteLine(label.PadRight(LabelWidth) + Printable(value));

    public static void Table(TextWriter output, IEnumerable<string[]> rows, bool alignRight)
    {
        string[][] cells = [.. rows];
        int[] widths = [.. Enumerable.Range(0, cells[0].Length).Select(column => cells.Max(row => row[column].Length))];
        foreach (string[] row in cells)
        {
            output.WriteLine(
                Printable(
                    string.Join(
                            "  ",
                            row.Select(
                                (cell, column) =>
                                    alignRight ? cell.PadLeft(widths[column]) : cell.PadRight(widths[column])
                            )
                        )
                        .TrimEnd()
                )
            );
        }
    }

    public static string Wrap(IReadOnlyList<int> numbers)
    {
        int width = $"{numbers.Max()}".Length + 1;
        return string.Join('\n', numbers.Chunk(LineWidth / width).Select(line => string.Join(' ', line)));
    }

    public static string Rate(double? rate) =>
        rate switch
        {
            null => "-",
            0 => "0",
            _ => $"{rate:0.00e0}",
        };

    public static string Photons(PhotonTotals photons) =>
        $"{photons.Signal:g3} photons in a pulse and {photons.Background:g3} in a slot";

    public static string Decibels(double? value) =>
        value is { } known && double.IsFinite(known) ? $"{known:0.0} dB" : "-";

    public static string Seconds(double seconds) => Unit.Seconds.FormatBriefly(seconds);

    /// <summary>A time that may be anything from microseconds to weeks.</summary>
    public static string Duration(double seconds) =>
        seconds switch
        {
            < 120 => Seconds(seconds),
            < 2 * 3600 => $"{seconds / 60:0.#} min",
            < 2 * 86400 => $"{seconds / 3600:0.#} h",
            _ => $"{seconds / 86400:0.#} days",
        };

    public static string SampleRate(double samplesPerSecond) => Unit.SamplesPerSecond.Format(samplesPerSecond);

    public static string BitRate(double bitsPerSecond) =>
        bitsPerSecond >= 1e6 ? $"{ThreeDigits(bitsPerSecond / 1e6)} Mb/s" : $"{ThreeDigits(bitsPerSecond / 1e3)} kb/s";

    private static double ThreeDigits(double value) =>
        double.Parse($"{value:g3}", System.Globalization.CultureInfo.InvariantCulture);
}
