using System.Numerics;
using FsoLink.Modem.Schemes.Ppm;
using FsoLink.Runtime.Catalog.Codes;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog.Schemes.SpaceTime;

/// <summary>Pulse-position modulation from one laser or two.</summary>
internal static class PpmDesign
{
    public static SchemePart Part =>
        new("ppm", Create, [.. SpaceTimeKeys.Uses, .. SettingUse.In(Work.BothEnds, ModulationKeys.Llr)]);

    private static Modulation Create(LinkProfile profile)
    {
        string kind = SpaceTimeDesign.Kind(profile, "none", "multiplexing", "polar");
        int slots = profile.PowerOfTwo(ModulationKeys.Order, 4);
        int lasers =
            kind == "polar" ? profile.Find(SpaceTimeKeys.Lasers) ?? 2
            : kind == "none" ? 1
            : 2;
        var code = new PpmCode(
            lasers,
            BitOperations.Log2((uint)slots),
            profile.Get(ModulationKeys.Llr) == "exact",
            IsMultistage: kind == "polar" && profile.Get(CodeKeys.Kind) == "polar"
        );
        return SpaceTimeDesign.Create(
            profile,
            SpaceTimeDesign.Model(profile, code, leastApertures: lasers),
            $"{slots}-PPM, {(code.IsMultistage ? "multistage" : "bit-wise")} detection"
        );
    }
}
