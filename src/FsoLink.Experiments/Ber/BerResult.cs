using System.Text.Json.Nodes;
using FsoLink.Dsp.Equalization;
using FsoLink.Modem.Patterns;
using FsoLink.Runtime;

namespace FsoLink.Experiments.Ber;

/// <summary>What the tester found and counted. A figure that could not be measured is null.</summary>
[Experimental("FsoLinkInternal")]
public sealed record BerResult
{
    /// <summary>The bit error rates that the usual codes correct: KP4, and 7% and 20% overhead.</summary>
    public static IReadOnlyList<double> FecLimits { get; } = [2.2e-4, 3.8e-3, 2e-2];

    /// <summary>As in prbs15 or reference. Null if none was found, and then nothing was counted.</summary>
    public string? Pattern { get; init; }

    /// <summary>The polynomial of a PRBS, or how a reference was read.</summary>
    public string? PatternForm { get; init; }

    /// <summary>Why no pattern was found.</summary>
    public string? Problem { get; init; }

    /// <summary>The signal is the pattern upside down.</summary>
    public bool? IsInverted { get; init; }

    /// <summary>PAM levels. With no pattern, those that the eye shows.</summary>
    public int? Levels { get; init; }

    /// <summary>By which bit errors were counted.</summary>
    public SymbolMapping? Mapping { get; init; }

    /// <summary>Each symbol is two chips.</summary>
    public bool IsManchester { get; init; }

    /// <summary>The mean over the capture.</summary>
    public double? SamplesPerSymbol { get; init; }

    /// <summary>In symbols a second, if the sample rate is known.</summary>
    public double? SymbolRate { get; init; }

    /// <summary>The structure that was used.</summary>
    public EqualizerKind? Equalizer { get; init; }

    /// <summary>Its lengths, unless it was the caller's own.</summary>
    public EqualizerSettings? EqualizerSettings { get; init; }

    /// <summary>Symbols that trained and chose the equaliser. They are not counted.</summary>
    public int TrainingSymbols { get; init; }

    /// <summary>Symbols that were counted.</summary>
    public long Symbols { get; init; }

    /// <summary>Those that were decided wrongly.</summary>
    public long SymbolErrors { get; init; }

    /// <summary>Bits that were counted.</summary>
    public long Bits { get; init; }

    /// <summary>Those that were decided wrongly.</summary>
    public long BitErrors { get; init; }

    /// <summary>The symbol error rate.</summary>
    public double? Ser => Symbols > 0 ? (double)SymbolErrors / Symbols : null;

    /// <summary>The bit error rate.</summary>
    public double? Ber => Bits > 0 ? (double)BitErrors / Bits : null;

    /// <summary>The lower end of its 95% interval.</summary>
    public double? BerLow { get; init; }

    /// <summary>The upper end of its 95% interval.</summary>
    public double? BerHigh { get; init; }

    /// <summary>Times that the pattern was found again at another alignment.</summary>
    public long Slips { get; init; }

    /// <summary>
    /// Symbols with no known alignment, before the pattern, after it or at a slip. They are not counted.
    /// </summary>
    public long UnlockedSymbols { get; init; }

    /// <summary>Samples that were no number.</summary>
    public long InvalidSamples { get; init; }

    /// <summary>The levels' power over the error's, after equalising.</summary>
    public double? SnrDb { get; init; }

    /// <summary>20 log10 Q of the worst eye.</summary>
    public double? QFactorDb { get; init; }

    /// <summary>The generalised mutual information, in bits a symbol.</summary>
    public double? Gmi { get; init; }

    /// <summary>The same normalised, from 0 to 1: the highest rate of an ideal code.</summary>
    public double? Ngmi { get; init; }

    /// <summary>The numbers that a requirement can name, as the JSON names them.</summary>
    public IReadOnlyList<(string Name, double? Value)> Figures =>
        [
            ("levels", Levels),
            ("samplesPerSymbol", SamplesPerSymbol),
            ("symbolRate", SymbolRate),
            ("trainingSymbols", TrainingSymbols),
            ("symbols", Symbols),
            ("symbolErrors", Symbols > 0 ? SymbolErrors : null),
            ("ser", Ser),
            ("bits", Bits),
            ("bitErrors", Bits > 0 ? BitErrors : null),
            ("ber", Ber),
            ("berLow", BerLow),
            ("berHigh", BerHigh),
            ("slips", Slips),
            ("unlockedSymbols", UnlockedSymbols),
            ("invalidSamples", InvalidSamples),
            ("snrDb", SnrDb),
            ("qFactorDb", QFactorDb),
            ("gmi", Gmi),
            ("ngmi", Ngmi),
        ];

    internal BerPictures? Pictures { get; init; }

    public JsonObject ToJsonObject()
    {
        JsonObject json = JsonOutput.NewResult();
        json["pattern"] = Pattern;
        json["patternForm"] = PatternForm;
        json["problem"] = Problem;
        json["inverted"] = IsInverted;
        json["mapping"] = Mapping?.ToString().ToLowerInvariant();
        json["manchester"] = IsManchester;
        foreach ((string name, double? value) in Figures)
        {
            json[name] = JsonOutput.Number(value);
        }

        json["equalizer"] = Equalizer?.ToString().ToLowerInvariant();
        json["equalizerSettings"] = EqualizerSettings is { } settings ? Describe(settings) : null;
        json["fecLimits"] = JsonOutput.Array(FecLimits, limit => new JsonObject
        {
            ["ber"] = limit,
            ["under"] = Ber is null ? null : Ber < limit,
            ["certain"] = Ber is null ? null : BerHigh < limit || BerLow >= limit,
        });
        return json;
    }

    private static JsonObject Describe(EqualizerSettings settings) =>
        new()
        {
            ["samplesPerSymbol"] = settings.SamplesPerSymbol,
            ["forwardTaps"] = settings.ForwardTaps,
            ["feedbackTaps"] = settings.FeedbackTaps,
            ["secondOrderSymbols"] = settings.SecondOrderSymbols,
            ["thirdOrderSymbols"] = settings.ThirdOrderSymbols,
            ["trackingSymbolsPerTerm"] = JsonOutput.Number(settings.TrackingSymbolsPerTerm),
            ["gainTrackingSymbols"] = JsonOutput.Number(settings.GainTrackingSymbols),
        };
}
