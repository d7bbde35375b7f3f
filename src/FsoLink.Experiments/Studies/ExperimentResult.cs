using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using FsoLink.Experiments.Plots;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Catalog.Formats;

namespace FsoLink.Experiments.Studies;

/// <summary>A value in decibels, and the half-width of its 95% interval.</summary>
internal readonly record struct Decibels(double Value, double Margin)
{
    public static string Format(double? decibels) => decibels?.ToString("0.00", CultureInfo.InvariantCulture) ?? "-";

    public override string ToString() => string.Create(CultureInfo.InvariantCulture, $"{Value:0.00} +- {Margin:0.00}");
}

/// <summary>An experiment's points by curve, and what is read off them.</summary>
internal sealed record ExperimentResult(Experiment Experiment, CurvePoint[][] Curves, bool Interrupted) : IStudyResult
{
    // Null for a curve that has no waveform, or no one design.
    private readonly IFormatDesign?[] _live = Array.ConvertAll(Experiment.Curves, curve =>
        Experiment.Swept is null
        && new LinkParts(curve.Profile).Format is var design and not Version1Design { Coding.Modulation.Waveform: null }
            ? design
            : null
    );

    /// <summary>Where on the axis each curve's information reaches its code's rate. Null if not measured.</summary>
    public double?[] LimitsDb { get; private init; } = new double?[Curves.Length];

    /// <summary>The same with the information rates of its curves at symbol fidelity, unless it is stopped.</summary>
    public ExperimentResult WithInformation(CancellationToken cancellation)
    {
        try
        {
            var measured = Experiment
                .Curves.Select((curve, index) => Inform(curve, Curves[index], cancellation))
                .ToArray();
            return this with
            {
                Curves = Array.ConvertAll(measured, curve => curve.Points),
                LimitsDb = Array.ConvertAll(measured, curve => curve.LimitDb),
            };
        }
        catch (OperationCanceledException)
        {
            return this with { Interrupted = true };
        }
    }

    /// <summary>
    /// Where a curve crosses its target, on a straight line in the log of the rate. Null unless errors were seen on
    /// both sides.
    /// </summary>
    public Decibels? Needed(int curve)
    {
        CurvePoint[] points = Curves[curve];
        double? target = Experiment.Curves[curve].Target;
        int index = Array.FindIndex(points, point => Experiment.Rate(point.Point).Rate < target);
        if (index < 1 || points[index].Point.FrameErrors == 0)
        {
            return null;
        }

        var above = Experiment.Rate(points[index - 1].Point);
        var below = Experiment.Rate(points[index].Point);
        double fall = Math.Log(above.Rate / below.Rate);
        double share = Math.Log(above.Rate / target!.Value) / fall;
        double step = points[index].Position - points[index - 1].Position;

        // The two points' errors are independent.
        double margin =
            double.Hypot((1 - share) * Math.Log(above.High / above.Low), share * Math.Log(below.High / below.Low)) / 2;
        return new Decibels(points[index - 1].Position + share * step, margin * step / fall);
    }

    public Decibels? Gain(Gap gap) =>
        (Needed(gap.Of), Needed(gap.Over)) is ({ } of, { } over)
            ? new Decibels(over.Value - of.Value, double.Hypot(of.Margin, over.Margin))
            : null;

    /// <summary>Whether a claim lies within the interval.</summary>
    public bool? Holds(Gap gap) =>
        (Gain(gap), gap.ClaimedDb) is ({ } gain, { } claimed) ? Math.Abs(gain.Value - claimed) <= gain.Margin : null;

    public Verdict? Judge(Gap gap) =>
        Holds(gap) switch
        {
            null => null,
            true => Verdict.Reproduced,
            false => gap.Unstated is null ? Verdict.Contradicted : Verdict.Undecidable,
        };

    /// <summary>The gain that two perfect codes of the same rates would show.</summary>
    public double? LimitGainDb(Gap gap) => LimitsDb[gap.Over] - LimitsDb[gap.Of];

    public IEnumerable<string[][]> Tables()
    {
        // Rate and latency mean something only in air that has a time scale.
        bool isLive =
            !_live.Contains(null) && Experiment.Curves.All(curve => new ChannelDesign(curve.Profile).HasMemory);
        bool hasLimits = Experiment.Rule.MeasuresInformation;
        string[] Costs(int curve) =>
            isLive && _live[curve] is { } design
                ?
                [
                    (design.PayloadBitsPerSecond / 1e6).ToString("0.00", CultureInfo.InvariantCulture),
                    (design.LatencySeconds * 1e3).ToString("0.0##", CultureInfo.InvariantCulture),
                ]
                : [];
        string[][] needs =
        [
            .. Experiment
                .Curves.Index()
                .Where(curve => curve.Item.Target is not null)
                .Select(curve =>
                    (string[])
                        [
                            curve.Item.Name,
                            curve.Item.Target!.Value.ToString("0.#e0", CultureInfo.InvariantCulture),
                            Needed(curve.Index)?.ToString() ?? "not bracketed",
                            .. hasLimits ? [Decibels.Format(LimitsDb[curve.Index])] : (string[])[],
                            .. Costs(curve.Index),
                        ]
                ),
        ];
        string[] heading =
        [
            "Curve",
            Experiment.MetricName,
            Experiment.AxisTitle,
            .. hasLimits ? ["limit"] : (string[])[],
            .. isLive ? ["Mb/s", "latency (ms)"] : (string[])[],
        ];
        string[][][] tables =
        [
            [heading, .. needs],
            GapTable.Of(this),
        ];
        return tables.Where(table => table.Length > 1);
    }

