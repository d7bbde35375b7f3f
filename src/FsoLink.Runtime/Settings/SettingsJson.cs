using System.Text;
using System.Text.Json;
using Microsoft.Extensions.Configuration;

namespace FsoLink.Runtime.Settings;

/// <summary>One key of a source of settings, as it was typed. No text stands for the default.</summary>
internal readonly record struct SettingText(string Key, string? Text, string Source, bool IsArray = false);

/// <summary>Flattens a JSON object whose keys are nested, dotted or both.</summary>
internal static class SettingsJson
{
    // Far more than there are settings. Some of so many must be unknown, and one is enough to name.
    private const int MostKeys = 1000;

    public static Dictionary<string, SettingText> Flatten(JsonElement root, string source)
    {
        try
        {
            using var json = new MemoryStream(Encoding.UTF8.GetBytes(root.GetRawText()));
            IConfigurationProvider provider = new ConfigurationBuilder().AddJsonStream(json).Build().Providers.Single();
            var entries = new Dictionary<string, SettingText>(StringComparer.OrdinalIgnoreCase);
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
        Dictionary<string, SettingText> entries,
        string source
    )
    {
        foreach (string name in provider.GetChildKeys([], parent).Distinct(StringComparer.OrdinalIgnoreCase))
        {
            string path = parent is null ? name : ConfigurationPath.Combine(parent, name);
            string key = path.Replace(':', '.');
            if (key is SettingsLayer.CalibrationKey or SettingsLayer.SchemaKey)
            {
                continue;
            }

            bool isArray = provider.TryGet(ConfigurationPath.Combine(path, "0"), out _);
            bool isValue = provider.TryGet(path, out string? text);
            var entry = new SettingText(key, isArray ? JoinItems(provider, path) : text, source, isArray);
            if ((isArray || isValue) && !entries.TryAdd(key, entry))
            {
                throw new SettingsException($"{source} sets {key} twice.");
            }

            if (entries.Count > MostKeys)
            {
                return;
            }

            if (!isArray)
            {
                Collect(provider, path, entries, source);
            }
        }
    }

    private static string JoinItems(IConfigurationProvider provider, string path)
    {
        string? Item(string index) =>
            provider.TryGet(ConfigurationPath.Combine(path, index), out string? item) ? item : null;

        return string.Join(',', provider.GetChildKeys([], path).Select(Item));
    }
}
