using System.Collections;
using System.Text;
using System.Text.Json;
using FsoLink.Captures.Files;
using Microsoft.Extensions.Configuration;

namespace FsoLink.Runtime.Settings;

/// <summary>The settings that one source gives, checked one by one.</summary>
internal sealed class SettingsLayer
{
    public const int FormatVersion = 1;
    public const int MaxFileBytes = 1 << 20;
    public const string VersionKey = "version";
    public const string BaseKey = "profile";

    /// <summary>What calibrate measured, kept beside the settings that it chose. It is no setting.</summary>
    public const string CalibrationKey = "calibration";

    private const string VariablePrefix = "FSOLINK_";

    private static readonly string[] ListKeys =
    [
        Keys.TxChannels.Key,
        Keys.RxChannels.Key,
        Keys.LaserPort.Key,
        Keys.CodeExponents.Key,
        Keys.OfdmSubcarrierSnr.Key,
        Keys.Codebook.Key,
        Keys.PathGains.Key,
    ];

    private readonly Dictionary<Setting, object?> _values = [];

    private SettingsLayer(IEnumerable<(string Key, string? Text, string Source)> entries)
    {
        foreach ((string key, string? text, string source) in entries)
        {
            Setting setting = Keys.Find(key.Trim(), source);
            _values[setting] = setting.Parse(text, source);
        }

        // A setting that would otherwise be ignored brings the choice that it belongs to.
        Imply(_values.GetValueOrDefault(Keys.CodeFile) is string { Length: > 0 }, Keys.CodeConstruction, "file");
        Imply(_values.GetValueOrDefault(Keys.Codebook) is string { Length: > 0 }, Keys.ModulationKind, "codebook");
        Imply(_values.ContainsKey(Keys.CodeList), Keys.CodeDecoder, "scl");
        Imply(
            DeviceKeys.Any(key => _values.GetValueOrDefault(key) is string { Length: > 0 }),
            Keys.FrontEndKind,
            "soapy"
        );
        Imply(_values.ContainsKey(Keys.Snr), Keys.SnrFromBudget, false);
        Imply(_values.ContainsKey(Keys.Visibility), Keys.Attenuation, null);
        Imply(_values.GetValueOrDefault(Keys.Trace) is string { Length: > 0 }, Keys.Fading, "trace");
        bool rytovAlone = _values.ContainsKey(Keys.RytovVariance) && !_values.ContainsKey(Keys.Cn2);
        Imply(rytovAlone, Keys.Cn2, null);
        Imply(rytovAlone, Keys.Distance, null);
    }

    public static Setting<string>[] DeviceKeys => [Keys.Args, Keys.TxArgs, Keys.RxArgs];

    public static Setting<string>[] FileKeys => [Keys.CodeFile, Keys.OfdmLoading, Keys.InnerCode, Keys.Trace];

    public IReadOnlyDictionary<Setting, object?> Values => _values;

    /// <summary>The built-in profile that a file says it starts from.</summary>
    public string? BaseProfile { get; private init; }

    public static SettingsLayer FromAssignments(IEnumerable<string> assignments, string source) =>
        new(
            assignments.Select(assignment =>
                assignment.Split('=', 2) is [var key, var text]
                    ? (key, (string?)text, source)
                    : throw new SettingsException(
                        $"'{Setting.Shorten(assignment)}' ({source}) must be key=value, as in channel.snrDb=12."
                    )
            )
        );

    /// <summary>FSOLINK_CHANNEL__SNRDB, or with a single underscore, sets channel.snrDb.</summary>
    public static SettingsLayer FromEnvironment(IDictionary variables) =>
        new(
            variables
                .Keys.Cast<string>()
                .Where(name => name.StartsWith(VariablePrefix, StringComparison.OrdinalIgnoreCase))
                .Order(StringComparer.Ordinal)
                .Select(name =>
                    (
                        string.Join(
                            '.',
                            name[VariablePrefix.Length..].Split(['_', ':'], StringSplitOptions.RemoveEmptyEntries)
                        ),
                        (string?)variables[name],
                        $"variable {name}"
                    )
                )
        );

