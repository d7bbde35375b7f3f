using FsoLink.Runtime.Settings;
using static FsoLink.Runtime.Settings.Setting;

namespace FsoLink.Runtime.Catalog.FrontEnds.Soapy;

/// <summary>An SDR's own settings.</summary>
[Experimental("FsoLinkInternal")]
public static class SoapyKeys
{
    public static readonly Setting<string> Args = Text(
            "frontEnd.args",
            "SoapySDR arguments",
            "The device, as in driver=lime. Without a driver, it adds to the preset's."
        )
        .Implying(SelectSoapy)
        .Extending(AddToPreset);

    public static readonly Setting<string> TxArgs = Text(
            "frontEnd.txArgs",
            "SoapySDR arguments",
            "A separate transmitting device."
        )
        .Implying(SelectSoapy)
        .Extending(AddToPreset);

    public static readonly Setting<string> RxArgs = Text(
            "frontEnd.rxArgs",
            "SoapySDR arguments",
            "A separate receiving device."
        )
        .Implying(SelectSoapy)
        .Extending(AddToPreset);

    internal static readonly Setting<string> TxChannels = List(
        "frontEnd.txChannels",
        "a list, as in 0,1",
        "The device's channels for the lasers. Extra ones repeat the drive."
    );

    internal static readonly Setting<string> RxChannels = List(
        "frontEnd.rxChannels",
        "a list, as in 0,1",
        "The device's channels for the apertures. Extra ones are recorded, not decoded."
    );

    internal static readonly Setting<double> TxGain = Number(
        "frontEnd.txGain",
        Auto,
        Unit.Decibels,
        -200,
        200,
        "The SDR's transmit gain. Auto leaves it alone."
    );

    internal static readonly Setting<double> RxGain = Number(
        "frontEnd.rxGain",
        Auto,
        Unit.Decibels,
        -200,
        200,
        "The SDR's receive gain. Auto leaves it alone. AGC is always turned off."
    );

    internal static readonly Setting<string> TxAntenna = Text(
        "frontEnd.txAntenna",
        "a name",
        "The SDR's transmit connector."
    );

    internal static readonly Setting<string> RxAntenna = Text(
        "frontEnd.rxAntenna",
        "a name",
        "The SDR's receive connector."
    );

    internal static readonly Setting<string> TxMapping = Text(
        "frontEnd.txMapping",
        "as in A:A",
        "A USRP's transmit subdevice."
    );

    internal static readonly Setting<string> RxMapping = Text(
        "frontEnd.rxMapping",
        "as in A:A",
        "A USRP's receive subdevice."
    );

    internal static readonly Setting<double> Bandwidth = Number(
        "frontEnd.bandwidth",
        Auto,
        Unit.Hertz,
        1,
        1e12,
        "The SDR's analogue filters. Auto leaves them alone."
    );

    public static readonly Setting<double> OpenTimeout = Number(
        "frontEnd.openTimeout",
        "7s",
        Unit.Seconds,
        0.1,
        600,
        "How long an SDR may take to open, and again to start."
    );

    /// <summary>The settings that name a device.</summary>
    internal static Setting<string>[] Devices => [Args, TxArgs, RxArgs];

    internal static SettingUse[] Uses =>
        [
            .. SettingUse.In(
                Work.FrontEnd,
                Args,
                TxArgs,
                RxArgs,
                TxChannels,
                RxChannels,
                TxGain,
                RxGain,
                TxAntenna,
                RxAntenna
            ),
            .. SettingUse.In(Work.FrontEnd, TxMapping, RxMapping, Bandwidth, OpenTimeout, FrontEndKeys.StreamTimeout),
        ];

    private static void SelectSoapy(string arguments, SettingsLayer layer) => layer.Imply(FrontEndKeys.Kind, "soapy");

    // A preset names the driver, and the user adds where the device is.
    private static string AddToPreset(string preset, string own) =>
        preset.Length == 0 || own.Length == 0 || own.Contains("driver=", StringComparison.Ordinal)
            ? own
            : $"{preset},{own}";
}
