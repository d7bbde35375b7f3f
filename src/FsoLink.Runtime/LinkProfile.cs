using System.Text.Json;
using System.Text.Json.Nodes;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime;

/// <summary>Every setting of a link: all that its transmitter and receiver share. Immutable.</summary>
public sealed class LinkProfile
{
    private readonly Dictionary<Setting, object?> _values;

    private LinkProfile(string name, Dictionary<Setting, object?> values) => (Name, _values) = (name, values);

    /// <summary>The built-in profile that this one started from.</summary>
    public string Name { get; }

    /// <summary>Loads a built-in profile, or a JSON file of settings. No other file and no environment variable is read.</summary>
    /// <exception cref="SettingsException">There is no such profile, or the file is not valid.</exception>
    public static LinkProfile Load(string nameOrPath = BuiltInProfiles.DefaultName) => Load(nameOrPath, ambient: null);

    /// <summary>Returns a copy with settings changed, each given as <c>key=value</c>.</summary>
    /// <exception cref="SettingsException">A key is unknown or a value is not allowed.</exception>
    public LinkProfile With(params string[] assignments) => With(SettingsLayer.FromAssignments(assignments, "in a call to With"));

    /// <summary>All settings, as a file that <see cref="Load(string)"/> reads.</summary>
    public string ToJson() => JsonOutput.Format(ToJsonObject());

    /// <summary>The ambient layer lies over the built-in profile, and under a profile file.</summary>
    internal static LinkProfile Load(string nameOrPath, SettingsLayer? ambient)
    {
        if (BuiltInProfiles.Find(nameOrPath) is not { } builtIn)
        {
            return File.Exists(nameOrPath) ? FromLayer(SettingsLayer.FromFile(nameOrPath), ambient) : throw BuiltInProfiles.Unknown(nameOrPath);
        }

        var defaults = new LinkProfile(builtIn.Name, Keys.All.ToDictionary(setting => setting, setting => setting.Parse(null, "default")));
        return defaults.With(builtIn.Assignments).With(ambient);
    }

    internal static LinkProfile FromLayer(SettingsLayer layer, SettingsLayer? ambient = null)
    {
        string name = layer.BaseProfile ?? BuiltInProfiles.DefaultName;
        return Load((BuiltInProfiles.Find(name) ?? throw BuiltInProfiles.Unknown(name)).Name, ambient).With(layer);
    }

    internal LinkProfile With(SettingsLayer? layer)
    {
        var values = new Dictionary<Setting, object?>(_values);
        foreach ((Setting setting, object? value) in layer?.Values ?? new Dictionary<Setting, object?>())
        {
            values[setting] = value;
        }

        return new LinkProfile(Name, values);
    }

    internal LinkProfile With<T>(Setting<T> setting, T value)
        where T : notnull => new(Name, new Dictionary<Setting, object?>(_values) { [setting] = value });

    internal T Get<T>(Setting<T> setting)
        where T : notnull => (T)_values[setting]!;

    /// <summary>Null where the setting is left at auto.</summary>
    internal T? Find<T>(Setting<T> setting)
        where T : struct => (T?)_values[setting];

    internal string Format(Setting setting) => setting.Format(_values[setting]);

    internal bool Agrees(LinkProfile other, Setting setting) => Equals(_values[setting], other._values[setting]);

    internal JsonElement ToJsonElement() => JsonElement.Parse(ToJsonObject().ToJsonString());

    internal JsonObject ToJsonObject()
    {
        var root = new JsonObject { [SettingsLayer.VersionKey] = SettingsLayer.FormatVersion, [SettingsLayer.BaseKey] = Name };
        foreach (Setting setting in Keys.All)
        {
            string[] path = setting.Key.Split('.');
            JsonNode section = path[..^1].Aggregate<string, JsonNode>(root, (parent, name) => parent[name] ??= new JsonObject());
            section[path[^1]] = setting.ToJson(_values[setting]);
        }

        return root;
    }
}
