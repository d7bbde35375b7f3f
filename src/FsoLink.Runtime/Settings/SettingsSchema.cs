using System.Text.Json.Nodes;
using FsoLink.Runtime.Catalog;

namespace FsoLink.Runtime.Settings;

/// <summary>A JSON Schema of settings files, so that an editor completes keys and marks wrong ones.</summary>
[Experimental("FsoLinkInternal")]
public static class SettingsSchema
{
    public static JsonObject Of(PartCatalog catalog)
    {
        JsonObject root = Section(catalog, prefix: "");
        JsonObject properties = root["properties"]!.AsObject();
        properties[SettingsLayer.SchemaKey] = new JsonObject { ["type"] = "string" };
        properties[SettingsLayer.VersionKey] = new JsonObject { ["enum"] = new JsonArray(SettingsLayer.FormatVersion) };
        properties[SettingsLayer.CalibrationKey] = new JsonObject { ["description"] = "What calibrate measured." };
        properties[SettingsLayer.BaseKey] = new JsonObject
        {
            ["description"] = "The built-in profile to start from.",
            ["enum"] = JsonOutput.Array(BuiltInProfiles.All, profile => profile.Name),
        };

        root.Insert(0, "$schema", "http://json-schema.org/draft-07/schema#");
        root.Insert(1, "title", "FsoLink settings");

        // Visual Studio Code's own keywords.
        root.Insert(2, "allowComments", true);
        root.Insert(3, "allowTrailingCommas", true);
        root["definitions"] = new JsonObject(
            catalog.Settings.Select(setting => KeyValuePair.Create(setting.Key, (JsonNode?)Describe(setting, catalog)))
        );
        return root;
    }

    // Each key below the prefix, dotted, and each section below it, nested.
    private static JsonObject Section(PartCatalog catalog, string prefix)
    {
        var properties = new JsonObject();
        foreach (
            Setting setting in catalog.Settings.Where(setting =>
                setting.Key.StartsWith(prefix, StringComparison.Ordinal)
            )
        )
        {
            string name = setting.Key[prefix.Length..];
            properties[name] = new JsonObject { ["$ref"] = $"#/definitions/{setting.Key}" };
            if (name.Split('.') is [var section, _, ..])
            {
                properties[section] ??= Section(catalog, $"{prefix}{section}.");
            }
        }

        return new JsonObject
        {
            ["type"] = "object",
            ["additionalProperties"] = false,
            ["properties"] = properties,
        };
    }

    private static JsonObject Describe(Setting setting, PartCatalog catalog)
    {
        var schema = new JsonObject
        {
            ["description"] = $"{setting.Description} Allowed: {catalog.Allowed(setting)}.",
            ["default"] = setting.ToJson(setting.Parse(null, "default")),
        };
        if (setting.Form is SettingForm.Choice or SettingForm.Selector)
        {
            schema["enum"] = JsonOutput.Array(catalog.Choices(setting).Union([setting.DefaultText]), choice => choice);
            return schema;
        }

        schema["type"] = setting.Form switch
        {
            SettingForm.Flag => "boolean",
            SettingForm.Number => new JsonArray("number", "string"),
            SettingForm.List => new JsonArray("array", "number", "string"),
            _ => "string",
        };
        return schema;
    }
}
