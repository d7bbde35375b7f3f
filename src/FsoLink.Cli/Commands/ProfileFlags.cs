using System.CommandLine;
using FsoLink.Runtime;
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

    public LinkProfile Load(string? nameOrPath) => Override(LoadBase(nameOrPath));

    public LinkProfile LoadBase(string? nameOrPath)
    {
        string? ambient = command.Host.SettingsFolder is { } folder ? Path.Combine(folder, "appsettings.json") : null;
        return LinkProfile.Load(
            nameOrPath ?? BuiltInProfiles.DefaultName,
            File.Exists(ambient) ? SettingsLayer.FromFile(ambient) : null
        );
    }

    public LinkProfile Override(LinkProfile profile) =>
        (command.Value(_config) ?? [])
            .Aggregate(profile, (layered, path) => layered.With(ConfigFor(layered, path)))
            .With(SettingsLayer.FromEnvironment(command.Host.Variables))
            .With(SettingsLayer.FromAssignments(command.Value(_set) ?? [], "--set"));

    private static SettingsLayer ConfigFor(LinkProfile profile, string path)
    {
        SettingsLayer layer = SettingsLayer.FromFile(path);
        return layer.BaseProfile is { } name && !name.Equals(profile.Name, StringComparison.OrdinalIgnoreCase)
            ? throw new SettingsException(
                $"{path} is for profile '{Setting.Shorten(name)}', not for {profile.Name}. "
                    + "Name that profile, or give the file as PROFILE."
            )
            : layer;
    }
}
