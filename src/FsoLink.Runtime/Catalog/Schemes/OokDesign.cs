using FsoLink.Modem;
using FsoLink.Modem.Schemes.Ook;
using FsoLink.Runtime.Catalog.Equalizers;
using FsoLink.Runtime.Catalog.Schemes.SpaceTime;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog.Schemes;

/// <summary>On-off keying from one laser to one aperture.</summary>
internal static class OokDesign
{
    public static SchemePart Part =>
        new(
            "ook",
            Create,
            [.. SettingUse.In(SchemePart.Shaping, ModulationKeys.SamplesPerSymbol), .. EqualizerPart.SchemeUses]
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
        return new Modulation(new BinarySymbolModel(profile.Get(ModulationKeys.SamplesPerSymbol)), waveform);
    }

    private static Modulation Create(LinkProfile profile) =>
        Binary(profile, (bodyBits, codeRate) =>
            new OokScheme(bodyBits, codeRate, profile.Get(ModulationKeys.SamplesPerSymbol))
            {
                Equalizer = EqualizerPart.Of(profile),
            }
        );
}
