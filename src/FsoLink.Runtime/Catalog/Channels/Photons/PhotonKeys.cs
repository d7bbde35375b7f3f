using FsoLink.Runtime.Settings;
using static FsoLink.Runtime.Settings.Setting;

namespace FsoLink.Runtime.Catalog.Channels.Photons;

/// <summary>The settings of a photon-counting channel, and of its budget.</summary>
[Experimental("FsoLinkInternal")]
public static class PhotonKeys
{
    public static readonly Setting<string> Detector = Choice(
        "channel.detector",
        Auto,
        ["counting", "analogue"],
        "For HPE: a photon counter, or a photodiode at channel.snrDb. Auto counts, except on a subcarrier."
    );

    public static readonly Setting<double> Signal = Number(
            "channel.signalPhotons",
            "3",
            Unit.None,
            0,
            1000,
            "The mean number that a pulse gives the counter, before its dead time."
        )
        .Implying((_, layer) => layer.Imply(ChannelKeys.SnrFromBudget, false));

    public static readonly Setting<double> Background = Number(
        "channel.backgroundPhotons",
        "0.2",
        Unit.None,
        0,
        100,
        "The mean number in every slot, dark counts included."
    );

    public static readonly Setting<double> DeadTime = Number(
        "channel.deadTime",
        "0",
        Unit.Seconds,
        0,
        1,
        "How long the counter is blind after each count."
    );

    public static readonly Setting<double> Jitter = Number(
        "channel.jitter",
        "0",
        Unit.Seconds,
        0,
        1,
        "Standard deviation of the time of a count. Up to a slot."
    );

    public static readonly Setting<double> Range = Number(
        "budget.range",
        Auto,
        Unit.Metres,
        1,
        1e14,
        "For a photon budget: the whole distance, of which channel.distance is in air. The beam spreads over it."
    );

    public static readonly Setting<double> Divergence = Number(
        "budget.divergence",
        "1e-5",
        Unit.None,
        1e-8,
        0.1,
        "The beam's radius over budget.range, in radians."
    );

    public static readonly Setting<double> Efficiency = Number(
        "budget.detectionEfficiency",
        "0.5",
        Unit.None,
        1e-6,
        1,
        "The share of the photons that the counter detects."
    );
}
