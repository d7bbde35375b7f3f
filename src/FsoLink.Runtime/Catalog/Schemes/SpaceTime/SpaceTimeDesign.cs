using FsoLink.Modem.Schemes.Mimo;
using FsoLink.Modem.Schemes.Pam;
using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Catalog.Equalizers;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Catalog.FrontEnds.Simulated;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog.Schemes.SpaceTime;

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

    /// <summary>Refuses what a scheme with one laser and one aperture cannot use.</summary>
    public static void RequireSinglePath(LinkProfile profile)
    {
        string other =
            $"with {ModulationKeys.Kind.Key} {profile.Get(ModulationKeys.Kind)}. "
            + "Several lasers or apertures need pam or ppm, or qam with stecc";
        profile.Require(SpaceTimeKeys.Kind, profile.Get(SpaceTimeKeys.Kind) == "none", $"none {other}");
        profile.Require(SpaceTimeKeys.Apertures, profile.Find(SpaceTimeKeys.Apertures) is null or 1, $"1 {other}");
        profile.Require(SpaceTimeKeys.Lasers, profile.Find(SpaceTimeKeys.Lasers) is null or 1, $"1 {other}");
    }

    public static string Kind(LinkProfile profile, params string[] allowed)
    {
        profile.Require(
            SpaceTimeKeys.Kind,
            allowed.Contains(profile.Get(SpaceTimeKeys.Kind)),
            $"{string.Join(", ", allowed)} when {ModulationKeys.Kind.Key} is {profile.Get(ModulationKeys.Kind)}"
        );
        return profile.Get(SpaceTimeKeys.Kind);
    }

    public static SlotSymbolModel Model(LinkProfile profile, ISlotCode code, int leastApertures)
    {
        int apertures = profile.Find(SpaceTimeKeys.Apertures) ?? code.Lasers;
        string when = $"when {SpaceTimeKeys.Kind.Key} is {profile.Get(SpaceTimeKeys.Kind)}";
        profile.Require(
            SpaceTimeKeys.Lasers,
            (profile.Find(SpaceTimeKeys.Lasers) ?? code.Lasers) == code.Lasers,
            $"{code.Lasers} {when}"
        );
        profile.Require(
            SpaceTimeKeys.Apertures,
            apertures >= leastApertures,
            $"{leastApertures} or more {when}, to tell the lasers apart"
        );
        return new SlotSymbolModel(
            code,
            new Reception(apertures, code is PamCode { Combining: Combining.EqualGain }),
            profile.Get(ModulationKeys.SamplesPerSymbol)
        )
        {
            ExtinctionFloor = BenchDesign.Laser(profile).ExtinctionFloor(code.PeakIntensity),
        };
    }

    public static Modulation Create(LinkProfile profile, SlotSymbolModel model, string description)
    {
        ISlotCode code = model.Code;
        double delaySeconds = profile.Find(SpaceTimeKeys.BlockDelay) ?? 2 * profile.Get(ChannelKeys.CoherenceTime);
        SlotScheme Build(int bodyBits, double codeRate)
        {
            long slots = (long)WordMapper.WordsFor(code, bodyBits) * code.Slots;
            profile.Require(
                ModulationKeys.Order,
                slots <= MostSlots,
                $"one at which a frame has up to 2^21 slots, not {slots}. Or shorten the code or the frame"
            );
            var scheme = new SlotScheme(
                model,
                bodyBits,
                codeRate,
                delaySeconds * profile.Get(FrontEndKeys.SampleRate),
                profile.PowerOfTwo(SpaceTimeKeys.PilotSpacing, 0)
            )
            {
                Equalizer = EqualizerPart.Of(profile),
            };
            profile.Require(
                EqualizerPart.Key,
                scheme.Equalizer.Factory is null || code.Levels is not null,
                "a built-in one, unless the scheme is ook, or pam or ppm from one laser"
            );
            double frameSeconds = scheme.FrameSamples / profile.Get(FrontEndKeys.SampleRate);
            long mostFrames = MostDelayedSlots / slots;
            profile.Require(
                SpaceTimeKeys.BlockDelay,
                scheme.DelayFrames <= mostFrames,
                $"up to {Unit.Seconds.Format(mostFrames * frameSeconds)} at this rate"
            );
            return scheme;
        }

        return new Modulation(model, Build)
        {
            Description = $"{code.Lasers}x{model.Reception.Apertures} {description}",
            UncodedBits = code.Bits,
            LeastUncodedFrameBits = Math.Max(LeastWords, LeastSlots / code.Slots) * code.Bits,
            Pin = pinned => code.Blocks > 1 ? pinned.With(SpaceTimeKeys.BlockDelay, delaySeconds) : pinned,
        };
    }
}
