using System.Numerics;
using FsoLink.Modem.Schemes.Pam;
using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Catalog.Codes;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog.Schemes.SpaceTime;

/// <summary>PAM from one laser, or from two with the Golden Light Code or one of its baselines.</summary>
internal static class PamDesign
{
    private static readonly Condition HasTwoBlocks = Condition.Is(
        SpaceTimeKeys.Kind,
        "eglc",
        "replicated-glc",
        "repetition",
        "alamouti"
    );

    public static SchemePart Part =>
        new(
            "pam",
            Create,
            [
                .. SpaceTimeKeys.Uses,
                .. SettingUse.In(Work.BothEnds, HasTwoBlocks, SpaceTimeKeys.BlockDelay),
                .. SettingUse.In(
                    Work.BothEnds,
                    HasTwoBlocks.And(Condition.IsUnset(SpaceTimeKeys.BlockDelay)),
                    ChannelKeys.CoherenceTime
                ),
                .. SettingUse.In(Work.Receive, SpaceTimeKeys.Combining, SpaceTimeKeys.SearchLimit),
            ]
        );

    private static Modulation Create(LinkProfile profile)
    {
        string kind = SpaceTimeDesign.Kind(
            profile,
            "none",
            "eglc",
            "glc",
            "replicated-glc",
            "repetition",
            "alamouti",
            "multiplexing"
        );
        (Dispersion dispersion, int mostLevels, int leastApertures) = kind switch
        {
            "eglc" => (Dispersions.ExtendedGolden, 16, 2),
            "glc" => (Dispersions.Golden, 16, 2),
            "replicated-glc" => (Dispersions.Golden.Replicated, 16, 1),
            "repetition" => (Dispersions.Repetition.Replicated, 256, 1),
            "alamouti" => (Dispersions.Alamouti.Replicated, 256, 1),
            "multiplexing" => (Dispersions.Multiplexing, 16, 2),
            _ => (Dispersions.Plain, 256, 1),
        };
        int levels = profile.PowerOfTwo(ModulationKeys.Order, 2);
        profile.Require(
            ModulationKeys.Order,
            levels <= mostLevels,
            $"up to {mostLevels} when {SpaceTimeKeys.Kind.Key} is {kind}"
        );
        string combining = profile.Get(SpaceTimeKeys.Combining);
        profile.Require(
            SpaceTimeKeys.Combining,
            combining == "ml" || kind is "repetition" or "alamouti",
            $"ml, unless {SpaceTimeKeys.Kind.Key} is repetition or alamouti"
        );
        var code = new PamCode(dispersion, BitOperations.Log2((uint)levels))
        {
            Combining = combining switch
            {
                "equal-gain" => Combining.EqualGain,
                "best-block" => Combining.BestBlock,
                _ => Combining.MaximumLikelihood,
            },
            IsSoft = profile.Get(CodeKeys.Kind) != "none",
            SearchLimit = profile.Get(SpaceTimeKeys.SearchLimit),
        };

        string spread = kind == "none" ? "" : $"{kind} with ";
        string combined = combining == "ml" ? "" : $", {combining} combining";

        // The paper's packet is two blocks, and so two words of the one-block code.
        Modulation modulation = SpaceTimeDesign.Create(
            profile,
            SpaceTimeDesign.Model(profile, code, leastApertures),
            $"{spread}{levels}-PAM{combined}"
        );
        return modulation with { UncodedBits = code.Bits * (kind == "glc" ? 2 : 1) };
    }
}
