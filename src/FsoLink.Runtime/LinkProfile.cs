using System.Text.Json;
using System.Text.Json.Nodes;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime;

/// <summary>Every setting of a link: all that its transmitter and receiver share. Immutable.</summary>
public sealed class LinkProfile
{
    private readonly Dictionary<Setting, object?> _values;

    // What each setting would be had the user not spoken: the built-in profile's value, or a preset's.
    private readonly Dictionary<Setting, object?> _unspoken;

    private LinkProfile(string name, Dictionary<Setting, object?> values, Dictionary<Setting, object?> unspoken)
    {
        Name = name;
        _values = values;
        _unspoken = unspoken;
    }

    /// <summary>The built-in profile that this one started from.</summary>
    public string Name { get; }

    /// <summary>
    /// Loads a built-in profile, or a JSON file of settings. No other file and no environment variable is read.
    /// </summary>
    /// <exception cref="SettingsException">There is no such profile, or the file is not valid.</exception>
    public static LinkProfile Load(string nameOrPath = BuiltInProfiles.DefaultName) => Load(nameOrPath, ambient: null);

    /// <summary>Returns a copy with settings changed, each given as <c>key=value</c>.</summary>
    /// <exception cref="SettingsException">A key is unknown or a value is not allowed.</exception>
    public LinkProfile With(params string[] assignments) =>
        With(SettingsLayer.FromAssignments(assignments, "in a call to With"));

    /// <summary>
    /// Returns a copy that uses your modulation. Each word is mapped once, here, and the table becomes a setting.
    /// </summary>
    /// <exception cref="SettingsException">Its sizes are out of range.</exception>
    public LinkProfile WithModulation(IModulation modulation)
    {
        ArgumentNullException.ThrowIfNull(modulation);
        return Design.CodebookDesign.Tabulate(this, modulation);
    }

    /// <summary>All settings, as a file that <see cref="Load(string)"/> reads.</summary>
    public string ToJson() => JsonOutput.Format(ToJsonObject());

    /// <summary>The ambient layer lies over the built-in profile, and under a profile file.</summary>
    internal static LinkProfile Load(string nameOrPath, SettingsLayer? ambient)
    {
        if (BuiltInProfiles.Find(nameOrPath) is not { } builtIn)
        {
            return File.Exists(nameOrPath)
                ? FromLayer(SettingsLayer.FromFile(nameOrPath), ambient)
                : throw BuiltInProfiles.Unknown(nameOrPath);
        }

        Dictionary<Setting, object?> defaults = Keys.All.ToDictionary(
            setting => setting,
            setting => setting.Parse(null, "default")
        );
        Dictionary<Setting, object?> values = new LinkProfile(builtIn.Name, defaults, defaults)
            .With(builtIn.Assignments)
            ._values;
        return new LinkProfile(builtIn.Name, values, values).With(ambient);
    }

    internal static LinkProfile FromLayer(SettingsLayer layer, SettingsLayer? ambient = null)
    {
        string name = layer.BaseProfile ?? BuiltInProfiles.DefaultName;
        return Load((BuiltInProfiles.Find(name) ?? throw BuiltInProfiles.Unknown(name)).Name, ambient).With(layer);
    }

    internal LinkProfile With(SettingsLayer? layer)
    {
        if (layer is null)
        {
            return this;
        }

        Dictionary<Setting, object?> values = new(_values);
        Dictionary<Setting, object?> unspoken = new(_unspoken);
        foreach (Setting<string> selector in new[] { Keys.Preset, Keys.LaserDriver })
        {
            SettingsLayer? preset = layer.Values.GetValueOrDefault(selector) is string name
                ? Presets.For(selector, name)
                : null;
            foreach ((Setting setting, object? value) in preset?.Values ?? new Dictionary<Setting, object?>())
            {
                values[setting] = Equals(values[setting], unspoken[setting]) ? value : values[setting];
                unspoken[setting] = value;
            }
        }

        foreach ((Setting setting, object? value) in layer.Values)
        {
            values[setting] = value;
        }

        // A preset names the driver, and the user adds where the device is.
        foreach (Setting<string> key in SettingsLayer.DeviceKeys)
        {
            if (
                values[key] is string { Length: > 0 } own
                && !own.Contains("driver=", StringComparison.Ordinal)
                && unspoken[key] is string { Length: > 0 } driver
            )
            {
                values[key] = $"{driver},{own}";
            }
        }

        return new LinkProfile(Name, values, unspoken);
    }

    internal LinkProfile With<T>(Setting<T> setting, T value)
        where T : notnull => new(Name, new Dictionary<Setting, object?>(_values) { [setting] = value }, _unspoken);

    internal T Get<T>(Setting<T> setting)
        where T : notnull => (T)_values[setting]!;

    /// <summary>Null where the setting is left at auto.</summary>
    internal T? Find<T>(Setting<T> setting)
        where T : struct => (T?)_values[setting];

    internal string? FindText(Setting<string> setting) => (string?)_values[setting];

    internal string Format(Setting setting) => setting.Format(_values[setting]);

    internal bool Agrees(LinkProfile other, Setting setting) => Equals(_values[setting], other._values[setting]);

    internal JsonElement ToJsonElement() => JsonElement.Parse(ToJsonObject().ToJsonString());

    internal JsonObject ToJsonObject()
    {
        var root = new JsonObject
        {
            [SettingsLayer.VersionKey] = SettingsLayer.FormatVersion,
            [SettingsLayer.BaseKey] = Name,
        };
        foreach (Setting setting in Keys.All)
        {
            string[] path = setting.Key.Split('.');
            JsonNode section = path[..^1]
                .Aggregate<string, JsonNode>(root, (parent, name) => parent[name] ??= new JsonObject());
            section[path[^1]] = setting.ToJson(_values[setting]);
        }

        return root;
    }
}
