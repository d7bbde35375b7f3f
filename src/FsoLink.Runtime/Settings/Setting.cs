using System.Globalization;
using System.Text.Json.Nodes;

namespace FsoLink.Runtime.Settings;

/// <summary>One key: what it means, what it allows, and how its value is read and stored.</summary>
internal abstract class Setting(string key, string defaultText, string allowed, string description)
{
    /// <summary>Leaves a setting to be worked out from the others.</summary>
    public const string Auto = "auto";

    public string Key => key;

    public string DefaultText => defaultText;

    public string Allowed => allowed;

    public string Description => description;

    public static Setting<double> Number(
        string key,
        string defaultText,
        Unit unit,
        double least,
        double most,
        string description,
        bool orZero = false
    ) =>
        new(
            key,
            defaultText,
            $"{(orZero ? "0, or " : "")}{unit.Format(least)} to "
                + $"{unit.Format(most)}{(unit == Unit.Amperes ? ", with its unit" : "")}",
            description,
            text =>
                unit.Parse(text) is { } value && ((value >= least && value <= most) || (orZero && value == 0))
                    ? value
                    : null,
            value => unit == Unit.Amperes ? string.Create(CultureInfo.InvariantCulture, $"{value}A") : value,
            unit.Format
        );

    public static Setting<int> Whole(
        string key,
        string defaultText,
        int least,
        int most,
        string description,
        bool orZero = false
    ) =>
        new(
            key,
            defaultText,
            $"{(orZero ? "0, or " : "")}a whole number from {least} to {most}",
            description,
            text =>
                Unit.None.Parse(text) is { } value
                && double.IsInteger(value)
                && ((value >= least && value <= most) || (orZero && value == 0))
                    ? (int)value
                    : null,
            value => value
        );

    public static Setting<bool> Flag(string key, string defaultText, string description) =>
        new(
            key,
            defaultText,
            "true, false",
            description,
            text => bool.TryParse(text, out bool value) ? value : null,
            value => value,
            value => value ? "true" : "false"
        );

    public static Setting<string> Choice(string key, string defaultText, string[] choices, string description) =>
        new(
            key,
            defaultText,
            string.Join(", ", choices),
            description,
            text => choices.FirstOrDefault(choice => choice.Equals(text.Trim(), StringComparison.OrdinalIgnoreCase)),
            value => value
        );

    public static Setting<string> Text(string key, string allowed, string description, string defaultText = "") =>
        new(key, defaultText, allowed, description, text => text, value => value);

    /// <summary>Null is <see cref="Auto"/>, which only a setting whose default it is may take.</summary>
    public object? Parse(string? text, string source)
    {
        text ??= defaultText;
        if (defaultText == Auto && text.Trim().Equals(Auto, StringComparison.OrdinalIgnoreCase))
        {
            return null;
        }

        string hint = text.Contains(',', StringComparison.Ordinal) ? " Decimals take a point." : "";
        return TryParse(text)
            ?? throw new SettingsException($"{key} cannot be '{Shorten(text)}' ({source}). Allowed: {allowed}.{hint}");
    }

    public abstract JsonNode ToJson(object? value);

    public abstract string Format(object? value);

    /// <summary>Keeps an error about a huge value to one line.</summary>
    public static string Shorten(string text) => (text.Length > 80 ? text[..80] + "..." : text).ReplaceLineEndings(" ");

    protected abstract object? TryParse(string text);
}

internal sealed class Setting<T>(
    string key,
    string defaultText,
    string allowed,
    string description,
    Func<string, object?> parse,
    Func<T, JsonNode> toJson,
    Func<T, string>? format = null
) : Setting(key, defaultText, allowed, description)
    where T : notnull
{
    public override JsonNode ToJson(object? value) => value is T known ? toJson(known) : Auto;

    public override string Format(object? value) =>
        value is T known ? format?.Invoke(known) ?? Convert.ToString(known, CultureInfo.InvariantCulture)! : Auto;

    protected override object? TryParse(string text) => parse(text);
}
