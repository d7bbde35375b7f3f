using System.Text.Json.Nodes;
using FsoLink.Experiments.Analysis;
using FsoLink.Runtime;

namespace FsoLink.Cli.Views;

/// <summary>What analyze found. Cn2 is NaN if the path is not known.</summary>
internal sealed class AirView(AirAnalysis air, double? cn2, bool isDarkKnown, long invalidSamples)
{
    private const int FewestCoherenceTimes = 300;

    private IEnumerable<string> Notes =>
        new[]
        {
            air.Envelope.Beam == Envelope.Steady && !isDarkKnown
                ? "The dark level was taken as 0. If it is not, the index is wrong: give --dark."
                : null,
            air.ScintillationIndex == 0
                ? "No slow change stands out of the noise and the drift. "
                    + "Fading faster than the samples counts as noise."
                : null,
            Math.Abs(air.Envelope.PlainIndex - air.ScintillationIndex) > 0.1 * air.ScintillationIndex
                ? $"The plain estimate, variance over squared mean, is {air.Envelope.PlainIndex:g3}, "
                    + $"and the index {air.ScintillationIndex:g3}. "
                    + $"The index leaves out drift ({air.DriftIndex:g3}) and noise or modulation ({air.NoiseIndex:g3})."
                : null,
            air.Seconds < FewestCoherenceTimes * air.CoherenceSeconds
                ? $"The capture lasts only {air.Seconds / air.CoherenceSeconds:0} coherence times, so these "
                    + "figures are rough."
                : null,
            air.CoherenceSeconds * air.Envelope.SampleRate < 4
                ? "The capture is too slow or too short to follow the fades well."
                : null,
            air.RytovVariance is null
                ? "The index is above what turbulence alone gives a plane wave, so there is no Rytov variance or Cn2."
                : null,
            invalidSamples > 0 ? $"{invalidSamples:n0} samples were not finite." : null,
        }.OfType<string>();

    public JsonObject ToJson()
    {
        JsonObject json = JsonOutput.NewResult();
        json["beam"] = air.Envelope.Beam;
        foreach (
            (string name, double? value) in new[]
            {
                ("seconds", air.Seconds),
                ("darkLevel", air.Envelope.DarkLevel),
                ("scintillationIndex", air.ScintillationIndex),
                ("driftIndex", air.DriftIndex),
                ("driftWindow", air.Envelope.DriftSeconds),
                ("noiseIndex", air.NoiseIndex),
                ("plainIndex", air.Envelope.PlainIndex),
                ("coherenceTime", air.CoherenceSeconds),
                ("rytovVariance", air.RytovVariance),
                ("cn2", cn2),
                ("fadeDepthDb", air.DepthDb),
                ("interleaverSpan", air.InterleaverSeconds),
                ("ksCritical", air.CriticalDistance),
            }
        )
        {
            json[name] = JsonOutput.Number(value);
        }

        json["models"] = JsonOutput.Array(air.Fits, fit => new JsonObject([
            new("name", fit.Name),
            .. fit.Parameters.Select(parameter => new KeyValuePair<string, JsonNode?>(parameter.Name, parameter.Value)),
            new("ksDistance", fit.Distance),
        ]));
        json["fades"] = JsonOutput.Array(air.Fades, fades => new JsonObject
        {
            ["depthDb"] = fades.DepthDb,
            ["timeShare"] = fades.TimeShare,
            ["count"] = fades.Count,
            ["meanSeconds"] = fades.MeanSeconds,
            ["longestSeconds"] = fades.LongestSeconds,
        });
        json["indexOverTime"] = JsonOutput.Array(air.OverTime, stretch => new JsonObject
        {
            ["seconds"] = stretch.Seconds,
            ["index"] = stretch.Index,
            ["mean"] = stretch.Mean,
        });
        json["notes"] = JsonOutput.Array(Notes, note => note);
        return json;
    }

    public void Write(TextWriter output)
    {
        static string Time(double? seconds) => seconds is { } known ? Text.Seconds(known) : "-";
        Text.Row(
            output,
            "Beam",
            $"{air.Envelope.Beam}, "
                + $"{Time(air.Seconds)}{(air.Envelope.DarkLevel is { } dark ? $", dark level {dark:g4}" : "")}"
        );
        Text.Row(
            output,
            "Scintillation",
            "index "
                + $"{air.ScintillationIndex:g3}{(air.RytovVariance is { } rytov ? $", Rytov variance {rytov:g3}" : "")}"
                + $"{(cn2 >= 0 ? $", Cn2 {cn2:0.0e0}" : "")}"
        );
        string drift =
            $"index {air.DriftIndex:g3}, "
            + $"from {air.Envelope.Drift.Min():0.00} to {air.Envelope.Drift.Max():0.00} of the mean";
        Text.Row(output, "Drift", air.Envelope.DriftSeconds is null ? "none" : drift);
        Text.Row(
            output,
            "Noise",
            $"index {air.NoiseIndex:g3}{(air.Envelope.Beam == Envelope.Modulated ? ", with the modulation" : "")}"
        );
        Text.Row(output, "All together", $"index {air.Envelope.PlainIndex:g3}, the plain estimate");
        Text.Row(output, "Coherence", Time(air.CoherenceSeconds));
        foreach (LawFit fit in air.Fits)
        {
            string verdict = air.CriticalDistance is { } most
                ? $", {(fit.Distance <= most ? "within" : "beyond")} the {most:0.000} of chance"
                : "";
            Text.Row(
                output,
                fit.Name,
                $"{string.Join(", ", fit.Parameters.Select(parameter => $"{parameter.Name} {parameter.Value:g3}"))}; "
                    + $"Kolmogorov distance {fit.Distance:0.000}{verdict}"
            );
        }

        Text.Row(output, "Fade depth", $"{Text.Decibels(air.DepthDb)} or more for 1% of the time");
        foreach (FadeStatistics fades in air.Fades)
        {
            Text.Row(
                output,
                $"  Over {fades.DepthDb} dB",
                fades.Count == 0
                    ? "never"
                    : $"{fades.TimeShare * 100:g3}% of the time, in {fades.Count:n0} fades of "
                        + $"{Time(fades.MeanSeconds)} on average and {Time(fades.LongestSeconds)} at most"
            );
        }

        Text.Row(
            output,
            "Interleaver",
            air.InterleaverSeconds is { } span ? $"--set interleaver.span={Time(span)}" : "-"
        );
        foreach (string note in Notes)
        {
            Text.Row(output, "Note", note);
        }
    }
}
