using System.Text.Json.Nodes;
using FsoLink.Dsp.Interference;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Reporting;

/// <summary>One interferer that the cleaner cancelled.</summary>
/// <param name="Kind">"line", "lamp" or "flicker".</param>
/// <param name="FrequencyHertz">On a subcarrier, from its centre. Null for flicker that is too slow to time.</param>
/// <param name="LevelDb">Its power over that of the signal and noise.</param>
[Experimental("FsoLinkInternal")]
public sealed record InterferingLine(string Kind, double? FrequencyHertz, double LevelDb)
{
    public string Description => $"{Name} at {LevelDb:+0;-0;0} dB";

    private string Name =>
        (Kind, FrequencyHertz) switch
        {
            (_, null) => "slow flicker",
            ("lamp", { } hertz) => $"a lamp dimmed at {Format(hertz)}",
            ("flicker", { } hertz) => $"flicker near {Format(hertz)}",
            (_, { } hertz) => $"a line of {Format(hertz)}",
        };

    private static string Format(double hertz) => (hertz < 0 ? "-" : "") + Unit.Hertz.FormatBriefly(Math.Abs(hertz));
}

/// <summary>What the cleaner met.</summary>
/// <param name="Lines">The strongest first.</param>
/// <param name="ImpulsesPerSecond">Those that were blanked.</param>
/// <param name="BlankedFraction">The share of the samples that they took.</param>
/// <param name="StepsPerSecond">Single steps of the light, in each channel.</param>
[Experimental("FsoLinkInternal")]
public sealed record InterferenceReport(
    IReadOnlyList<InterferingLine> Lines,
    double ImpulsesPerSecond,
    double BlankedFraction,
    double StepsPerSecond
)
{
    private const int LinesDescribed = 4;

    internal static InterferenceReport None { get; } = new([], 0, 0, 0);

    public bool IsEmpty => Lines.Count == 0 && ImpulsesPerSecond == 0 && StepsPerSecond == 0;

    public string Description
    {
        get
        {
            List<string> parts = [.. Lines.Take(LinesDescribed).Select(line => line.Description)];
            if (Lines.Count > LinesDescribed)
            {
                parts.Add($"{Lines.Count - LinesDescribed} weaker");
            }

            if (StepsPerSecond > 0)
            {
                parts.Add($"{StepsPerSecond:#,0.#} steps of the light a second");
            }

            if (ImpulsesPerSecond > 0)
            {
                parts.Add($"{ImpulsesPerSecond:#,0.#} impulses a second");
            }

            return string.Join(", ", parts);
        }
    }

    internal static InterferenceReport Of(InterferenceLog log, long samples, double sampleRate, int channels)
    {
        InterferingLine Line(Interferer found) =>
            new(
                found.Kind.ToString().ToLowerInvariant(),
                found is { Kind: InterfererKind.Flicker, CyclesPerSample: 0 }
                    ? null
                    : found.CyclesPerSample * sampleRate,
                10 * Math.Log10(found.PowerRatio)
            );

        double counted = Math.Max(1, samples);
        return new InterferenceReport(
            Array.ConvertAll(log.Interferers(), Line),
            log.Impulses * sampleRate / counted,
            log.BlankedSamples / counted,
            log.Steps * sampleRate / (counted * channels)
        );
    }

    internal JsonObject ToJson() =>
        new()
        {
            ["lines"] = JsonOutput.Array(Lines, line => new JsonObject
            {
                ["kind"] = line.Kind,
                ["frequencyHz"] = JsonOutput.Number(line.FrequencyHertz),
                ["levelDb"] = JsonOutput.Number(Math.Round(line.LevelDb, 1)),
            }),
            ["impulsesPerSecond"] = JsonOutput.Number(ImpulsesPerSecond),
            ["blankedFraction"] = JsonOutput.Number(BlankedFraction),
            ["stepsPerSecond"] = JsonOutput.Number(StepsPerSecond),
        };
}
