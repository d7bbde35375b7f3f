using System.Text.Json;
using FsoLink.Captures.Files;

namespace FsoLink.Runtime.Settings;

/// <summary>The files of firmware-config, which ship inside this assembly.</summary>
internal static class Presets
{
    private const string FrontEnds = "front-ends/";
    private const string Lasers = "lasers/";

    public static IReadOnlyList<string> FrontEndNames { get; } =
    [
        .. typeof(Presets)
            .Assembly.GetManifestResourceNames()
            .Where(name => name.StartsWith(FrontEnds, StringComparison.Ordinal))
            .Select(name => name[FrontEnds.Length..])
            .Order(StringComparer.Ordinal),
    ];

    /// <summary>What a value of frontEnd.preset or laser.driver brings with it, if anything.</summary>
    public static SettingsLayer? For(Setting<string> selector, string name)
    {
        if (selector == Keys.LaserDriver || name.Length == 0)
        {
            return Embedded(Lasers + name);
        }

        return Embedded(FrontEnds + name.ToLowerInvariant())
            ?? (
                File.Exists(name)
                    ? SettingsLayer.FromFile(name)
                    : throw new SettingsException(
                        $"{selector.Key} cannot be '{Setting.Shorten(name)}'. Allowed: "
                            + $"{string.Join(", ", FrontEndNames)}, or a JSON file."
                    )
            );
    }

    private static SettingsLayer? Embedded(string name)
    {
        using Stream? stream = typeof(Presets).Assembly.GetManifestResourceStream(name);
        using JsonDocument? document = stream is null ? null : JsonDocument.Parse(stream, JsonFile.Lenient);
        return document is null ? null : SettingsLayer.FromJson(document.RootElement, $"preset {name}");
    }
}
