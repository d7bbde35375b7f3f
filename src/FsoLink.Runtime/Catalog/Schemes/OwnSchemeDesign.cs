using FsoLink.Modem;
using FsoLink.Modem.Schemes.Codebook;
using FsoLink.Modem.Schemes.Mimo;
using FsoLink.Runtime.Catalog.Schemes.SpaceTime;

namespace FsoLink.Runtime.Catalog.Schemes;

/// <summary>A user's scheme, sent in time slots like PAM and PPM.</summary>
internal static class OwnSchemeDesign
{
    // It has no order but its own.
    public static IEnumerable<SettingUse> Uses => SpaceTimeKeys.Uses.Where(use => use.Setting != ModulationKeys.Order);

    public static Modulation Create(LinkProfile profile, IWordScheme scheme)
    {
        string name = profile.Get(ModulationKeys.Kind);
        if (WordSchemeCode.SizeFault(scheme) is { } fault)
        {
            throw new SettingsException($"{ModulationKeys.Kind.Key} {name}: {fault}");
        }

        SpaceTimeDesign.Kind(profile, "none");
        SlotSymbolModel model = SpaceTimeDesign.Model(profile, new WordSchemeCode(scheme), leastApertures: 1);
        return SpaceTimeDesign.Create(profile, model, $"{name}, {scheme.Bits} bits in {scheme.Slots} slots");
    }
}
