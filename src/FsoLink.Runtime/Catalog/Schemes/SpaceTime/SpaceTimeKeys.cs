using FsoLink.Runtime.Catalog.Equalizers;
using FsoLink.Runtime.Catalog.FrontEnds.Simulated;
using FsoLink.Runtime.Settings;
using static FsoLink.Runtime.Settings.Setting;

namespace FsoLink.Runtime.Catalog.Schemes.SpaceTime;

/// <summary>The settings of the schemes that are sent in time slots.</summary>
[Experimental("FsoLinkInternal")]
public static class SpaceTimeKeys
{
    public static readonly Setting<string> Kind = Choice(
        "spaceTime.kind",
        "none",
        SpaceTimeDesign.Kinds,
        "How symbols are spread over lasers and time."
    );

    internal static readonly Setting<int> Apertures = Whole(
        "spaceTime.apertures",
        Auto,
        1,
        8,
        "Photodiodes. Auto is one for each laser."
    );

    internal static readonly Setting<int> Lasers = Whole(
        "spaceTime.lasers",
        Auto,
        1,
        2,
        "Auto is 2 with any space-time code. Only polar also takes 1, and a codebook either."
    );

    internal static readonly Setting<double> BlockDelay = Number(
        "spaceTime.blockDelay",
        Auto,
        Unit.Seconds,
        0,
        1000,
        "Between a word's two blocks, rounded up to whole frames. Auto is twice channel.coherenceTime."
    );

    internal static readonly Setting<string> Combining = Choice(
        "spaceTime.combining",
        "ml",
        ["ml", "equal-gain", "best-block"],
        "Of the two copies of repetition and alamouti."
    );

    public static readonly Setting<int> SearchLimit = Whole(
        "spaceTime.searchLimit",
        "200",
        16,
        1_000_000_000,
        "The sphere decoder's nodes per word, on average. 0, as in simulated sweeps, is no limit.",
        orZero: true
    );

    internal static readonly Setting<int> PilotSpacing = Whole(
        "frame.pilotSpacing",
        "64",
        16,
        1024,
        "PAM, PPM and STECC: data slots for each 8 of pilots, a power of two. Fast air needs fewer."
    );

    /// <summary>What every scheme of time slots reads.</summary>
    internal static SettingUse[] Uses =>
        [
            .. SettingUse.In(
                SchemePart.Shaping,
                ModulationKeys.Order,
                ModulationKeys.SamplesPerSymbol,
                Kind,
                Apertures,
                Lasers
            ),
            .. SettingUse.In(Work.BothEnds, PilotSpacing),
            .. EqualizerPart.SchemeUses,
            // The symbol model has the laser's extinction in it, and a code may be designed on that model.
            .. SettingUse.In(Work.BothEnds, SimulatedKeys.ExtinctionRatio),
        ];
}
