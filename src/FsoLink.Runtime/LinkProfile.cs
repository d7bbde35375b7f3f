using System.Text.Json;
using System.Text.Json.Nodes;
using FsoLink.Runtime.Catalog;
using FsoLink.Runtime.Catalog.Schemes;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime;

/// <summary>Every setting of a link: all that its transmitter and receiver share. Immutable.</summary>
public sealed class LinkProfile
{
    private readonly Dictionary<Setting, object?> _values;

    // What each setting would be had the user not spoken: the built-in profile's value, or a preset's.
    private readonly Dictionary<Setting, object?> _unspoken;

    // The settings that the user named, as opposed to those that followed from them.
    private readonly HashSet<Setting> _stated;

    private LinkProfile(string name, PartCatalog catalog)
    {
        Name = name;
        Catalog = catalog;
        _values = catalog.Settings.ToDictionary(setting => setting, setting => setting.Parse(null, "default"));
        _unspoken = new(_values);
        _stated = [];
    }

    private LinkProfile(LinkProfile original)
    {
        Name = original.Name;
        Catalog = original.Catalog;
        _values = new(original._values);
        _unspoken = new(original._unspoken);
        _stated = [.. original._stated];
    }

    /// <summary>The built-in profile that this one started from.</summary>
    public string Name { get; }

    /// <summary>The parts that its settings can select.</summary>
    public PartCatalog Catalog { get; }

    /// <summary>The settings that the user gave a value that they would not have had anyway.</summary>
    [Experimental("FsoLinkInternal")]
    public IEnumerable<Setting> Changed =>
        Catalog.Settings.Where(setting => _stated.Contains(setting) && !Equals(_values[setting], _unspoken[setting]));

    /// <summary>
    /// Loads a built-in profile, or a JSON file of settings. No other file and no environment variable is read. For a
    /// profile with parts of your own, see <see cref="PartCatalog.Load"/>.
    /// </summary>
    /// <exception cref="SettingsException">There is no such profile, or the file is not valid.</exception>
    public static LinkProfile Load(string nameOrPath = BuiltInProfiles.DefaultName) =>
        PartCatalog.BuiltIn.Load(nameOrPath);

    /// <summary>Returns a copy with settings changed, each given as <c>key=value</c>.</summary>
    /// <exception cref="SettingsException">A key is unknown or a value is not allowed.</exception>
    public LinkProfile With(params string[] assignments) =>
        WithLayer(SettingsLayer.FromAssignments(assignments, "in a call to With", Catalog));

    /// <summary>
    /// Returns a copy that uses your modulation. Each word is mapped once, here, and the table becomes a setting.
    /// </summary>
    /// <exception cref="SettingsException">Its sizes are out of range.</exception>
    public LinkProfile WithModulation(IModulation modulation)
    {
        ArgumentNullException.ThrowIfNull(modulation);
        return CodebookDesign.Tabulate(this, modulation);
    }

    /// <summary>The value of a setting that your part declared.</summary>
    /// <exception cref="ArgumentException">No part in the catalogue declares it.</exception>
    /// <exception cref="InvalidOperationException">It is at auto: use <see cref="Find"/>.</exception>
    public T Get<T>(Setting<T> setting)
        where T : notnull =>
        ValueOf(setting) is T value
            ? value
            : throw new InvalidOperationException($"{setting.Key} is auto. Read it with Find.");

    /// <summary>The value of a setting whose default is auto. Null where it is left so.</summary>
    /// <exception cref="ArgumentException">No part in the catalogue declares it.</exception>
    public T? Find<T>(Setting<T> setting)
        where T : struct => (T?)ValueOf(setting);

    /// <summary>All settings, as a file that <see cref="Load(string)"/> reads.</summary>
    public string ToJson() => JsonOutput.Format(ToJsonObject());

    /// <summary>The ambient layer lies over the built-in profile, and under a profile file.</summary>
    [Experimental("FsoLinkInternal")]
    public static LinkProfile Open(string nameOrPath, PartCatalog catalog, SettingsLayer? ambient)
    {
        if (BuiltInProfiles.Find(nameOrPath) is not { } builtIn)
        {
            return File.Exists(nameOrPath)
                ? FromLayer(SettingsLayer.FromFile(nameOrPath, catalog), catalog, ambient)
                : throw BuiltInProfiles.Unknown(nameOrPath);
        }

        return new LinkProfile(builtIn.Name, catalog).With(builtIn.Assignments).AsUnspoken().WithLayer(ambient);
    }

