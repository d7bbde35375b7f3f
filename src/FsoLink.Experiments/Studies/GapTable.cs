using System.Globalization;

namespace FsoLink.Experiments.Studies;

/// <summary>What is said of a claimed gain.</summary>
internal enum Verdict
{
    /// <summary>It lies within the margin of the measured one.</summary>
    Reproduced,

    /// <summary>It does not, but the text leaves open something that the gain depends on.</summary>
    Undecidable,

    /// <summary>It does not, and nothing that the text leaves open would change that.</summary>
    Contradicted,
}

/// <summary>An experiment's gaps as rows of text under a heading.</summary>
internal static class GapTable
{
    public static string[][] Of(ExperimentResult result)
    {
        Experiment experiment = result.Experiment;
        List<(string Heading, Func<Gap, string> Cell)> columns =
        [
            ("Gain of", gap => experiment.Curves[gap.Of].Name),
            ("over", gap => experiment.Curves[gap.Over].Name),
            ("dB", gap => result.Gain(gap)?.ToString() ?? "-"),
        ];
        if (experiment.Rule.MeasuresInformation)
        {
            columns.Add(("between limits", gap => Decibels.Format(result.LimitGainDb(gap))));
        }

        if (experiment.Gaps.Any(gap => gap.ClaimedDb is not null))
        {
            columns.Add(("claimed", gap => gap.ClaimedDb?.ToString(CultureInfo.InvariantCulture) ?? ""));
            columns.Add(("verdict", gap => Sentence(result.Judge(gap), gap)));
        }

        return
        [
            [.. columns.Select(column => column.Heading)],
            .. experiment.Gaps.Select(gap => columns.Select(column => column.Cell(gap)).ToArray()),
        ];
    }

    private static string Sentence(Verdict? verdict, Gap gap) =>
        verdict switch
        {
            Verdict.Reproduced => "reproduced: within the margin",
            Verdict.Undecidable => $"undecidable: the text omits {gap.Unstated}",
            Verdict.Contradicted => "contradicted: outside the margin",
            _ => "",
        };
}
