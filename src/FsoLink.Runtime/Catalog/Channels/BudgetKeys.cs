using FsoLink.Runtime.Settings;
using static FsoLink.Runtime.Settings.Setting;

namespace FsoLink.Runtime.Catalog.Channels;

/// <summary>The settings of the link budget.</summary>
[Experimental("FsoLinkInternal")]
public static class BudgetKeys
{
    public static readonly Setting<double> Power = Number(
        "budget.power",
        "10mW",
        Unit.Watts,
        1e-9,
        1e4,
        "One laser's mean optical power."
    );

    internal static readonly Setting<double> Visibility = Number(
            "budget.visibility",
            "23km",
            Unit.Metres,
            1,
            1e6,
            "Gives the attenuation, by Kim's model."
        )
        .Implying(ForgetAttenuation);

    internal static readonly Setting<double> Attenuation = Number(
        "budget.attenuationDbPerKm",
        Auto,
        Unit.None,
        0,
        1000,
        "Replaces the visibility."
    );

    internal static readonly Setting<double> OpticsLoss = Number(
        "budget.opticsLossDb",
        "3",
        Unit.Decibels,
        0,
        200,
        "In the lenses and filters of both ends."
    );

    internal static readonly Setting<double> Responsivity = Number(
        "budget.responsivity",
        "0.9",
        Unit.None,
        1e-3,
        1e3,
        "The photodiode's, in A/W."
    );

    internal static readonly Setting<double> NoiseDensity = Number(
        "budget.noiseDensity",
        "5e-12",
        Unit.None,
        1e-18,
        1e-3,
        "The receiver's input noise current, in A/sqrt(Hz)."
    );

    public static readonly Setting<double> RequiredSnr = Number(
        "budget.requiredSnrDb",
        "10",
        Unit.Decibels,
        -50,
        300,
        "Below this the link is in outage."
    );

    private static void ForgetAttenuation(double visibility, SettingsLayer layer) => layer.Imply(Attenuation, null);
}
