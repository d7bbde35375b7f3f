using FsoLink.Modem;
using FsoLink.Modem.Schemes.Ofdm;
using FsoLink.Runtime.Catalog.Schemes;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog.Channels;

/// <summary>
/// The receiver of symbol fidelity. Codes are constructed for known fades whatever it knows, so it never changes what
/// is sent.
/// </summary>
[Experimental("FsoLinkInternal")]
public static class IdealReceiver
{
    internal static readonly Setting<string> Fades = Setting.Choice(
        "receiver.fades",
        "known",
        ["known", "statistics", "none"],
        "At symbol fidelity, for OOK, BPSK and OFDM: whether LLRs use each fade, their density, or only their mean."
    );

    // The density is that of so many draws, which serves any law, with pointing error too.
    private const int DensityDraws = 1 << 19;
    private const ulong DensitySeed = 0;

    internal static SettingUse[] Uses => SettingUse.In(Work.IdealReceiver, Fades);

    public static FadeKnowledge Knowledge(LinkProfile profile) =>
        Enum.Parse<FadeKnowledge>(profile.Get(Fades), ignoreCase: true);

    /// <summary>Refuses a scheme that needs to know its fades.</summary>
    public static void Check(LinkProfile profile, ISymbolModel? symbols) =>
        profile.Require(
            Fades,
            Knowledge(profile) == FadeKnowledge.Known || symbols is BinarySymbolModel or OfdmSymbolModel,
            "known, except with OOK, BPSK or OFDM"
        );

    /// <summary>The scheme's model, with a receiver that knows only this much.</summary>
    public static ISymbolModel Knowing(FadeKnowledge knowledge, ISymbolModel symbols, LinkParts link)
    {
        if (knowledge == FadeKnowledge.Known)
        {
            return symbols;
        }

        Check(link.Profile, symbols);
        float mean = (float)link.Channel.PathGains(paths: 1)[0];
        bool averages = knowledge == FadeKnowledge.Statistics && !link.Channel.IndependentFading().IsSteady;
        if (symbols is OfdmSymbolModel ofdm)
        {
            float variance = averages ? mean * mean * (float)link.Channel.IndependentFading().ScintillationIndex : 0;
            return ofdm with { Assumed = new FadeMoments(mean, variance, link.Channel.HasMemory ? 0 : variance) };
        }

        bool isOnOff = OokDesign.Part.IsSelectedBy(link.Profile);
        return new BlindBinaryModel(
            (BinarySymbolModel)symbols,
            isOnOff,
            averages ? Draw(link.Channel, symbols) : [mean]
        );
    }

    private static float[] Draw(ChannelDesign channel, ISymbolModel symbols)
    {
        var gains = new float[DensityDraws];
        channel.IndependentFades(symbols, DensitySeed).Fill(gains);
        return gains;
    }
}
