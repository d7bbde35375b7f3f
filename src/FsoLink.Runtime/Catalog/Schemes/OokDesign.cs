using FsoLink.Modem;
using FsoLink.Modem.Schemes.Ook;
using FsoLink.Runtime.Catalog.Equalizers;
using FsoLink.Runtime.Catalog.Schemes.SpaceTime;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog.Schemes;

/// <summary>On-off keying from one laser to one aperture.</summary>
internal static class OokDesign
{
    private static readonly Setting<string> BitEnergy = Setting.Choice(
        "channel.bitEnergy",
        "signal",
        ["signal", "symbol"],
        "What Eb/N0 charges OOK for: its swing about the mean, or its whole symbols, which is 3.01 dB more."
    );

    public static SchemePart Part =>
        new(
            "ook",
            Create,
            [
                .. SettingUse.In(SchemePart.Shaping, ModulationKeys.SamplesPerSymbol),
                .. SettingUse.In(Work.Channel, BitEnergy),
                .. EqualizerPart.SchemeUses,
            ]
        );

    /// <summary>Any scheme of two points. At symbol fidelity they are all the same channel.</summary>
    public static Modulation Binary(LinkProfile profile, SchemeFactory? waveform)
    {
        SpaceTimeDesign.RequireSinglePath(profile);
        profile.Require(
            ModulationKeys.Order,
            profile.Find(ModulationKeys.Order) is null or 2,
            $"2 when {ModulationKeys.Kind.Key} is {profile.Get(ModulationKeys.Kind)}"
        );

        // Levels of 0 and 2 have a mean square of 2, and a variance of 1.
        bool chargesMean = Part.IsSelectedBy(profile) && profile.Get(BitEnergy) == "symbol";
        var symbols = new BinarySymbolModel(profile.Get(ModulationKeys.SamplesPerSymbol))
        {
            SnrAtUnitCodedBitEnergy = chargesMean ? 1 : 2,
        };
        return new Modulation(symbols, waveform);
    }

    private static Modulation Create(LinkProfile profile) =>
        Binary(profile, (bodyBits, codeRate) =>
            new OokScheme(bodyBits, codeRate, profile.Get(ModulationKeys.SamplesPerSymbol))
            {
                Equalizer = EqualizerPart.Of(profile),
            }
        );
}