    public static SettingsLayer FromFile(string path)
    {
        try
        {
            return FromJson(JsonFile.ReadObject(path, MaxFileBytes), path).Beside(path);
        }
        catch (Exception error) when (error is InvalidDataException or FileNotFoundException)
        {
            throw new SettingsException(error.Message, error);
        }
    }

    /// <summary>Keys may be nested, dotted or both.</summary>
    public static SettingsLayer FromJson(JsonElement root, string source)
    {
        Dictionary<string, string?> entries = Flatten(root, source);
        if (
            entries.Remove(VersionKey, out string? version)
            && Unit.None.Parse(version ?? "") is not (>= 1 and <= FormatVersion)
        )
        {
            throw new SettingsException(
                $"{source}: version is '{Setting.Shorten(version ?? "")}', and this release reads profiles up "
                    + $"to version {FormatVersion}."
            );
        }

        entries.Remove(BaseKey, out string? baseProfile);

        // An empty section has a key and no value.
        bool IsEmptySection(string key, string? text) =>
            text is null
            && Keys.All.Any(setting => setting.Key.StartsWith(key + ".", StringComparison.OrdinalIgnoreCase));
        return new SettingsLayer(
            entries
                .Where(entry => !IsEmptySection(entry.Key, entry.Value))
                .Select(entry => (entry.Key, entry.Value, source))
        )
        {
            BaseProfile = baseProfile,
        };
    }

    private static Dictionary<string, string?> Flatten(JsonElement root, string source)
    {
        try
        {
            using var json = new MemoryStream(Encoding.UTF8.GetBytes(root.GetRawText()));
            IConfigurationProvider provider = new ConfigurationBuilder().AddJsonStream(json).Build().Providers.Single();
            var entries = new Dictionary<string, string?>(StringComparer.OrdinalIgnoreCase);
            Collect(provider, null, entries, source);
            return entries;
        }
        catch (FormatException error)
        {
            throw new SettingsException($"{source}: {error.Message.Replace(':', '.')}", error);
        }
    }

    private static void Collect(
        IConfigurationProvider provider,
        string? parent,
        Dictionary<string, string?> entries,
        string source
    )
    {
        foreach (string name in provider.GetChildKeys([], parent).Distinct(StringComparer.OrdinalIgnoreCase))
        {
            string path = parent is null ? name : ConfigurationPath.Combine(parent, name);
            string key = path.Replace(':', '.');
            if (key == CalibrationKey)
            {
                continue;
            }

            if (
                ListKeys.Contains(key, StringComparer.OrdinalIgnoreCase)
                && provider.TryGet(ConfigurationPath.Combine(path, "0"), out _)
            )
            {
                entries[key] = string.Join(
                    ',',
                    provider
                        .GetChildKeys([], path)
                        .Select(index =>
                            provider.TryGet(ConfigurationPath.Combine(path, index), out string? item) ? item : null
                        )
                );
                continue;
            }

            if (provider.TryGet(path, out string? text) && !entries.TryAdd(key, text))
            {
                throw new SettingsException($"{source} sets {key} twice.");
            }

            if (entries.Count > 2 * Keys.All.Count)
            {
                // Some of these must be unknown, and one is enough to name.
                return;
            }

            Collect(provider, path, entries, source);
        }
    }

    private void Imply(bool condition, Setting setting, object? value)
    {
        if (condition)
        {
            _values.TryAdd(setting, value);
        }
    }

    /// <summary>Prefers the files beside the one that names them.</summary>
    public SettingsLayer Beside(string settingsPath)
    {
        foreach (Setting<string> key in FileKeys)
        {
            if (
                _values.GetValueOrDefault(key) is string name
                && Path.Combine(Path.GetDirectoryName(settingsPath) ?? "", name) is var beside
                && File.Exists(beside)
            )
            {
                _values[key] = beside;
            }
        }

        return this;
    }
}
