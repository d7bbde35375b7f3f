using System.Globalization;
using System.Text.Json.Nodes;
using FsoLink.Runtime.Catalog;

namespace FsoLink.Runtime.Settings;

/// <summary>A setting whose value has this type. <see cref="LinkProfile.Get"/> reads it.</summary>
public sealed class Setting<T> : Setting
    where T : notnull
{
    private Action<T, SettingsLayer>? _imply;
    private Func<T, PartCatalog, SettingsLayer?>? _preset;
    private Func<T, T, T>? _extend;

    internal Setting(string key, string defaultText, string allowed, string description)
        : base(key, defaultText, allowed, description) { }

    /// <summary>Gives null for text that is not allowed.</summary>
    internal Func<string, object?> Read { private get; init; } = null!;

    internal Func<T, JsonNode> Store { private get; init; } = null!;

    internal Func<T, string> Show { private get; init; } =
        value => Convert.ToString(value, CultureInfo.InvariantCulture)!;

    // The next three complete a declaration, before the setting is shared.
    internal Setting<T> Implying(Action<T, SettingsLayer> imply)
    {
        _imply = imply;
        return this;
    }

    internal Setting<T> Bringing(Func<T, PartCatalog, SettingsLayer?> preset)
    {
        _preset = preset;
        return this;
    }

    internal Setting<T> Extending(Func<T, T, T> presetAndOwn)
    {
        _extend = presetAndOwn;
        return this;
    }

    internal override JsonNode ToJson(object? value) => value is T known ? Store(known) : Auto;

    internal override string Format(object? value) => value is T known ? Show(known) : Auto;

    internal override void Imply(object? value, SettingsLayer layer)
    {
        if (value is T known and not "")
        {
            _imply?.Invoke(known, layer);
        }
    }

    internal override SettingsLayer? PresetFor(object? value, PartCatalog catalog) =>
        value is T known and not "" ? _preset?.Invoke(known, catalog) : null;

    internal override object? Over(object? preset, object? own) =>
        _extend is not null && preset is T under && own is T over && !under.Equals(over) ? _extend(under, over) : own;

    private protected override object? TryParse(string text) => Read(text);
}
