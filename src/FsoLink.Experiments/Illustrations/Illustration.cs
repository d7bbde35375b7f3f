using System.Globalization;
using System.Text.Json.Nodes;
using FsoLink.Experiments.Plots;
using FsoLink.Experiments.Studies;
using FsoLink.Runtime;

namespace FsoLink.Experiments.Illustrations;

/// <summary>A plot's axes. Series with equal panels share one plot.</summary>
internal sealed record Panel(string Title, string Across, string Up)
{
    public bool IsLog { get; init; }

    /// <summary>If given, both axes run from minus this to this.</summary>
    public double? Reach { get; init; }
}

internal sealed record Series(Panel Panel, string? Name, (double X, double Y)[] Points, bool IsDots = false);

/// <summary>What one curve adds to a figure. The rows' first is their heading.</summary>
internal sealed record Finding(Series[] Series, params string[][] Rows);

/// <summary>
/// A figure that is not of error rates: densities, spectra, constellations, or a polar code's bit channels.
/// </summary>
internal sealed record Illustration(Experiment Experiment, Finding[] Findings) : IStudyResult
{
    private static readonly Dictionary<string, Func<Experiment, Curve, CancellationToken, Finding>> Measures = new()
    {
        ["density"] = (experiment, curve, _) => IntensityDensity.Of(experiment, curve),
        ["drive"] = (experiment, curve, _) => OfdmSignals.Drive(experiment, curve),
        ["field-spectrum"] = (experiment, curve, _) => OfdmSignals.Spectrum(experiment, curve, isDetected: false),
        ["detected-spectrum"] = (experiment, curve, _) => OfdmSignals.Spectrum(experiment, curve, isDetected: true),
        ["constellation"] = (experiment, curve, _) => OfdmSignals.Constellation(experiment, curve),
        ["bit-channels"] = PolarChannels.Pairs,
        ["beta"] = PolarChannels.BetaIntervals,
        ["weights"] = PolarChannels.Weights,
    };

    public static string[] MeasureNames => [.. Measures.Keys];

    public bool Interrupted => false;

    private IGrouping<Panel, Series>[] Panels =>
        [.. Findings.SelectMany(finding => finding.Series).GroupBy(series => series.Panel)];

    public static Illustration Run(
        Experiment experiment,
        Action<double, string> progress,
        CancellationToken cancellation
    ) =>
        new(
            experiment,
            [
                .. experiment.Curves.Select(
                    (curve, index) =>
                    {
                        progress((double)index / experiment.Curves.Length, curve.Name);
                        return Measures[curve.Measure!](experiment, curve, cancellation);
                    }
                ),
            ]
        );

    public IEnumerable<string[][]> Tables() =>
        Findings
            .Where(finding => finding.Rows.Length > 1)
            .GroupBy(finding => string.Join('\n', finding.Rows[0]))
            .Select(like => (string[][])[like.First().Rows[0], .. like.SelectMany(finding => finding.Rows[1..])]);

    public string[][] PointTable(int curve) => [];

    public JsonObject ToJson()
    {
        JsonObject json = JsonOutput.NewResult();
        json["title"] = Experiment.Title;
        json["seed"] = Experiment.Rule.Seed;
        json["interrupted"] = false;
        json["curves"] = JsonOutput.Array(Experiment.Curves.Zip(Findings), curve => new JsonObject
        {
            ["name"] = curve.First.Name,
            ["measure"] = curve.First.Measure,
            ["series"] = JsonOutput.Array(curve.Second.Series, series => new JsonObject
            {
                ["name"] = series.Name,
                ["across"] = series.Panel.Across,
                ["up"] = series.Panel.Up,
                ["x"] = JsonOutput.Array(series.Points, point => JsonOutput.Number(point.X)),
                ["y"] = JsonOutput.Array(series.Points, point => JsonOutput.Number(point.Y)),
            }),
            ["profile"] = curve.First.Profile.ToJsonObject(),
        });
        json["tables"] = JsonOutput.Array(Tables(), table =>
            JsonOutput.Array(table, row => JsonOutput.Array(row, cell => cell))
        );
        return json;
    }

    public string ToCsv() =>
        "curve,profile,seed,fsolinkVersion,series,x,y\n"
        + string.Concat(
            from curve in Experiment.Curves.Zip(Findings)
            from series in curve.Second.Series
            from point in series.Points
            select string.Create(
                CultureInfo.InvariantCulture,
                $"{Csv.Cell(curve.First.Name)},{curve.First.Profile.Name},{Experiment.Rule.Seed},"
                    + $"{JsonOutput.ProductVersion},{Csv.Cell(series.Name ?? "")},{point.X:g7},{point.Y:g7}\n"
            )
        );

    public string ToSvg(bool isDocument) => Chart.Grid(Array.ConvertAll(Panels, Draw), isDocument);

    private static Chart Draw(IGrouping<Panel, Series> panel)
    {
        var chart = new Chart(panel.Key.Title, panel.Key.Across, panel.Key.Up, panel.Key.IsLog);
        foreach (Series series in panel)
        {
            _ = series.IsDots
                ? chart.Dots(series.Name, series.Points, size: 1.5)
                : chart.Line(series.Name, series.Points);
        }

        return panel.Key.Reach is { } reach ? chart.Within(reach) : chart;
    }
}
