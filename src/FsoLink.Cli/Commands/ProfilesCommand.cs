using System.CommandLine;
using System.Text.Json.Nodes;
using FsoLink.Cli.Views;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog;
using FsoLink.Runtime.Settings;

namespace FsoLink.Cli.Commands;

internal sealed class ProfilesCommand : FsoCommand
{
    private readonly Argument<string?> _name;
    private readonly ProfileFlags _settings;
    private readonly Option<bool> _all;
    private readonly Option<bool> _schema;

    public ProfilesCommand(Host host)
        : base(
            "profiles",
            "List the built-in profiles, or show the settings that apply to one. With --json that is a profile file.",
            host
        )
    {
        _name = Positional("NAME", "A built-in profile or a JSON file.", required: false);
        _settings = new ProfileFlags(this);
        _all = Switch("--all", "Show the settings that do not apply, too.");
        _schema = Switch("--schema", "Print the JSON Schema of a settings file, for an editor.");
    }

    protected override int Execute()
    {
        if (Value(_schema))
        {
            Host.Output.WriteLine(JsonOutput.Format(SettingsSchema.Of(Host.Catalog)));
            return ExitStatus.Done;
        }

        if (Value(_name) is null && !_settings.IsAnyGiven && !Value(_all))
        {
            Print(ListAsJson, WriteList);
            return ExitStatus.Done;
        }

        LinkProfile profile = new LinkParts(_settings.Load(Value(_name))).Profile;
        _settings.WarnOfUnused(Work.Any, profile);
        Print(profile.ToJsonObject, output => WriteSettings(output, profile));
        return ExitStatus.Done;
    }

    private static JsonObject ListAsJson()
    {
        JsonObject json = JsonOutput.NewResult();
        json["profiles"] = JsonOutput.Array(BuiltInProfiles.All, profile => new JsonObject
        {
            ["name"] = profile.Name,
            ["description"] = profile.Description,
        });
        return json;
    }

    private static void WriteList(TextWriter output)
    {
        Text.Table(
            output,
            BuiltInProfiles.All.Select(profile => new[] { profile.Name, profile.Description }),
            alignRight: false
        );
        output.WriteLine("\n'fsolink profiles NAME' shows a profile's settings.");
    }

    private void WriteSettings(TextWriter output, LinkProfile profile)
    {
        PartCatalog catalog = profile.Catalog;
        Setting[] shown =
        [
            .. Value(_all)
                ? catalog.Settings
                : SettingEffects.Applying(profile, Work.Any & ~Work.Budget).Union(profile.Changed),
        ];
        string[] Row(Setting setting) =>
            [setting.Key, profile.Format(setting), $"{setting.Description} [{catalog.Allowed(setting)}]"];

        Text.Table(output, catalog.Settings.Intersect(shown).Select(Row), alignRight: false);
        if (shown.Length < catalog.Settings.Count)
        {
            output.WriteLine(
                $"\n{catalog.Settings.Count - shown.Length} more are for other parts, or for the budget. "
                    + "--all shows them."
            );
        }
    }
}
