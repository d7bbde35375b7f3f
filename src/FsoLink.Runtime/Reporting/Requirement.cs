using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Reporting;

/// <summary>A condition on a report's figure, such as fer&lt;1e-3.</summary>
[Experimental("FsoLinkInternal")]
public sealed partial record Requirement(string Text, string Field, string Comparison, double Limit)
{
    private static IEnumerable<(string Name, Func<LinkReport, double?> Read)> AllFigures =>
        LinkReport.Figures.Concat(TwoWayReport.Figures);

    /// <summary>Conditions may be joined by commas or by &amp;&amp;.</summary>
    public static IEnumerable<Requirement> ParseAll(string text) =>
        ParseAll(text, [.. LinkReport.Figures.Select(figure => figure.Name)]);

    /// <summary>The same for a two-way link, which has more figures.</summary>
    public static IEnumerable<Requirement> ParseAllTwoWay(string text) =>
        ParseAll(text, [.. AllFigures.Select(figure => figure.Name)]);

    /// <summary>The same for any other result, whose figures have these names.</summary>
    public static IEnumerable<Requirement> ParseAll(string text, string[] names) =>
        text.Split([",", "&&"], StringSplitOptions.TrimEntries).Select(condition => Parse(condition, names));

    public double? Measure(LinkReport report) => AllFigures.First(figure => figure.Name == Field).Read(report);

    public bool IsMetBy(LinkReport report) => IsMetBy(Measure(report));

    /// <summary>A figure that could not be measured meets no requirement.</summary>
    public bool IsMetBy(double? figure) =>
        figure is { } value
        && Comparison switch
        {
            "<" => value < Limit,
            "<=" => value <= Limit,
            ">" => value > Limit,
            ">=" => value >= Limit,
            "!=" => value != Limit,
            _ => value == Limit,
        };

    public string Describe(LinkReport report) => Describe(Measure(report));

    public JsonObject ToJson(double? figure) =>
        new()
        {
            ["condition"] = Text,
            ["value"] = JsonOutput.Number(figure),
            ["met"] = IsMetBy(figure),
        };

    public string Describe(double? figure) =>
        $"{Text} ({Field} is {figure?.ToString("g4", CultureInfo.InvariantCulture) ?? "unknown"})";

    private static Requirement Parse(string text, string[] names)
    {
        Match match = Pattern().Match(text);
        if (!match.Success || Unit.Decibels.Parse(match.Groups["limit"].Value) is not { } limit)
        {
            throw new SettingsException(
                $"--require cannot be '{Setting.Shorten(text)}'. Allowed: "
                    + "a figure, one of < <= > >= == !=, and a number, as in \"fer<1e-3\"."
            );
        }

        string typed = match.Groups["field"].Value;
        string field = names.FirstOrDefault(name => name.Equals(typed, StringComparison.OrdinalIgnoreCase))
            ?? throw new SettingsException(
                $"--require names no figure '{typed}'. "
                    + $"Did you mean {Spelling.Nearest(typed, names)}? Allowed: {string.Join(", ", names)}."
            );
        return new Requirement(text, field, match.Groups["comparison"].Value, limit);
    }

    [GeneratedRegex(@"^(?<field>\w+)\s*(?<comparison><=|>=|==|!=|<|>|=)(?<limit>.+)\z")]
    private static partial Regex Pattern();
}
