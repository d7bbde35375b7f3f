using FsoLink.Modem.Schemes.Codebook;
using FsoLink.Runtime.Catalog.Schemes.SpaceTime;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog.Schemes;

/// <summary>
/// A user's own modulation. It is kept as a table among the settings, so a recording or a cluster needs none of the
/// user's code.
/// </summary>
internal static class CodebookDesign
{
    public const string Kind = "codebook";

    private const int MostBits = 8;
    private const int MostSlots = 64;
    private const int MostPeakOverMean = 256;

    public static SchemePart Part =>
        new(
            Kind,
            Create,
            [.. SpaceTimeKeys.Uses, .. SettingUse.In(SchemePart.Shaping, ModulationKeys.Codebook, ModulationKeys.Llr)]
        );

    public static LinkProfile Tabulate(LinkProfile profile, IModulation modulation)
    {
        if (
            modulation
            is not {
                Bits: >= 1 and <= MostBits and var bits,
                Slots: >= 1 and <= MostSlots and var slots,
                Lasers: (1 or 2) and var lasers
            }
        )
        {
            throw new SettingsException(
                $"A modulation has 1 to {MostBits} bits, 1 to {MostSlots} slots, and 1 or 2 lasers."
            );
        }

        var table = new double[slots * lasers << bits];
        for (int word = 0; word < 1 << bits; word++)
        {
            modulation.Map(word, table.AsSpan(word * slots * lasers, slots * lasers));
        }

        return profile
            .With(ModulationKeys.Kind, Kind)
            .With(SpaceTimeKeys.Kind, "none")
            .With(ModulationKeys.Order, 1 << bits)
            .With(SpaceTimeKeys.Lasers, lasers)
            .WithList(ModulationKeys.Codebook, table);
    }

    private static Modulation Create(LinkProfile profile)
    {
        SpaceTimeDesign.Kind(profile, "none");
        double[] table = profile.FindList(ModulationKeys.Codebook) ?? [];
        int words = profile.PowerOfTwo(ModulationKeys.Order, 2);
        int lasers = profile.Find(SpaceTimeKeys.Lasers) ?? 1;
        int slots = table.Length / (words * lasers);
        profile.Require(
            ModulationKeys.Codebook,
            slots is >= 1 and <= MostSlots && table.Length == words * slots * lasers,
            $"1 to {MostSlots} slots for each of {words} words ({ModulationKeys.Order.Key}) and {lasers} lasers"
        );
        profile.Require(
            ModulationKeys.Codebook,
            table.Min() >= 0 && table.Max() / table.Average() <= MostPeakOverMean,
            $"intensities from 0 to {MostPeakOverMean} times their mean, which must be above 0"
        );
        double[][] light = [.. table.Chunk(slots * lasers)];
        profile.Require(
            ModulationKeys.Codebook,
            light.DistinctBy(word => string.Join(' ', word)).Count() == words,
            "words that all differ"
        );
        var code = new CodebookCode(light, lasers, profile.Get(ModulationKeys.Llr) == "exact");
        return SpaceTimeDesign.Create(
            profile,
            SpaceTimeDesign.Model(profile, code, leastApertures: 1),
            $"codebook of {code.Bits} bits in {slots} slots"
        );
    }
}
