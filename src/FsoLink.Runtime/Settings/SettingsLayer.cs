using System.Collections;
using System.Text.Json;
using FsoLink.Captures.Files;
using FsoLink.Runtime.Catalog;

namespace FsoLink.Runtime.Settings;

/// <summary>The settings that one source gives, checked one by one.</summary>
[Experimental("FsoLinkInternal")]
public sealed class SettingsLayer
{
    internal const int FormatVersion = 1;
    public const int MaxFileBytes = 1 << 20;
    internal const string VersionKey = "version";
    internal const string BaseKey = "profile";

    /// <summary>What calibrate measured, kept beside the settings that it chose. It is no setting.</summary>
    internal const string CalibrationKey = "calibration";

    /// <summary>Tells an editor where the JSON Schema is. It is never followed here.</summary>
    internal const string SchemaKey = "$schema";

    private const string VariablePrefix = "FSOLINK_";

    private readonly Dictionary<Setting, object?> _values = [];

    private SettingsLayer(IEnumerable<SettingText> entries, PartCatalog catalog, string? folder = null)
    {
        // Parts go first: a missing plug-in is the cause of its keys being unknown, so it is the error to give.
        foreach (
            SettingText entry in entries.OrderBy(entry => catalog.TryFind(entry.Key)?.Form != SettingForm.Selector)
        )
        {
            Setting setting = catalog.Find(entry.Key, entry.Source);
            _values[setting] = Parse(setting, entry, catalog, folder);
        }

        Stated = [.. _values.Keys];
        foreach (Setting setting in Stated)
        {
            setting.Imply(_values[setting], this);
        }
    }

    internal IReadOnlyDictionary<Setting, object?> Values => _values;

    /// <summary>The settings that the source itself names, without those that they imply.</summary>
    public IReadOnlyList<Setting> Stated { get; }

    /// <summary>The built-in profile that a file says it starts from.</summary>
    public string? BaseProfile { get; private init; }

    public static SettingsLayer FromAssignments(IEnumerable<string> assignments, string source, PartCatalog catalog)
    {
        SettingText Split(string assignment) =>
            assignment.Split('=', 2) is [var key, var text]
                ? new(key.Trim(), text, source)
                : throw new SettingsException(
                    $"'{Setting.Shorten(assignment)}' ({source}) must be key=value, as in channel.snrDb=12."
                );

        return new(assignments.Select(Split), catalog);
    }

    /// <summary>FSOLINK_CHANNEL__SNRDB, or with a single underscore, sets channel.snrDb.</summary>
    public static SettingsLayer FromEnvironment(IDictionary variables, PartCatalog catalog)
    {
        SettingText Read(string name)
        {
            string[] words = name[VariablePrefix.Length..].Split(['_', ':'], StringSplitOptions.RemoveEmptyEntries);
            return new(string.Join('.', words), (string?)variables[name], $"variable {name}");
        }

        IEnumerable<string> names = variables
            .Keys.Cast<string>()
            .Where(name => name.StartsWith(VariablePrefix, StringComparison.OrdinalIgnoreCase));
        return new(names.Order(StringComparer.Ordinal).Select(Read), catalog);
    }

    public static SettingsLayer FromFile(string path, PartCatalog catalog)
    {
        try
        {
            return FromJson(JsonFile.ReadObject(path, MaxFileBytes), path, catalog, Path.GetDirectoryName(path));
        }
        catch (Exception error) when (error is InvalidDataException or FileNotFoundException)
        {
            throw new SettingsException(error.Message, error);
        }
    }

    /// <summary>
    /// Keys may be nested, dotted or both. Files are looked for in the folder first, if there is one.
    /// </summary>
    public static SettingsLayer FromJson(JsonElement root, string source, PartCatalog catalog, string? folder = null)
    {
        Dictionary<string, SettingText> entries = SettingsJson.Flatten(root, source);
        if (
            entries.Remove(VersionKey, out SettingText version)
            && Unit.None.Parse(version.Text ?? "") is not (>= 1 and <= FormatVersion)
        )
        {
            throw new SettingsException(
                $"{source}: version is '{Setting.Shorten(version.Text ?? "")}', "
                    + $"and this release reads profiles up to version {FormatVersion}."
            );
        }

        entries.Remove(BaseKey, out SettingText baseProfile);

        bool IsEmptySection(SettingText entry) => entry.Text is null && catalog.Section(entry.Key).Any();

        return new SettingsLayer(entries.Values.Where(entry => !IsEmptySection(entry)), catalog, folder)
        {
            BaseProfile = baseProfile.Text,
        };
    }

    /// <summary>Gives a setting this value, unless the source states one. Null is auto.</summary>
    internal void Imply(Setting setting, object? value) => _values.TryAdd(setting, value);

    private static object? Parse(Setting setting, SettingText entry, PartCatalog catalog, string? folder)
    {
        if (entry.IsArray && setting.Form != SettingForm.List)
        {
            throw new SettingsException(
                $"{setting.Key} cannot be a list ({entry.Source}). Allowed: {catalog.Allowed(setting)}."
            );
        }

        object? value = setting.Parse(entry.Text, entry.Source);
        if (value is string name && setting.Form == SettingForm.Selector)
        {
            catalog.RequirePart(setting, name, entry.Source);
        }

        string? beside =
            folder is not null && setting.Form == SettingForm.FileName ? Path.Combine(folder, (string)value!) : null;
        return File.Exists(beside) ? beside : value;
    }
}
