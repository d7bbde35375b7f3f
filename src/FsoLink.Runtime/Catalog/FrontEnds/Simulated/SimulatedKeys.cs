using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Catalog.Schemes;
using FsoLink.Runtime.Catalog.Schemes.Ofdm;
using FsoLink.Runtime.Settings;
using static FsoLink.Runtime.Settings.Setting;

namespace FsoLink.Runtime.Catalog.FrontEnds.Simulated;

/// <summary>The simulated bench's converters, lasers and photodiodes.</summary>
internal static class SimulatedKeys
{
    public static readonly Setting<int> DacBits = Whole(
        "frontEnd.dacBits",
        "14",
        2,
        24,
        "Simulated DAC resolution. 0 does not round.",
        orZero: true
    );

    public static readonly Setting<double> LaserBias = Number(
        "frontEnd.laserBias",
        "30mA",
        Unit.Amperes,
        0,
        100,
        "The simulated laser's current with no drive."
    );

    public static readonly Setting<double> LaserThreshold = Number(
        "frontEnd.laserThreshold",
        "10mA",
        Unit.Amperes,
        0,
        100,
        "The simulated laser is dark below this."
    );

    public static readonly Setting<double> LaserSaturation = Number(
        "frontEnd.laserSaturation",
        "0mA",
        Unit.Amperes,
        1e-4,
        100,
        "The current above threshold at which its light levels off. 0 is linear.",
        orZero: true
    );

    public static readonly Setting<double> LaserBandwidth = Number(
        "frontEnd.laserBandwidth",
        "0",
        Unit.Hertz,
        1,
        1e12,
        "The corner of its first-order response. 0 is unlimited.",
        orZero: true
    );

    public static readonly Setting<double> TwoPoleCorner = Number(
        "frontEnd.twoPoleBandwidth",
        "0",
        Unit.Hertz,
        0,
        1e12,
        "The corner of a further, second-order response. 0 is none."
    );

    public static readonly Setting<double> TwoPoleQ = Number(
        "frontEnd.twoPoleQ",
        "0.707",
        Unit.None,
        0.1,
        10,
        "Its quality factor. Above 0.707 it has a peak."
    );

    public static readonly Setting<double> EchoGain = Number(
        "frontEnd.echoGain",
        "0",
        Unit.None,
        -0.9,
        0.9,
        "What is left of the signal after each round trip in a simulated cable."
    );

    public static readonly Setting<double> EchoDelay = Number(
        "frontEnd.echoDelay",
        "500ns",
        Unit.Seconds,
        0,
        1,
        "The time of that round trip, rounded to whole samples."
    );

    public static readonly Setting<double> ModulatorDepth = Number(
        "frontEnd.modulatorDepth",
        "0.5",
        Unit.None,
        0,
        1.57,
        "The simulated Mach-Zehnder modulator's phase at full scale, in radians."
    );

    public static readonly Setting<double> ExtinctionRatio = Number(
        "frontEnd.extinctionRatioDb",
        "0",
        Unit.Decibels,
        0.01,
        100,
        "The power of a one over that of a zero. 0 is full extinction.",
        orZero: true
    );

    public static readonly Setting<double> Delay = Number(
        "frontEnd.delay",
        "3.3us",
        Unit.Seconds,
        0,
        10,
        "Simulated delay from DAC to ADC."
    );

    public static readonly Setting<double> LaserSkew = Number(
        "frontEnd.laserSkew",
        "0",
        Unit.Seconds,
        0,
        1,
        "How much later the second simulated laser is than the first."
    );

    public static readonly Setting<double> ApertureSkew = Number(
        "frontEnd.apertureSkew",
        "0",
        Unit.Seconds,
        0,
        1,
        "How much later each simulated aperture is than the one before."
    );

    public static readonly Setting<double> ClockOffset = Number(
        "frontEnd.clockOffsetPpm",
        "20",
        Unit.Ppm,
        -1000,
        1000,
        "How much faster the simulated ADC runs than the DAC."
    );

    public static readonly Setting<double> CarrierOffset = Number(
        "frontEnd.carrierOffsetPpm",
        "40",
        Unit.Ppm,
        -1e5,
        1e5,
        "The simulated oscillators' disagreement on the subcarrier."
    );

    public static readonly Setting<double> DcSpike = Number(
        "frontEnd.dcSpike",
        "0.5",
        Unit.None,
        0,
        100,
        "The simulated down-converter's leakage, over the signal's mean peak."
    );

    public static readonly Setting<double> ShotNoiseFraction = Number(
        "frontEnd.shotNoiseFraction",
        "0",
        Unit.None,
        0,
        1,
        "The share of the noise, at mean power, that is shot noise. The rest is thermal."
    );

    public static readonly Setting<double> AcCoupling = Number(
        "frontEnd.acCoupling",
        "0",
        Unit.Hertz,
        0,
        1e12,
        "The simulated receiver's high-pass corner. 0 is DC coupling."
    );

    public static readonly Setting<double> ReceiveScale = Number(
        "frontEnd.receiveScale",
        Auto,
        Unit.None,
        -1e6,
        1e6,
        "ADC full scales per unit of mean intensity; negative inverts. Auto leaves room for the peaks."
    );

    public static readonly Setting<double> DcOffset = Number(
        "frontEnd.dcOffset",
        "0",
        Unit.None,
        -10,
        10,
        "Added before the simulated ADC, in full scales."
    );

    public static readonly Setting<int> AdcBits = Whole(
        "frontEnd.adcBits",
        "12",
        2,
        24,
        "Simulated ADC resolution. 0 does not round. It clips at 1.",
        orZero: true
    );

    public static SettingUse[] Uses
    {
        get
        {
            Condition hasSlots = Condition
                .IsNot(ModulationKeys.Kind, "ook")
                .And(Condition.IsNot(ModulationKeys.Kind, "ofdm"));
            Condition hasModulator = Condition
                .Is(ModulationKeys.Kind, "ofdm")
                .And(Condition.Is(OfdmKeys.Scheme, "unclipped"));
            return
            [
                .. SettingUse.In(
                    Work.FrontEnd,
                    DacBits,
                    LaserBias,
                    LaserThreshold,
                    LaserSaturation,
                    LaserBandwidth,
                    ExtinctionRatio
                ),
                .. SettingUse.In(Work.FrontEnd, TwoPoleCorner, EchoGain),
                .. SettingUse.In(Work.FrontEnd, Condition.IsSet(TwoPoleCorner), TwoPoleQ),
                .. SettingUse.In(Work.FrontEnd, Condition.IsSet(EchoGain), EchoDelay),
                .. SettingUse.In(Work.FrontEnd, hasModulator, ModulatorDepth),
                .. SettingUse.In(
                    Work.FrontEnd,
                    ChannelKeys.BlockagePeriod,
                    ChannelKeys.BlockageDuration,
                    Delay,
                    ClockOffset
                ),
                .. SettingUse.In(Work.FrontEnd, hasSlots, LaserSkew, ApertureSkew),
                .. SettingUse.In(Work.FrontEnd, Condition.IsSet(FrontEndKeys.Frequency), CarrierOffset, DcSpike),
                .. SettingUse.In(Work.FrontEnd, ShotNoiseFraction, AcCoupling, ReceiveScale, DcOffset, AdcBits),
                .. RoomKeys.Uses,
            ];
        }
    }
}
