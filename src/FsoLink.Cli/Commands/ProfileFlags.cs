using System.CommandLine;
using FsoLink.Cli.Views;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog;
using FsoLink.Runtime.Settings;

namespace FsoLink.Cli.Commands;

/// <summary>
/// Layers the settings. Later wins: built-in profile, appsettings.json, a profile file, --config, FSOLINK_ variables,
/// --set.
/// </summary>
internal sealed class ProfileFlags(FsoCommand command)
{
    public const string ProfileHelp =
        "A built-in profile (see 'fsolink profiles') or a JSON file. Default: " + BuiltInProfiles.DefaultName + ".";

    private readonly Option<string[]> _set = command.Repeatable(
        "--set",
        "KEY=VALUE",
        "Change one setting. Repeatable."
    );
    private readonly Option<string[]> _config = command.Repeatable(
        "--config",
        "FILE",
        "A JSON file of settings. Repeatable."
    );

    private readonly HashSet<string> _warned = [];

    public bool IsAnyGiven => command.Value(_set) is [_, ..] || command.Value(_config) is [_, ..];

    private PartCatalog Catalog => command.Host.Catalog;

    private SettingsLayer Assignments => SettingsLayer.FromAssignments(command.Value(_set) ?? [], "--set", Catalog);

    public LinkProfile Load(string? nameOrPath) => Override(LoadBase(nameOrPath));

    public LinkProfile LoadBase(string? nameOrPath)
    {
        string? path = command.Host.SettingsFolder is { } folder ? Path.Combine(folder, "appsettings.json") : null;
        SettingsLayer? ambient = File.Exists(path) ? SettingsLayer.FromFile(path, Catalog) : null;
        return LinkProfile.Open(nameOrPath ?? BuiltInProfiles.DefaultName, Catalog, ambient);
    }

    public LinkProfile Override(LinkProfile profile)
    {
        foreach (string path in command.Value(_config) ?? [])
        {
            profile = profile.WithLayer(ConfigFor(profile, path));
        }

        return profile.WithLayer(SettingsLayer.FromEnvironment(command.Host.Variables, Catalog)).WithLayer(Assignments);
    }

    /// <summary>Says, once, which of the user's settings this work will not read. That is never an error.</summary>
    public void WarnOfUnused(Work work, params LinkProfile[] profiles)
    {
        foreach (string warning in SettingEffects.Warnings(profiles, work, Assignments.Stated).Where(_warned.Add))
        {
            command.Host.Error.WriteLine(Text.Printable($"warning: {warning}"));
        }
    }

    private static SettingsLayer ConfigFor(LinkProfile profile, string path)
    {
        SettingsLayer layer = SettingsLayer.FromFile(path, profile.Catalog);
        return layer.BaseProfile is { } name && !name.Equals(profile.Name, StringComparison.OrdinalIgnoreCase)
            ? throw new SettingsException(
                $"{path} is for profile '{Setting.Shorten(name)}', not for {profile.Name}. "
                    + "Name that profile, or give the file as PROFILE."
            )
            : layer;
    }
}
