using FsoLink.Runtime.Settings;
using static FsoLink.Runtime.Settings.Setting;

namespace FsoLink.Runtime.Catalog.FrontEnds.Streams;

/// <summary>The settings of a front end that is another program.</summary>
[Experimental("FsoLinkInternal")]
public static class StreamKeys
{
    private const string AnAddress = "a FIFO or a TCP address";

    internal static readonly Setting<string> Tx = FileName(
            "frontEnd.tx",
            AnAddress,
            "Where a stream's drive goes. tcp:PORT listens on loopback, and tcp:HOST:PORT connects. It selects stream."
        )
        .Implying(SelectStream);

    internal static readonly Setting<string> Rx = FileName(
            "frontEnd.rx",
            AnAddress,
            "Where a stream's received samples come from, likewise."
        )
        .Implying(SelectStream);

    public static readonly Setting<string> SampleType = Text(
        "frontEnd.sampleType",
        "a type, as in ri16_le or cf32_le",
        "Of a stream's samples. Empty is 32-bit floats, complex on a subcarrier."
    );

    internal static readonly Setting<double> ConnectTimeout = Number(
        "frontEnd.connectTimeout",
        "30s",
        Unit.Seconds,
        0.1,
        1e6,
        "How long a stream's peer may take to open its end, and again to send its first sample."
    );

    internal static SettingUse[] Uses =>
        SettingUse.In(Work.FrontEnd, Tx, Rx, SampleType, ConnectTimeout, FrontEndKeys.StreamTimeout);

    private static void SelectStream(string address, SettingsLayer layer) => layer.Imply(FrontEndKeys.Kind, "stream");
}
