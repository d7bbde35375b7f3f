using FsoLink.Runtime.Settings;
using static FsoLink.Runtime.Settings.Setting;

namespace FsoLink.Runtime.Catalog.FrontEnds;

/// <summary>The settings that front ends share.</summary>
[Experimental("FsoLinkInternal")]
public static class FrontEndKeys
{
    public static readonly Setting<string> Kind = Selector(
        "frontEnd.kind",
        "simulated",
        "What lies between transmitter and receiver. Naming a device selects soapy."
    );

    public static readonly Setting<string> Preset = Text(
            "frontEnd.preset",
            "a name or a path",
            "Settings for one kind of SDR. They replace the defaults, and not what you set."
        )
        .Bringing(Presets.FrontEnd);

    public static readonly Setting<double> Frequency = Number(
        "frontEnd.frequency",
        "0",
        Unit.Hertz,
        0,
        1e12,
        "The electrical subcarrier. 0 is baseband."
    );

    public static readonly Setting<double> SampleRate = Number(
        "frontEnd.sampleRate",
        "5MS/s",
        Unit.SamplesPerSecond,
        1e3,
        1e11,
        "Of the DAC and the ADC."
    );

    public static readonly Setting<double> DriveLevel = Number(
        "frontEnd.driveLevel",
        "0.8",
        Unit.None,
        0,
        100,
        "The drive for twice the mean intensity, in DAC full scales. The DAC clips at 1."
    );

    internal static readonly Setting<double> ModulationCurrent = Number(
        "frontEnd.modulationCurrent",
        Auto,
        Unit.Amperes,
        0,
        100,
        "The laser current that a full-scale drive adds. If stated, the peaks are held to laser.maxCurrent. "
            + "Auto simulates 25mA."
    );

    internal static readonly Setting<double> StreamTimeout = Number(
        "frontEnd.timeout",
        "3s",
        Unit.Seconds,
        0.1,
        600,
        "How long a device's stream may make no progress."
    );

    public static readonly Setting<double> MaxLatency = Number(
        "frontEnd.maxLatency",
        "1s",
        Unit.Seconds,
        1e-3,
        60,
        "How long to wait for the last frame, or for a calibration probe."
    );

    public static bool IsOnSubcarrier(LinkProfile profile) => profile.Get(Frequency) > 0;
}
