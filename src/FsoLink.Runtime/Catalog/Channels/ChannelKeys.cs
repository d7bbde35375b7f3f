using FsoLink.Runtime.Settings;
using static FsoLink.Runtime.Settings.Setting;

namespace FsoLink.Runtime.Catalog.Channels;

/// <summary>The settings of the simulated air.</summary>
[Experimental("FsoLinkInternal")]
public static class ChannelKeys
{
    public static readonly Setting<double> Snr = Number(
            "channel.snrDb",
            "22",
            Unit.Decibels,
            -50,
            300,
            "Squared mean signal over the noise variance per symbol."
        )
        .Implying(ForgetBudget);

    public static readonly Setting<bool> SnrFromBudget = Flag(
        "channel.snrFromBudget",
        "false",
        "Take the SNR, or a counter's signal photons, from the link budget."
    );

    internal static readonly Setting<string> Fading = Selector(
        "channel.fading",
        "gamma-gamma",
        "The law of the intensity, whose mean is one. rayleigh is the STECC paper's radio channel."
    );

    public static readonly Setting<string> Trace = FileName(
            "channel.trace",
            "a path",
            "Measured intensity against time, as analyze saves it. It selects fading trace."
        )
        .Implying((_, layer) => layer.Imply(Fading, "trace"));

    internal static readonly Setting<double> RytovVariance = Number(
            "channel.rytovVariance",
            "0.2",
            Unit.None,
            1e-6,
            1000,
            "Strength of the turbulence. For lognormal, the variance of ln I.",
            orZero: true
        )
        .Implying(ForgetPath);

    public static readonly Setting<double> Cn2 = Number(
        "channel.cn2",
        Auto,
        Unit.None,
        1e-20,
        1e-10,
        "Structure constant in m^(-2/3). With a distance, it replaces the Rytov variance."
    );

    public static readonly Setting<double> Distance = Number(
        "channel.distance",
        Auto,
        Unit.Metres,
        0.01,
        1e6,
        "Path length, for channel.cn2."
    );

    public static readonly Setting<double> Wavelength = Number(
        "channel.wavelength",
        "1550nm",
        Unit.Metres,
        1e-7,
        1e-4,
        "Wavelength, for channel.cn2."
    );

    public static readonly Setting<string> Memory = Choice(
        "channel.memory",
        "correlated",
        ["independent", "correlated"],
        "A fresh fade for each symbol, as in the papers, or real air."
    );

    internal static readonly Setting<double> CoherenceTime = Number(
        "channel.coherenceTime",
        "1ms",
        Unit.Seconds,
        1e-9,
        100,
        "Tau in the correlation exp(-(t/tau)^(5/3))."
    );

    public static readonly Setting<string> PathGains = List(
        "channel.pathGains",
        "a list",
        "Each laser's mean gain at the first aperture, then at the next. Empty is 1 for all."
    );

    internal static readonly Setting<double> PathCorrelation = Number(
        "channel.pathCorrelation",
        "0",
        Unit.None,
        0,
        1,
        "Between the Gaussian processes behind any two paths' fades, or the two directions of a two-way link."
    );

    public static readonly Setting<double> PointingJitter = Number(
        "channel.pointing.jitter",
        "0",
        Unit.Metres,
        0,
        100,
        "Standard deviation of the beam's centre on each axis. 0 is no pointing error."
    );

    internal static readonly Setting<double> PointingBoresight = Number(
        "channel.pointing.boresight",
        "0",
        Unit.Metres,
        0,
        100,
        "Fixed offset of the beam's centre."
    );

    public static readonly Setting<double> PointingBeamRadius = Number(
        "channel.pointing.beamRadius",
        "2.5m",
        Unit.Metres,
        1e-4,
        1000,
        "Beam radius at the receiver."
    );

    public static readonly Setting<double> PointingApertureRadius = Number(
        "channel.pointing.apertureRadius",
        "10cm",
        Unit.Metres,
        1e-5,
        10,
        "Radius of the receiving aperture."
    );

    internal static readonly Setting<double> BlockagePeriod = Number(
        "channel.blockage.period",
        "0",
        Unit.Seconds,
        0,
        1e6,
        "The beam is blocked at the end of each such period. 0 is never."
    );

    internal static readonly Setting<double> BlockageDuration = Number(
        "channel.blockage.duration",
        "0",
        Unit.Seconds,
        0,
        1e6,
        "How long each blockage lasts."
    );

    private static void ForgetBudget(double snrDb, SettingsLayer layer) => layer.Imply(SnrFromBudget, false);

    // A Rytov variance replaces the path that an earlier source gave.
    private static void ForgetPath(double rytovVariance, SettingsLayer layer)
    {
        if (!layer.Values.ContainsKey(Cn2))
        {
            layer.Imply(Cn2, null);
            layer.Imply(Distance, null);
        }
    }
}