    /// <summary>A profile that FsoLink stored, as in a recording. The user stated nothing in it.</summary>
    [Experimental("FsoLinkInternal")]
    public static LinkProfile FromStored(JsonElement json, string source, PartCatalog catalog) =>
        FromLayer(SettingsLayer.FromJson(json, source, catalog), catalog, ambient: null).AsUnspoken();

    [Experimental("FsoLinkInternal")]
    public LinkProfile WithLayer(SettingsLayer? layer)
    {
        if (layer is null)
        {
            return this;
        }

        var result = new LinkProfile(this);
        foreach ((Setting setting, object? value) in layer.Values)
        {
            result.ApplyPreset(setting.PresetFor(value, Catalog));
        }

        foreach ((Setting setting, object? value) in layer.Values)
        {
            result._values[setting] = value;
        }

        foreach (Setting setting in Catalog.Settings)
        {
            result._values[setting] = setting.Over(result._unspoken[setting], result._values[setting]);
        }

        result._stated.ExceptWith(layer.Values.Keys);
        result._stated.UnionWith(layer.Stated);
        return result;
    }

    [Experimental("FsoLinkInternal")]
    public LinkProfile With<T>(Setting<T> setting, T value)
        where T : notnull
    {
        var result = new LinkProfile(this);
        result._values[setting] = value;
        return result;
    }

    internal string? FindText(Setting<string> setting) => (string?)ValueOf(setting);

    [Experimental("FsoLinkInternal")]
    public string Format(Setting setting) => setting.Format(ValueOf(setting));

    /// <summary>Whether the user named it, even if only to give it its default.</summary>
    [Experimental("FsoLinkInternal")]
    public bool States(Setting setting) => _stated.Contains(setting);

    [Experimental("FsoLinkInternal")]
    public bool Agrees(LinkProfile other, Setting setting) => Equals(ValueOf(setting), other.ValueOf(setting));

    [Experimental("FsoLinkInternal")]
    public JsonElement ToJsonElement() => JsonElement.Parse(ToJsonObject().ToJsonString());

    [Experimental("FsoLinkInternal")]
    public JsonObject ToJsonObject()
    {
        var root = new JsonObject
        {
            [SettingsLayer.VersionKey] = SettingsLayer.FormatVersion,
            [SettingsLayer.BaseKey] = Name,
        };
        foreach (Setting setting in Catalog.StoredSettings(this))
        {
            string[] path = setting.Key.Split('.');
            JsonNode section = root;
            foreach (string name in path[..^1])
            {
                section = section[name] ??= new JsonObject();
            }

            section[path[^1]] = setting.ToJson(_values[setting]);
        }

        return root;
    }

    private static LinkProfile FromLayer(SettingsLayer layer, PartCatalog catalog, SettingsLayer? ambient)
    {
        string name = layer.BaseProfile ?? BuiltInProfiles.DefaultName;
        BuiltInProfile builtIn = BuiltInProfiles.Find(name) ?? throw BuiltInProfiles.Unknown(name);
        return Open(builtIn.Name, catalog, ambient).WithLayer(layer);
    }

    private object? ValueOf(Setting setting)
    {
        ArgumentNullException.ThrowIfNull(setting);
        return _values.TryGetValue(setting, out object? value)
            ? value
            : throw new ArgumentException(
                $"{setting.Key} was not given to the catalogue with its part.",
                nameof(setting)
            );
    }

    private LinkProfile AsUnspoken()
    {
        var result = new LinkProfile(this);
        result._stated.Clear();
        foreach ((Setting setting, object? value) in _values)
        {
            result._unspoken[setting] = value;
        }

        return result;
    }

    // A preset changes only what the user has not. Called on a copy that is not yet shared.
    private void ApplyPreset(SettingsLayer? preset)
    {
        if (preset is null)
        {
            return;
        }

        foreach ((Setting setting, object? value) in preset.Values)
        {
            if (Equals(_values[setting], _unspoken[setting]))
            {
                _values[setting] = value;
            }

            _unspoken[setting] = value;
        }
    }
}
