using FsoLink.Runtime.Settings;
using static FsoLink.Runtime.Settings.Setting;

namespace FsoLink.Runtime.Catalog.Schemes.Ofdm;

/// <summary>OFDM's own settings.</summary>
internal static class OfdmKeys
{
    public static readonly Setting<string> Scheme = Choice(
        "modulation.scheme",
        "clipped",
        ["biased", "clipped", "unclipped", "aco"],
        "How OFDM becomes light."
    );

    public static readonly Setting<string> Sideband = Choice(
        "modulation.sideband",
        "single",
        ["single", "double"],
        "Of the optical field. Only the unclipped scheme's samples depend on it."
    );

    public static readonly Setting<double> Bias = Number(
        "modulation.bias",
        Auto,
        Unit.None,
        0,
        20,
        "In standard deviations of the signal. Auto is 4 for biased, 0 for aco, and otherwise 1."
    );

    public static readonly Setting<double> Clip = Number(
        "modulation.clip",
        "4",
        Unit.None,
        0.5,
        20,
        "The upper rail, in standard deviations above the bias."
    );

    public static readonly Setting<int> Fft = Whole(
        "modulation.fft",
        "128",
        64,
        4096,
        "The transform's length before oversampling, a power of two."
    );

    public static readonly Setting<int> Subcarriers = Whole(
        "modulation.subcarriers",
        Auto,
        16,
        4096,
        "In each band, pilots included. Auto is half the transform."
    );

    public static readonly Setting<int> Prefix = Whole(
        "modulation.prefix",
        Auto,
        0,
        2048,
        "The cyclic prefix, before oversampling. Auto is an eighth of the transform."
    );

    public static readonly Setting<int> Suffix = Whole(
        "modulation.suffix",
        Auto,
        0,
        2048,
        "The cyclic suffix, likewise."
    );

    public static readonly Setting<int> Edge = Whole(
        "modulation.edge",
        Auto,
        0,
        2048,
        "The windowed edge that neighbouring symbols share, likewise."
    );

    public static readonly Setting<string> Window = Choice(
        "modulation.window",
        "blackman-harris",
        ["raised-cosine", "blackman-harris", "kaiser"],
        "The shape of the edges."
    );

    public static readonly Setting<double> Carrier = Number(
        "modulation.carrier",
        Auto,
        Unit.None,
        0.5,
        100,
        "The RF carrier, in widths of a band. Auto is 3, or above the span of all bands."
    );

    public static readonly Setting<int> Oversampling = Whole(
        "modulation.oversampling",
        Auto,
        1,
        256,
        "Samples for each of the transform's. Auto is the least that holds the bands."
    );

    public static readonly Setting<int> Bands = Whole(
        "modulation.bands",
        "1",
        1,
        16,
        "OFDM bands that are multiplexed on carriers of their own."
    );

    public static readonly Setting<double> BandSpacing = Number(
        "modulation.bandSpacing",
        "1.167",
        Unit.None,
        1,
        100,
        "Between those carriers, in widths of a band."
    );

    public static readonly Setting<string> Loading = FileName(
        "modulation.loading",
        "a path",
        "Load bits and power by the subcarrierSnrDb in this calibration or result."
    );

    public static readonly Setting<string> SubcarrierSnr = List(
        "modulation.subcarrierSnrDb",
        "a list",
        "The same, given in place."
    );

    public static readonly Setting<double> Gap = Number(
        "modulation.gapDb",
        "0.5",
        Unit.Decibels,
        -10,
        40,
        "Loading's margin from capacity. 0.5 suits the default LDPC code, and 10 no code."
    );

    public static SettingUse[] Uses =>
        [
            .. SettingUse.In(
                SchemePart.Shaping,
                ModulationKeys.Order,
                Scheme,
                Bias,
                Clip,
                Fft,
                Subcarriers,
                Prefix,
                Suffix,
                Edge
            ),
            .. SettingUse.In(SchemePart.Shaping, Window, Carrier, Oversampling, Bands, Sideband, Loading),
            .. SettingUse.In(SchemePart.Shaping, Condition.IsSet(Bands), BandSpacing),
            .. SettingUse.In(SchemePart.Shaping, Condition.IsUnset(Loading), SubcarrierSnr),
            .. SettingUse.In(SchemePart.Shaping, Condition.IsSet(Loading).Or(Condition.IsSet(SubcarrierSnr)), Gap),
            .. SettingUse.In(Work.Receive, ModulationKeys.Llr),
        ];
}
