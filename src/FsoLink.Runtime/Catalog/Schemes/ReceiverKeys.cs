using FsoLink.Modem.Equalization;
using FsoLink.Runtime.Settings;
using static FsoLink.Runtime.Settings.Setting;

namespace FsoLink.Runtime.Catalog.Schemes;

/// <summary>The settings of the receivers of one carrier. The transmitter need not know them.</summary>
internal static class ReceiverKeys
{
    public static readonly Setting<string> Equalizer = Choice(
        "receiver.equalizer",
        Auto,
        ["none", "linear", "dfe", "volterra"],
        "Auto takes the simplest that the channel needs. With two lasers, dfe and volterra are linear."
    );

    public static SettingUse[] Uses => SettingUse.In(Work.Receive, Equalizer);

    public static EqualizerChoice EqualizerOf(LinkProfile profile) =>
        new(
            profile.Format(Equalizer) switch
            {
                "none" => EqualizerKind.None,
                "linear" => EqualizerKind.Linear,
                "dfe" => EqualizerKind.DecisionFeedback,
                "volterra" => EqualizerKind.Volterra,
                _ => EqualizerKind.Auto,
            }
        );
}
