using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using FsoLink.Runtime;

namespace FsoLink.Experiments.Studies;

/// <summary>A value in decibels, and the half-width of its 95% interval.</summary>
internal readonly record struct Decibels(double Value, double Margin)
{
    public override string ToString() => string.Create(CultureInfo.InvariantCulture, $"{Value:0.00} +- {Margin:0.00}");
}

/// <summary>An experiment's points by curve, and what is read off them.</summary>
internal sealed record ExperimentResult(Experiment Experiment, CurvePoint[][] Curves, bool Interrupted)
{
    /// <summary>Where a curve crosses its target, on a straight line in the log of the rate. Null unless errors were seen on both sides.</summary>
    public Decibels? Needed(int curve)
    {
        (CurvePoint[] points, double? target) = (Curves[curve], Experiment.Curves[curve].Target);
        int index = Array.FindIndex(points, point => Experiment.Rate(point.Point).Rate < target);
        if (index < 1 || points[index].Point.FrameErrors == 0)
        {
            return null;
        }

        var (above, below) = (Experiment.Rate(points[index - 1].Point), Experiment.Rate(points[index].Point));
        double fall = Math.Log(above.Rate / below.Rate), share = Math.Log(above.Rate / target!.Value) / fall, step = points[index].Position - points[index - 1].Position;

        // The two points' errors are independent.
        double margin = double.Hypot((1 - share) * Math.Log(above.High / above.Low), share * Math.Log(below.High / below.Low)) / 2;
        return new Decibels(points[index - 1].Position + share * step, margin * step / fall);
    }

    public Decibels? Gain(Gap gap) => (Needed(gap.Of), Needed(gap.Over)) is ({ } of, { } over) ? new Decibels(over.Value - of.Value, double.Hypot(of.Margin, over.Margin)) : null;

    /// <summary>Whether a claim lies within the interval.</summary>
    public bool? Holds(Gap gap) => (Gain(gap), gap.ClaimedDb) is ({ } gain, { } claimed) ? Math.Abs(gain.Value - claimed) <= gain.Margin : null;

    /// <summary>What is read off the curves, as tables of text with a heading each.</summary>
    public IEnumerable<string[][]> Tables()
    {
        string[][] needs = [.. Experiment.Curves.Index().Where(curve => curve.Item.Target is not null).Select(curve =>
            new[] { curve.Item.Name, curve.Item.Target!.Value.ToString("0.#e0", CultureInfo.InvariantCulture), Needed(curve.Index)?.ToString() ?? "not bracketed" })];
        string[][] gains = Array.ConvertAll(Experiment.Gaps, gap => new[]
        {
            Experiment.Curves[gap.Of].Name, Experiment.Curves[gap.Over].Name, Gain(gap)?.ToString() ?? "-", gap.ClaimedDb?.ToString(CultureInfo.InvariantCulture) ?? "", Holds(gap) switch { true => "yes", false => "no", _ => "" },
        });
        int columns = Experiment.Gaps.Any(gap => gap.ClaimedDb is not null) ? 5 : 3;
        string[][][] tables = [[["Curve", Experiment.CountsBits ? "BER" : "FER", Experiment.AxisTitle], .. needs], [.. gains.Prepend(["Gain of", "over", "dB", "claimed", "holds"]).Select(row => row[..columns])]];
        return tables.Where(table => table.Length > 1);
    }

    public JsonObject ToJson()
    {
        JsonObject json = JsonOutput.NewResult();
        (json["title"], json["axis"], json["metric"]) = (Experiment.Title, Experiment.Axis, Experiment.CountsBits ? "ber" : "fer");
        (json["seed"], json["errors"], json["maxFrames"], json["interrupted"]) = (Experiment.Rule.Seed, Experiment.Rule.FrameErrors, Experiment.Rule.MaxFrames, Interrupted);
        json["curves"] = JsonOutput.Array(Experiment.Curves.Index(), curve => new JsonObject
        {
            ["name"] = curve.Item.Name,
            ["fidelity"] = curve.Item.Fidelity.ToString().ToLowerInvariant(),
            ["target"] = curve.Item.Target,
            ["neededDb"] = JsonOutput.Number(Needed(curve.Index)?.Value),
            ["neededMarginDb"] = JsonOutput.Number(Needed(curve.Index)?.Margin),
            ["points"] = JsonOutput.Array(Curves[curve.Index], point => new JsonObject([new("value", point.Label), .. SweepResult.Fields(point.Point)])),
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
        });
        return json;
    }

    public string ToCsv()
    {
        // A spreadsheet would run a cell that starts like a formula.
        static string Cell(string text) =>
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out _) ? text.Trim() : $"\"{(text.TrimStart() is ['=' or '+' or '-' or '@', ..] ? "'" : "")}{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
        var text = new StringBuilder($"curve,profile,fidelity,seed,fsolinkVersion,value,{SweepResult.CsvHeading}\n");
        foreach ((Curve curve, CurvePoint point) in Experiment.Curves.Zip(Curves).SelectMany(curve => curve.Second.Select(point => (curve.First, point))))
        {
            text.AppendJoin(',', Cell(curve.Name), curve.Profile.Name, curve.Fidelity.ToString().ToLowerInvariant(), Experiment.Rule.Seed, JsonOutput.ProductVersion, Cell(point.Label), SweepResult.CsvRow(point.Point)).Append('\n');
        }

        return text.ToString();
    }
}
