using FsoLink.Runtime.Settings;
using static FsoLink.Runtime.Settings.Setting;

namespace FsoLink.Runtime.Catalog.Schemes;

/// <summary>The settings that schemes share.</summary>
internal static class ModulationKeys
{
    public static readonly Setting<string> Kind = Selector(
        "modulation.kind",
        "ook",
        "The format. qam with no space-time code is BPSK, at symbol fidelity only."
    );

    public static readonly Setting<int> Order = Whole(
        "modulation.order",
        Auto,
        2,
        256,
        "Points in the constellation. Auto is 4 for OFDM, PPM and STECC, and otherwise 2."
    );

    public static readonly Setting<int> SamplesPerSymbol = Whole(
        "modulation.samplesPerSymbol",
        "2",
        2,
        32,
        "The sample rate over the rate of symbols or slots. OFDM does not use it."
    );

    public static readonly Setting<string> Llr = Choice(
        "modulation.llr",
        "exact",
        ["exact", "max-log"],
        "Max-star over all points, or only the nearest. PAM always takes the nearest."
    );

    public static readonly Setting<string> Codebook = List(
            "modulation.codebook",
            "a list",
            "For kind codebook: the light of each word, slot by slot, and in a slot laser by laser."
        )
        .Implying((_, layer) => layer.Imply(Kind, CodebookDesign.Kind));
}
