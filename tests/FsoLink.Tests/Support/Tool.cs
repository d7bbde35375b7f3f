using System.Globalization;
using System.Text.Json.Nodes;
using FsoLink.Cli;

namespace FsoLink.Tests.Support;

internal sealed record Outcome(int Status, string Output, string Error)
{
    public JsonNode Json => JsonNode.Parse(Output) ?? throw new InvalidOperationException(Error);

    public double this[string field] => (double)Json[field]!;

    public Outcome Expect(int status)
    {
        Assert.True(
            Status == status,
            $"Exit status {Status}, not {status}. "
                + $"{Error}{Output[..Math.Min(Output.Length, 600)].ReplaceLineEndings(" ")}"
        );
        return this;
    }
}

/// <summary>Runs the command line in this process.</summary>
internal static class Tool
{
    /// <summary>The text is split at spaces; each further argument is passed whole.</summary>
    public static Outcome Run(string words, params string[] more) => Run(host => host, words, more);

    public static Outcome Run(Func<Host, Host> arrange, string words, params string[] more)
    {
        using StringWriter output = new(CultureInfo.InvariantCulture);
        using StringWriter error = new(CultureInfo.InvariantCulture);
        int status = CommandLine.Run(
            [.. words.Split(' ', StringSplitOptions.RemoveEmptyEntries), .. more],
            arrange(new Host(output, error, CancellationToken.None))
        );
        return new Outcome(status, output.ToString(), error.ToString());
    }

    /// <summary>Turns "a=1 b=2" into "--set a=1 --set b=2".</summary>
    public static string Set(string assignments) =>
        string.Concat(
            assignments.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(assignment => $" --set {assignment}")
        );
}
