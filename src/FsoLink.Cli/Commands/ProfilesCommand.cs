using System.CommandLine;
using System.Text.Json.Nodes;
using FsoLink.Cli.Views;
using FsoLink.Runtime;
using FsoLink.Runtime.Design;
using FsoLink.Runtime.Settings;

namespace FsoLink.Cli.Commands;

internal sealed class ProfilesCommand : FsoCommand
{
    private readonly Argument<string?> _name;
    private readonly ProfileFlags _settings;

    public ProfilesCommand(Host host)
        : base(
            "profiles",
            "List the built-in profiles, or show every setting of one. With --json that is a profile file.",
            host
        )
    {
        _name = Positional("NAME", "A built-in profile or a JSON file.", required: false);
        _settings = new ProfileFlags(this);
    }

    protected override int Execute()
    {
        if (Value(_name) is not { } name)
        {
            Print(ListAsJson, WriteList);
            return ExitStatus.Done;
        }

        LinkProfile profile = new LinkDesign(_settings.Load(name)).Profile;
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

    private static void WriteSettings(TextWriter output, LinkProfile profile) =>
        Text.Table(
            output,
            profile.Catalog.Settings.Select(setting =>
                new[]
                {
                    setting.Key,
                    profile.Format(setting),
                    $"{setting.Description} [{profile.Catalog.Allowed(setting)}]",
                }
            ),
            alignRight: false
        );
}
