using System.Text.Json.Nodes;
using FsoLink.Coding.Polar.Construction;
using FsoLink.Runtime;

namespace FsoLink.Cli.Views;

/// <summary>The outcome of the STPO procedure.</summary>
internal static class StpoView
{
    // All the pairs of length 32, the longest that the paper lists.
    private const int PairsShown = 100;

    public static JsonObject AddTo(JsonObject json, BitChannelSurvey survey, StpoResult result)
    {
        json["trials"] = survey.Trials;
        json["betaLow"] = result.BetaLow;
        json["betaHigh"] = result.BetaHigh;
        json["contradictedPairs"] = result.Contradicted;
        json["errorProbabilities"] = JsonOutput.Array(Enumerable.Range(0, survey.Length), position =>
            ErrorProbability(survey, position)
        );
        json["openPairs"] = JsonOutput.Array(result.Pairs, pair => new JsonObject
        {
            ["pair"] = new JsonArray(pair.Low, pair.High),
            ["moreReliable"] = pair.MoreReliable,
            ["crossings"] = JsonOutput.Array(pair.Crossings, beta => beta),
        });
        return json;
    }

    public static void Write(TextWriter output, BitChannelSurvey survey, StpoResult result)
    {
        int decided = result.Pairs.Count(pair => pair.MoreReliable is not null);
        Text.Row(
            output,
            "Open pairs",
            $"{result.Pairs.Count:n0}, of which Monte Carlo ranks {decided:n0} by three standard errors"
        );
        Text.Row(
            output,
            "Beta",
            $"{result.BetaLow:0.000000} to {result.BetaHigh:0.000000}, which contradicts "
                + $"{result.Contradicted:n0} of those"
        );

        IEnumerable<OpenPair> shown = result.Pairs;
        if (result.Pairs.Count > PairsShown)
        {
            double middle = (result.BetaLow + result.BetaHigh) / 2;
            shown = shown
                .Where(pair => pair.MoreReliable is not null && pair.Crossings.Length > 0)
                .OrderBy(pair => pair.Crossings.Min(beta => Math.Abs(beta - middle)))
                .Take(20);
            output.WriteLine("\nThe ranked pairs that cross nearest to the interval (--json lists all):");
        }

        output.WriteLine();
        string[] heading = ["pair", "error of first", "of second", "more reliable", "weights cross at beta"];
        string[] Row(OpenPair pair) =>
            [
                $"({pair.Low},{pair.High})",
                Text.Rate(ErrorProbability(survey, pair.Low)),
                Text.Rate(ErrorProbability(survey, pair.High)),
                pair.MoreReliable is { } better ? $"{better}" : "too close",
                pair.Crossings.Length == 0
                    ? "never"
                    : string.Join(", ", pair.Crossings.Select(beta => $"{beta:0.0000}")),
            ];
        Text.Table(output, shown.Select(Row).Prepend(heading), alignRight: true);
    }

    private static double ErrorProbability(BitChannelSurvey survey, int position) =>
        (double)survey.Errors(position) / survey.Trials;
}