    public string[][] PointTable(int curve)
    {
        static string Rate(double rate) => rate == 0 ? "0" : rate.ToString("0.00e0", CultureInfo.InvariantCulture);
        static string Count(long count) => count.ToString("n0", CultureInfo.InvariantCulture);
        bool informs = Experiment.Rule.MeasuresInformation;
        string[] Row(CurvePoint point)
        {
            (double rate, double low, double high) = Experiment.Rate(point.Point);
            return
            [
                point.Label,
                Count(point.Point.Frames),
                Count(point.Point.FrameErrors),
                Rate(rate),
                $"{Rate(low)} to {Rate(high)}",
                .. informs ? InformationRates.Cells(point.Point.Information) : [],
            ];
        }

        string[] heading = [Experiment.AxisTitle, "frames", "errors", Experiment.MetricName, "95% interval"];
        return
        [
            [.. heading, .. informs ? InformationRates.Headings : []],
            .. Curves[curve].Select(Row),
        ];
    }

    public string ToSvg(bool isDocument) => ErrorRatePlot.Of(this).ToSvg(height: 520, isDocument: isDocument);

    public JsonObject ToJson()
    {
        JsonObject json = JsonOutput.NewResult();
        json["title"] = Experiment.Title;
        json["axis"] = Experiment.Axis;
        json["metric"] = Experiment.CountsBits ? "ber" : "fer";
        json["seed"] = Experiment.Rule.Seed;
        json["errors"] = Experiment.Rule.FrameErrors;
        json["maxFrames"] = Experiment.Rule.MaxFrames;
        json["interrupted"] = Interrupted;
        json["curves"] = JsonOutput.Array(Experiment.Curves.Index(), curve => new JsonObject
        {
            ["name"] = curve.Item.Name,
            ["fidelity"] = curve.Item.Fidelity.ToString().ToLowerInvariant(),
            ["target"] = curve.Item.Target,
            ["neededDb"] = JsonOutput.Number(Needed(curve.Index)?.Value),
            ["neededMarginDb"] = JsonOutput.Number(Needed(curve.Index)?.Margin),
            ["limitDb"] = JsonOutput.Number(LimitsDb[curve.Index]),
            ["payloadBitsPerSecond"] = _live[curve.Index]?.PayloadBitsPerSecond,
            ["latencySeconds"] = _live[curve.Index]?.LatencySeconds,
            ["points"] = JsonOutput.Array(Curves[curve.Index], point => new JsonObject([
                new("value", point.Label),
                .. SweepResult.Fields(point.Point),
            ])),
            ["profile"] = curve.Item.Profile.ToJsonObject(),
        });
        json["gaps"] = JsonOutput.Array(Experiment.Gaps, gap => new JsonObject
        {
            ["of"] = Experiment.Curves[gap.Of].Name,
            ["over"] = Experiment.Curves[gap.Over].Name,
            ["gainDb"] = JsonOutput.Number(Gain(gap)?.Value),
            ["marginDb"] = JsonOutput.Number(Gain(gap)?.Margin),
            ["claimedDb"] = gap.ClaimedDb,
            ["holds"] = Holds(gap),
            ["verdict"] = Judge(gap)?.ToString().ToLowerInvariant(),
            ["unstated"] = gap.Unstated,
            ["limitGainDb"] = JsonOutput.Number(LimitGainDb(gap)),
        });
        return json;
    }

    public string ToCsv()
    {
        var text = new StringBuilder($"curve,profile,fidelity,seed,fsolinkVersion,value,{SweepResult.CsvHeading}\n");
        foreach (
            (Curve curve, CurvePoint point) in Experiment
                .Curves.Zip(Curves)
                .SelectMany(curve => curve.Second.Select(point => (curve.First, point)))
        )
        {
            text.AppendJoin(
                    ',',
                    Csv.Cell(curve.Name),
                    curve.Profile.Name,
                    curve.Fidelity.ToString().ToLowerInvariant(),
                    Experiment.Rule.Seed,
                    JsonOutput.ProductVersion,
                    Csv.Cell(point.Label),
                    SweepResult.CsvRow(point.Point)
                )
                .Append('\n');
        }

        return text.ToString();
    }

    private (CurvePoint[] Points, double? LimitDb) Inform(
        Curve curve,
        CurvePoint[] points,
        CancellationToken cancellation
    )
    {
        cancellation.ThrowIfCancellationRequested();
        if (curve.Fidelity != Fidelity.Symbol)
        {
            return (points, null);
        }

        ulong seed = Experiment.Rule.Seed;
        Information? shared = Experiment.Swept is null ? new Information(curve.Profile, seed) : null;
        CurvePoint WithRates(CurvePoint point)
        {
            cancellation.ThrowIfCancellationRequested();
            Information own = shared ?? new Information(curve.Profile.With($"{Experiment.Axis}={point.Label}"), seed);
            return point with { Point = point.Point with { Information = own.At(point.Point.SnrDb) } };
        }

        double? limitDb = shared?.LimitSnrDb(cancellation) is { } snrDb
            ? Experiment.Scale(new LinkParts(curve.Profile)).Value(snrDb)
            : null;
        return (Array.ConvertAll(points, WithRates), limitDb);
    }
}
