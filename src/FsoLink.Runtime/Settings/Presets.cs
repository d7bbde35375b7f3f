using System.Text.Json;
using FsoLink.Captures.Files;
using FsoLink.Runtime.Catalog;
using FsoLink.Runtime.Catalog.FrontEnds;

namespace FsoLink.Runtime.Settings;

/// <summary>The files of firmware-config, which ship inside this assembly.</summary>
[Experimental("FsoLinkInternal")]
public static class Presets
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

    /// <summary>What a value of frontEnd.preset brings with it.</summary>
    internal static SettingsLayer FrontEnd(string name, PartCatalog catalog)
    {
        if (Embedded(FrontEnds + name.ToLowerInvariant(), catalog) is { } builtIn)
        {
            return builtIn;
        }

        return File.Exists(name)
            ? SettingsLayer.FromFile(name, catalog)
            : throw new SettingsException(
                $"{FrontEndKeys.Preset.Key} cannot be '{Setting.Shorten(name)}'. Allowed: "
                    + $"{string.Join(", ", FrontEndNames)}, or a JSON file."
            );
    }

    /// <summary>What a value of laser.driver brings with it, if anything.</summary>
    internal static SettingsLayer? Laser(string name, PartCatalog catalog) => Embedded(Lasers + name, catalog);

    private static SettingsLayer? Embedded(string name, PartCatalog catalog)
    {
        using Stream? stream = typeof(Presets).Assembly.GetManifestResourceStream(name);
        using JsonDocument? document = stream is null ? null : JsonDocument.Parse(stream, JsonFile.Lenient);
        return document is null ? null : SettingsLayer.FromJson(document.RootElement, $"preset {name}", catalog);
    }
}
