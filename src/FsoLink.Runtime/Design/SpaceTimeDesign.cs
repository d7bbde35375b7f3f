using System.Numerics;
using FsoLink.Modem.Schemes.Mimo;
using FsoLink.Modem.Schemes.Pam;
using FsoLink.Modem.Schemes.Ppm;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Design;

/// <summary>
/// The schemes that are sent in time slots with pilots for each path: PAM, PPM and STECC, from one laser or two.
/// </summary>
internal static class SpaceTimeDesign
{
    public static readonly string[] Kinds =
    [
        "none",
        "eglc",
        "glc",
        "replicated-glc",
        "repetition",
        "alamouti",
        "multiplexing",
        "polar",
        "stecc",
    ];

    // An uncoded word is a few bits, so a frame takes enough of them to outweigh its head.
    private const int LeastSlots = 1024;
    private const int LeastWords = 32;
    private const int MostSlots = 1 << 21;
    private const int MostDelayedSlots = 1 << 23;

    public static Modulation Pam(LinkProfile profile)
    {
        string kind = Kind(profile, "none", "eglc", "glc", "replicated-glc", "repetition", "alamouti", "multiplexing");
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
        int levels = profile.PowerOfTwo(Keys.ModulationOrder, 2);
        profile.Require(
            Keys.ModulationOrder,
            levels <= mostLevels,
            $"up to {mostLevels} when {Keys.SpaceTimeKind.Key} is {kind}"
        );
        string combining = profile.Get(Keys.Combining);
        profile.Require(
            Keys.Combining,
            combining == "ml" || kind is "repetition" or "alamouti",
            $"ml, unless {Keys.SpaceTimeKind.Key} is repetition or alamouti"
        );
        var code = new PamCode(dispersion, BitOperations.Log2((uint)levels))
        {
            Combining = combining switch
            {
                "equal-gain" => Combining.EqualGain,
                "best-block" => Combining.BestBlock,
                _ => Combining.MaximumLikelihood,
            },
            IsSoft = profile.Get(Keys.CodeKind) != "none",
            SearchLimit = profile.Get(Keys.SearchLimit),
        };

        // The paper's packet is two blocks, and so two words of the one-block code.
        Modulation modulation = Create(
            profile,
            Model(profile, code, leastApertures),
            $"{(kind == "none" ? "" : kind + " with ")}{levels}-PAM{(combining == "ml" ? "" : $", {combining} combining")}"
        );
        return modulation with { UncodedBits = code.Bits * (kind == "glc" ? 2 : 1) };
    }

    public static Modulation Ppm(LinkProfile profile)
    {
        string kind = Kind(profile, "none", "multiplexing", "polar");
        int slots = profile.PowerOfTwo(Keys.ModulationOrder, 4);
        int lasers =
            kind == "polar" ? profile.Find(Keys.Lasers) ?? 2
            : kind == "none" ? 1
            : 2;
        var code = new PpmCode(
            lasers,
            BitOperations.Log2((uint)slots),
            profile.Get(Keys.ModulationLlr) == "exact",
            IsMultistage: kind == "polar" && profile.Get(Keys.CodeKind) == "polar"
        );
        return Create(
            profile,
            Model(profile, code, leastApertures: lasers),
            $"{slots}-PPM, {(code.IsMultistage ? "multistage" : "bit-wise")} detection"
        );
    }

    /// <summary>Refuses what a scheme with one laser and one aperture cannot use.</summary>
    public static void RequireSinglePath(LinkProfile profile)
    {
        string other =
            $"with {Keys.ModulationKind.Key} {profile.Get(Keys.ModulationKind)}. "
            + "Several lasers or apertures need pam or ppm, or qam with stecc";
        profile.Require(Keys.SpaceTimeKind, profile.Get(Keys.SpaceTimeKind) == "none", $"none {other}");
        profile.Require(Keys.Apertures, profile.Find(Keys.Apertures) is null or 1, $"1 {other}");
        profile.Require(Keys.Lasers, profile.Find(Keys.Lasers) is null or 1, $"1 {other}");
    }

    public static string Kind(LinkProfile profile, params string[] allowed)
    {
        profile.Require(
            Keys.SpaceTimeKind,
            allowed.Contains(profile.Get(Keys.SpaceTimeKind)),
            $"{string.Join(", ", allowed)} when {Keys.ModulationKind.Key} is {profile.Get(Keys.ModulationKind)}"
        );
        return profile.Get(Keys.SpaceTimeKind);
    }

    public static SlotSymbolModel Model(LinkProfile profile, ISlotCode code, int leastApertures)
    {
        int apertures = profile.Find(Keys.Apertures) ?? code.Lasers;
        string when = $"when {Keys.SpaceTimeKind.Key} is {profile.Get(Keys.SpaceTimeKind)}";
        profile.Require(
            Keys.Lasers,
            (profile.Find(Keys.Lasers) ?? code.Lasers) == code.Lasers,
            $"{code.Lasers} {when}"
        );
        profile.Require(
            Keys.Apertures,
            apertures >= leastApertures,
            $"{leastApertures} or more {when}, to tell the lasers apart"
        );
        return new SlotSymbolModel(
            code,
            new Reception(apertures, code is PamCode { Combining: Combining.EqualGain }),
            profile.Get(Keys.SamplesPerSymbol)
        )
        {
            ExtinctionFloor = BenchDesign.Laser(profile).ExtinctionFloor(code.PeakIntensity),
        };
    }

    public static Modulation Create(LinkProfile profile, SlotSymbolModel model, string description)
    {
        ISlotCode code = model.Code;
        double delaySeconds = profile.Find(Keys.BlockDelay) ?? 2 * profile.Get(Keys.CoherenceTime);
        SlotScheme Build(int bodyBits, double codeRate)
        {
            long slots = (long)WordMapper.WordsFor(code, bodyBits) * code.Slots;
            profile.Require(
                Keys.ModulationOrder,
                slots <= MostSlots,
                $"one at which a frame has up to 2^21 slots, not {slots}. Or shorten the code or the frame"
            );
            var scheme = new SlotScheme(
                model,
                bodyBits,
                codeRate,
                delaySeconds * profile.Get(Keys.SampleRate),
                profile.PowerOfTwo(Keys.PilotSpacing, 0)
            );
            profile.Require(
                Keys.BlockDelay,
                scheme.DelayFrames * slots <= MostDelayedSlots,
                "up to "
                    + $"{Unit.Seconds.Format((double)(MostDelayedSlots / slots) * scheme.FrameSamples / profile.Get(Keys.SampleRate))} "
                    + "at this rate"
            );
            return scheme;
        }

        return new Modulation(model, Build)
        {
            Description = $"{code.Lasers}x{model.Reception.Apertures} {description}",
            UncodedBits = code.Bits,
            LeastUncodedFrameBits = Math.Max(LeastWords, LeastSlots / code.Slots) * code.Bits,
            Pin = pinned => code.Blocks > 1 ? pinned.With(Keys.BlockDelay, delaySeconds) : pinned,
        };
    }
}
