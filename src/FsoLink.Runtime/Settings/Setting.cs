using System.Text.Json.Nodes;
using FsoLink.Runtime.Catalog;

namespace FsoLink.Runtime.Settings;

/// <summary>One key of a profile: what it means, what it allows, and how its value is read and stored.</summary>
public abstract class Setting
{
    /// <summary>As a default, this leaves a setting to be worked out from the others.</summary>
    public const string Auto = "auto";

    private protected Setting(string key, string defaultText, string allowed, string description)
    {
        Key = key;
        DefaultText = defaultText;
        Allowed = allowed;
        Description = description;
    }

    /// <summary>A section and a name, as in <c>code.n</c>.</summary>
    public string Key { get; }

    /// <summary>The default, as a user would type it.</summary>
    public string DefaultText { get; }

    /// <summary>The values that it takes, in words.</summary>
    public string Allowed { get; }

    /// <summary>What it does, in a sentence or two.</summary>
    public string Description { get; }

    [Experimental("FsoLinkInternal")]
    public SettingForm Form { get; private init; }

    /// <summary>Empty unless its values can be listed. A selector's are the catalogue's to list.</summary>
    internal string[] Choices { get; private init; } = [];

    /// <summary>A quantity from <paramref name="least"/> to <paramref name="most"/>, both in the SI unit.</summary>
    public static Setting<double> Number(
        string key,
        string defaultText,
        Unit unit,
        double least,
        double most,
        string description
    ) => Number(key, defaultText, unit, least, most, description, orZero: false);

    /// <summary>A whole number from <paramref name="least"/> to <paramref name="most"/>.</summary>
    public static Setting<int> Whole(string key, string defaultText, int least, int most, string description) =>
        Whole(key, defaultText, least, most, description, orZero: false);

    /// <summary>True or false.</summary>
    public static Setting<bool> Flag(string key, string defaultText, string description) =>
        new(key, defaultText, "true, false", description)
        {
            Form = SettingForm.Flag,
            Choices = ["true", "false"],
            Read = text => bool.TryParse(text, out bool value) ? value : null,
            Store = value => value,
            Show = value => value ? "true" : "false",
        };

    /// <summary>One of some words, typed in any case.</summary>
    public static Setting<string> Choice(string key, string defaultText, string[] choices, string description) =>
        new(key, defaultText, string.Join(", ", choices), description)
        {
            Form = SettingForm.Choice,
            Choices = choices,
            Read = text =>
                choices.FirstOrDefault(choice => choice.Equals(text.Trim(), StringComparison.OrdinalIgnoreCase)),
            Store = value => value,
        };

    /// <summary>Any text. <paramref name="allowed"/> says what it should be, as in "a name".</summary>
    public static Setting<string> Text(string key, string allowed, string description, string defaultText = "") =>
        Text(SettingForm.Text, key, defaultText, allowed, description);

    internal static Setting<double> Number(
        string key,
        string defaultText,
        Unit unit,
        double least,
        double most,
        string description,
        bool orZero
    )
    {
        bool needsUnit = unit == Unit.Amperes;
        string range = $"{unit.Format(least)} to {unit.Format(most)}";
        string allowed = (orZero ? "0, or " : "") + range + (needsUnit ? ", with its unit" : "");
        return new(key, defaultText, allowed, description)
        {
            Form = SettingForm.Number,
            Read = text => Within(unit.Parse(text), least, most, orZero),
            Store = value => needsUnit ? FormattableString.Invariant($"{value}A") : value,
            Show = unit.Format,
        };
    }

    internal static Setting<int> Whole(
        string key,
        string defaultText,
        int least,
        int most,
        string description,
        bool orZero
    ) =>
        new(key, defaultText, $"{(orZero ? "0, or " : "")}a whole number from {least} to {most}", description)
        {
            Form = SettingForm.Number,
            Read = text =>
                Within(Unit.None.Parse(text), least, most, orZero) is { } value && double.IsInteger(value)
                    ? (int)value
                    : null,
            Store = value => value,
        };

    internal static Setting<string> List(string key, string allowed, string description) =>
        Text(SettingForm.List, key, "", allowed, description);

    internal static Setting<string> FileName(string key, string allowed, string description, string defaultText = "") =>
        Text(SettingForm.FileName, key, defaultText, allowed, description);

    internal static Setting<string> Selector(string key, string defaultText, string description) =>
        new(key, defaultText, "a part's name", description)
        {
            Form = SettingForm.Selector,
            Read = text => text.Trim().ToLowerInvariant(),
            Store = value => value,
        };

    /// <summary>Keeps an error about a huge value to one line.</summary>
    [Experimental("FsoLinkInternal")]
    public static string Shorten(string text) => (text.Length > 80 ? text[..80] + "..." : text).ReplaceLineEndings(" ");

    /// <summary>No text is the default. The result is null for <see cref="Auto"/>, where that is the default.</summary>
    [Experimental("FsoLinkInternal")]
    public object? Parse(string? text, string source)
    {
        text ??= DefaultText;
        if (DefaultText == Auto && text.Trim().Equals(Auto, StringComparison.OrdinalIgnoreCase))
        {
            return null;
        }

        string hint = text.Contains(',', StringComparison.Ordinal) ? " Decimals take a point." : "";
        return TryParse(text)
            ?? throw new SettingsException($"{Key} cannot be '{Shorten(text)}' ({source}). Allowed: {Allowed}.{hint}");
    }

    internal abstract JsonNode ToJson(object? value);

    internal abstract string Format(object? value);

    /// <summary>Adds to a layer the choices without which this value would be ignored.</summary>
    internal abstract void Imply(object? value, SettingsLayer layer);

    /// <summary>The settings that come with this value, if any.</summary>
    internal abstract SettingsLayer? PresetFor(object? value, PartCatalog catalog);

    /// <summary>The value that results when the user's lies over a preset's.</summary>
    internal abstract object? Over(object? preset, object? own);

    private protected abstract object? TryParse(string text);

    private static double? Within(double? value, double least, double most, bool orZero) =>
        (value >= least && value <= most) || (orZero && value == 0) ? value : null;

    private static Setting<string> Text(
        SettingForm form,
        string key,
        string defaultText,
        string allowed,
        string description
    ) =>
        new(key, defaultText, allowed, description)
        {
            Form = form,
            Read = text => text,
            Store = value => value,
        };
}
