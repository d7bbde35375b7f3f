using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace FsoLink.Runtime;

/// <summary>How the product writes JSON.</summary>
[Experimental("FsoLinkInternal")]
public static class JsonOutput
{
    /// <summary>The version of the objects that commands print and save. Fields are only ever added.</summary>
    public const int ResultVersion = 1;

    private static readonly JsonSerializerOptions Options = new()
    {
        WriteIndented = true,
        NewLine = "\n",
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public static string ProductVersion => typeof(JsonOutput).Assembly.GetName().Version!.ToString(3);

    /// <summary>An object with the fields that every result starts with.</summary>
    public static JsonObject NewResult() =>
        new() { ["formatVersion"] = ResultVersion, ["fsolinkVersion"] = ProductVersion };

    public static string Format(JsonNode node) => node.ToJsonString(Options);

    /// <summary>JSON has no NaN or infinity; they become null.</summary>
    public static JsonNode? Number(double? value) => value is { } known && double.IsFinite(known) ? known : null;

    internal static JsonArray? Decibels(double[]? values) =>
        values is null ? null : Array(values, value => Number(Math.Round(Math.Clamp(value, -300, 300), 2)));

    public static JsonArray Array<T>(IEnumerable<T> items, Func<T, JsonNode?> toJson) => [.. items.Select(toJson)];
}
