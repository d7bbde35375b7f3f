using System.Text.Json.Nodes;
using FsoLink.Experiments.Ber;
using FsoLink.Runtime;
using FsoLink.Runtime.Reporting;
using FsoLink.Runtime.Settings;

namespace FsoLink.Cli.Views;

/// <summary>The tester's result, and the verdict on it.</summary>
internal sealed class BerView(BerResult result, Requirement[] requirements)
{
    /// <summary>Why the exit status is 1.</summary>
    public string[] Failures =>
        result.Problem is { } problem
            ? [$"No pattern found: {problem}."]
            :
            [
                .. requirements
                    .Where(requirement => !requirement.IsMetBy(Measure(requirement)))
                    .Select(requirement => $"Requirement not met: {requirement.Describe(Measure(requirement))}."),
            ];

    public static void WriteTable(TextWriter output, IEnumerable<(string Name, BerView? View, string? Problem)> rows)
    {
        string[] titles =
        [
            "Capture",
            "Pattern",
            "Levels",
            "Samples/symbol",
            "Equaliser",
            "Bits",
            "Errors",
            "BER",
            "SNR",
            "NGMI",
            "Slips",
            "Unlocked",
        ];
        Text.Table(
            output,
            rows.Select(
                    string[] (row) =>
                        [
                            Text.Printable(row.Name),
                            .. row.View?.Cells() ?? titles.Skip(1).Select(_ => "-"),
                            row.Problem ?? "",
                        ]
                )
                .Prepend([.. titles, ""]),
            alignRight: false
        );
    }

    public JsonObject ToJson()
    {
        JsonObject json = result.ToJsonObject();
        json["requirements"] = JsonOutput.Array(requirements, requirement => requirement.ToJson(Measure(requirement)));
        return json;
    }

    public void Write(TextWriter output)
    {
        string inverted = result.IsInverted == true ? ", inverted" : "";
        Text.Row(
            output,
            "Pattern",
            result.Pattern is null ? "none found" : $"{result.Pattern} ({result.PatternForm}){inverted}"
        );
        if (result.Levels is null)
        {
            return;
        }

        string samples = result.SamplesPerSymbol == 1 ? "sample" : "samples";
        string rate = result.SymbolRate is { } baud ? $", {Unit.Baud.Format(baud)}" : "";
        Text.Row(output, "Signal", $"{Format()}, {result.SamplesPerSymbol:0.#####} {samples} a symbol{rate}");
        if (result.Pattern is not null)
        {
            WriteCounts(output);
        }

        string information = result.Gmi is null
            ? ", with no equaliser"
            : $", GMI {result.Gmi:0.0000} bits a symbol, NGMI {result.Ngmi:0.0000}";
        Text.Row(
            output,
            "Quality",
            $"SNR {Text.Decibels(result.SnrDb)}, Q {Text.Decibels(result.QFactorDb)}{information}"
        );
        if (result.InvalidSamples > 0)
        {
            Text.Row(output, "Samples", $"{result.InvalidSamples:n0} were no number, and were read as the one before");
        }
    }

    private void WriteCounts(TextWriter output)
    {
        Text.Row(output, "Equaliser", Equalizer());
        Text.Row(
            output,
            "Symbols",
            $"{result.SymbolErrors:n0} wrong in {result.Symbols:n0}, SER {Text.Rate(result.Ser)}, "
                + $"after {result.TrainingSymbols:n0} for training"
        );
        Text.Row(
            output,
            "Bits",
            $"{result.BitErrors:n0} wrong in {result.Bits:n0}, BER {Text.Rate(result.Ber)} "
                + $"(95%: {Text.Rate(result.BerLow)} to {Text.Rate(result.BerHigh)})"
        );
        Text.Row(output, "FEC limits", string.Join(", ", BerResult.FecLimits.Select(Verdict)));
        if (result.Slips + result.UnlockedSymbols > 0)
        {
            double share =
                (double)result.UnlockedSymbols / (result.UnlockedSymbols + result.Symbols + result.TrainingSymbols);
            Text.Row(
                output,
                "Lock",
                $"{Text.Count(result.Slips, "slip")}; "
                    + $"{result.UnlockedSymbols:n0} symbols ({100 * share:0.#}%) "
                    + "showed no pattern, and are not in the counts"
            );
        }
    }

    private string Verdict(double limit) =>
        $"{(result.Ber < limit ? "under" : "over")} {limit:0.#e0}"
        + (result.BerLow < limit && result.BerHigh >= limit ? " (too few bits to be sure)" : "");

    private string Format()
    {
        if (result.IsManchester)
        {
            return "Manchester";
        }

        if (result.Levels == 2)
        {
            return "2 levels";
        }

        return result.Mapping is { } mapping
            ? $"PAM{result.Levels} in {(mapping == 0 ? "Gray" : "natural")} order"
            : $"PAM{result.Levels}";
    }

    private string Equalizer()
    {
        string kind = $"{result.Equalizer}".ToLowerInvariant();
        if (result.EqualizerSettings is not { ForwardTaps: > 1 } settings)
        {
            return kind;
        }

        string feedback = settings.FeedbackTaps > 0 ? $", {settings.FeedbackTaps} feedback" : "";
        string second = settings.SecondOrderSymbols > 0 ? $", second order over {settings.SecondOrderSymbols}" : "";
        string third = settings.ThirdOrderSymbols > 0 ? $", third order over {settings.ThirdOrderSymbols}" : "";
        string forward = $"{settings.ForwardTaps} forward taps at {settings.SamplesPerSymbol} a symbol";
        return $"{kind}: {forward}{feedback}{second}{third}";
    }

    private IEnumerable<string> Cells() =>
        [
            result.Pattern ?? "-",
            result.Levels is { } levels ? $"{levels}" : "-",
            result.SamplesPerSymbol is { } samples ? $"{samples:0.####}" : "-",
            result.Equalizer?.ToString().ToLowerInvariant() ?? "-",
            $"{result.Bits:n0}",
            result.Bits > 0 ? $"{result.BitErrors:n0}" : "-",
            Text.Rate(result.Ber),
            Text.Decibels(result.SnrDb),
            result.Ngmi is { } ngmi ? $"{ngmi:0.0000}" : "-",
            $"{result.Slips:n0}",
            $"{result.UnlockedSymbols:n0}",
        ];

    private double? Measure(Requirement requirement) =>
        result.Figures.First(figure => figure.Name == requirement.Field).Value;
}
