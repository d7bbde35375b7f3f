using System.Globalization;
using FsoLink.Experiments.Ber.Counting;
using FsoLink.Experiments.Plots;

namespace FsoLink.Experiments.Ber;

/// <summary>The tester's plots. With no pattern there are only the first eye and the levels.</summary>
[Experimental("FsoLinkInternal")]
public static class BerPlots
{
    private const string EyeBefore = "eye-before.svg";
    private const string EyeAfter = "eye-after.svg";
    private const string Levels = "levels.svg";
    private const string Errors = "errors.svg";
    private const string Response = "response.svg";
    private const string ResponseTable = "response.csv";
    private const int ErrorPoints = 50;

    public static readonly string[] Names = [EyeBefore, EyeAfter, Levels, Errors, Response, ResponseTable];

    public static void Write(ReportFolder folder, BerResult result)
    {
        if (result.Pictures is not { } pictures)
        {
            return;
        }

        string chip = result.IsManchester ? "chip" : "symbol";
        folder.Write(
            EyeBefore,
            Eye("Eye before equalising", chip, "Signal, in the capture's units", pictures.EyeBefore)
        );
        if (pictures.EyeAfter is { } after)
        {
            folder.Write(EyeAfter, Eye("Eye after equalising", "symbol", "Level", after));
        }

        if (pictures.Levels is { } levels)
        {
            folder.Write(
                Levels,
                Histogram(
                    levels,
                    result.Pattern is null ? "Levels, as decided" : "Levels after equalising, by the level sent"
                )
            );
        }

        if (result.Symbols > 0)
        {
            folder.Write(Errors, ErrorsAgainstTime(pictures, result.SymbolRate));
        }

        if (pictures.Response is { } response)
        {
            folder.Write(Response, GainAndPhase(response, chip, result.SymbolRate * (result.IsManchester ? 2 : 1)));
            folder.Write(ResponseTable, Table(response));
        }
    }

    // Each trace is two symbols long, with a centre in the middle.
    private static string Eye(string title, string unit, string up, float[] waveform)
    {
        const int Points = BerPictures.EyePointsPerSymbol;
        IEnumerable<IEnumerable<(double, double)>> traces = Enumerable
            .Range(0, Math.Max(0, (waveform.Length - Points) / (2 * Points)))
            .Select(trace =>
                Enumerable
                    .Range(0, 2 * Points + 1)
                    .Select(point =>
                        ((double)point / Points - 1, (double)waveform[Points / 2 + 2 * Points * trace + point])
                    )
            );
        Chart chart = new Chart(title, $"Time ({unit}s)", up).Traces(traces);
        chart.Across.MinimumPadding = 0;
        chart.Across.MaximumPadding = 0;
        return chart.ToSvg();
    }

    private static string Histogram(LevelStatistics levels, string title)
    {
        int binsPerPoint = levels.Snr > 200 ? 1 : 4;
        var chart = new Chart(title, "Level", "Symbols", isLog: true);
        for (int level = 0; level < levels.Levels; level++)
        {
            (double X, double Y)[] points =
            [
                .. levels
                    .Histogram(level)
                    .ToArray()
                    .Chunk(binsPerPoint)
                    .Select(
                        (counts, point) =>
                            (LevelStatistics.CentreOf((point + 0.5) * binsPerPoint - 0.5), (double)counts.Sum())
                    ),
            ];
            chart.Dots(null, points, size: 2);
        }

        chart.Across.MinimumPadding = 0.05;
        chart.Across.MaximumPadding = 0.05;
        chart.Up.Minimum = 0.7;
        return chart.ToSvg();
    }

    private static string ErrorsAgainstTime(BerPictures pictures, double? symbolRate)
    {
        (long Symbol, long Bits, long Errors)[] bins = [.. pictures.Timeline!.Points];
        double Time(double symbol) => (pictures.SymbolsBefore + symbol) * (1e3 / symbolRate ?? 1e-3);
        (double, double)[] rates =
        [
            .. bins.Chunk(1 + bins.Length / ErrorPoints)
                .Select(run =>
                    (
                        Time(run.Average(bin => bin.Symbol)),
                        (double)run.Sum(bin => bin.Errors) / run.Sum(bin => bin.Bits)
                    )
                ),
        ];
        Chart chart = new Chart(
            "Errors against time",
            symbolRate is null ? "Thousands of symbols" : "Time (ms)",
            "Bit error rate"
        ).Line("Counted", rates);
        if (pictures.SlipSymbols.Count > 0)
        {
            chart.Dots("Slip", pictures.SlipSymbols.Select(symbol => (Time(symbol), 0.0)), size: 5);
        }

        double highest = Math.Max(rates.Max(rate => rate.Item2), 1.0 / bins.Sum(bin => bin.Bits));
        chart.Up.Minimum = -0.03 * highest;
        chart.Up.Maximum = 1.1 * highest;
        chart.Up.StringFormat = "0.0#e0";
        return chart.ToSvg();
    }

    private static string GainAndPhase(PulseResponse response, string chip, double? rateHertz)
    {
        string across = rateHertz is null ? $"Frequency over the {chip} rate" : "Frequency (MHz)";
        double scale = rateHertz / 1e6 ?? 1;
        return Chart.Grid(
            [
                new Chart("Gain of pulse and channel", across, "dB").Line(
                    null,
                    response.Points.Select(point => (point.Frequency * scale, point.GainDb))
                ),
                new Chart("Phase", across, "Degrees").Line(
                    null,
                    response.Points.Select(point => (point.Frequency * scale, point.PhaseDegrees))
                ),
            ],
            isDocument: true
        );
    }

    private static string Table(PulseResponse response) =>
        "Frequency (symbol rates),Gain (dB),Phase (degrees)\n"
        + string.Concat(
            response.Points.Select(point =>
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"{point.Frequency:0.0000000},{point.GainDb:0.00},{point.PhaseDegrees:0.00}\n"
                )
            )
        );
}
