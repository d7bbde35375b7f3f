using FsoLink.Modem.Equalization;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog.Equalizers;

/// <summary>
/// A value of receiver.equalizer, for the receivers of one carrier. The transmitter need not know it.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed record EqualizerPart(string Name, Func<LinkProfile, EqualizerChoice> Design, SettingUse[] Uses)
    : Part(Key, Name, Uses)
{
    internal static readonly Setting<string> Key = Setting.Selector(
        "receiver.equalizer",
        Setting.Auto,
        "Auto takes the simplest that the channel needs. With two lasers, dfe and volterra are linear."
    );

    /// <summary>What a scheme with an equaliser reads.</summary>
    internal static SettingUse[] SchemeUses => SettingUse.In(Work.Receive, Key);

    internal static EqualizerPart BuiltIn(string name, EqualizerKind kind) =>
        new(name, _ => new EqualizerChoice(kind), []);

    internal static EqualizerChoice Of(LinkProfile profile) =>
        PartCatalog.Selected<EqualizerPart>(profile).Design(profile);
}
