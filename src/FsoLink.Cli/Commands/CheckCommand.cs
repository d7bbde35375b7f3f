using System.CommandLine;
using System.Text.Json.Nodes;
using FsoLink.Cli.Views;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog;

namespace FsoLink.Cli.Commands;

internal sealed class CheckCommand : FsoCommand
{
    private readonly Argument<string?> _profile;
    private readonly ProfileFlags _settings;

    public CheckCommand(Host host)
        : base("check", "Check each part of a plug-in against its contract.", host)
    {
        _profile = Positional("PROFILE", ProfileFlags.ProfileHelp, required: false);
        _settings = new ProfileFlags(this);
    }

    protected override int Execute()
    {
        LinkProfile profile = _settings.Load(Value(_profile));
        (Part Part, IReadOnlyList<string> Faults)[] results =
        [
            .. Host.Catalog.Parts.Where(part => part.IsPlugIn).Select(part => (part, PartChecks.Of(part, profile))),
        ];
        if (results.Length == 0)
        {
            throw new SettingsException($"There is no part to check. Give {Plugins.Flag} FILE.dll.");
        }

        JsonObject json = JsonOutput.NewResult();
        json["parts"] = JsonOutput.Array(results, result => new JsonObject
        {
            ["key"] = result.Part.Selector.Key,
            ["name"] = result.Part.Name,
            ["faults"] = JsonOutput.Array(result.Faults, fault => fault),
        });
        IEnumerable<string[]> rows = results.SelectMany(
            result => result.Faults.DefaultIfEmpty("ok"),
            (result, line) => new[] { $"{result.Part.Selector.Key}={result.Part.Name}", line }
        );
        Print(() => json, output => Text.Table(output, rows, alignRight: false));
        return results.All(result => result.Faults.Count == 0) ? ExitStatus.Done : ExitStatus.Unmet;
    }
}
