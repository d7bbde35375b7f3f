using System.Numerics;
using System.Text.Json;
using FsoLink.Captures.Files;
using FsoLink.Modem.Schemes.Ofdm;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Catalog.Schemes.SpaceTime;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog.Schemes.Ofdm;

/// <summary>
/// The OFDM signal that a profile describes. Its settings are the paper's, which are those of a complex baseband signal
/// that is then put on an RF carrier. Here both steps are one real transform, longer by the oversampling.
/// </summary>
internal static class OfdmDesign
{
    public const string SnrField = "subcarrierSnrDb";

    private const int LongestTransform = 1 << 17;
    private const double HighestUsableFrequency = 0.45;

    public static SchemePart Part => new("ofdm", Create, OfdmKeys.Uses);

    private static Modulation Create(LinkProfile profile)
    {
        SpaceTimeDesign.RequireSinglePath(profile);
        OfdmSettings settings = Resolve(profile);
        return new Modulation(new OfdmSymbolModel(settings), (bodyBits, codeRate) =>
            new OfdmScheme(settings, bodyBits, codeRate, profile.Get(FrontEndKeys.Frequency) > 0)
        )
        {
            Description =
                $"{profile.Get(OfdmKeys.Scheme)} OFDM, {settings.Bins.Length} subcarriers, "
                + (
                    settings.SubcarrierSnrDb is null
                        ? $"{1 << settings.BitsPerSubcarrier}-QAM"
                        : $"loaded with {new OfdmGrid(settings, 1).BitsPerSymbol} bits"
                ),
            MixesCodewords = true,
            Pin = pinned =>
                settings.SubcarrierSnrDb is { } snrDb
                    ? pinned.With(OfdmKeys.Loading, "").WithList(OfdmKeys.SubcarrierSnr, snrDb)
                    : pinned,
        };
    }

    private static OfdmSettings Resolve(LinkProfile profile)
    {
        string scheme = profile.Get(OfdmKeys.Scheme);
        OfdmVariant variant = scheme switch
        {
            "unclipped" => OfdmVariant.Unclipped,
            "aco" => OfdmVariant.Aco,
            _ => OfdmVariant.Intensity,
        };
        int fft = profile.PowerOfTwo(OfdmKeys.Fft, 128);
        int perBand = profile.Find(OfdmKeys.Subcarriers) ?? fft / 2;
        int bands = profile.Get(OfdmKeys.Bands);
        profile.Require(OfdmKeys.Subcarriers, perBand <= fft, $"up to {OfdmKeys.Fft.Key}, which is {fft}");
        bool singleSideband = profile.Get(OfdmKeys.Sideband) == "single";

        // The unclipped signal's beat with itself reaches up to the span of all bands, so by default they start above
        // it.
        int spacing = (int)Math.Round(profile.Get(OfdmKeys.BandSpacing) * perBand);
        int span = (bands - 1) * spacing + perBand;
        int first = profile.Find(OfdmKeys.Carrier) is { } carrier
            ? (int)Math.Round((carrier - 0.5) * perBand)
            : Math.Max(perBand * 5 / 2, span + perBand / 2);
        profile.Require(OfdmKeys.Carrier, first >= 1, "above 0.5, so that the band lies above zero frequency");

        // With two sidebands the beat also lies around twice the carrier, and must not fold back into the band.
        double needed =
            (first + span) / (variant == OfdmVariant.Unclipped && !singleSideband ? 1.0 / 3 : HighestUsableFrequency);
        int oversampling = profile.PowerOfTwo(
            OfdmKeys.Oversampling,
            (int)BitOperations.RoundUpToPowerOf2((uint)Math.Ceiling(needed / fft))
        );
        profile.Require(
            OfdmKeys.Oversampling,
            2 * (first + span) <= fft * oversampling,
            $"at least {Math.Ceiling(2.0 * (first + span) / fft)}, so that the bands lie below half the sample rate"
        );
        profile.Require(
            OfdmKeys.Fft,
            (long)fft * oversampling <= LongestTransform,
            $"up to {LongestTransform / oversampling} with this carrier and these bands"
        );

        int Samples(Setting<int> length)
        {
            profile.Require(length, !(profile.Find(length) > fft / 2), $"up to half of {OfdmKeys.Fft.Key}");
            return (profile.Find(length) ?? fft / 8) * oversampling;
        }

        double bias = profile.Find(OfdmKeys.Bias)
            ?? scheme switch
            {
                "biased" => 4,
                "aco" => 0,
                _ => 1,
            };
        profile.Require(
            OfdmKeys.Bias,
            variant != OfdmVariant.Unclipped || bias >= 0.1,
            "0.1 or more for the unclipped scheme, which needs a carrier to beat with"
        );
        var settings = new OfdmSettings(
            variant,
            fft * oversampling,
            [.. Enumerable.Range(0, bands).Select(band => first + band * spacing)],
            perBand
        )
        {
            PrefixSamples = Samples(OfdmKeys.Prefix),
            SuffixSamples = Samples(OfdmKeys.Suffix),
            EdgeSamples = Samples(OfdmKeys.Edge),
            Window = Enum.Parse<EdgeWindow>(
                profile.Get(OfdmKeys.Window).Replace("-", "", StringComparison.Ordinal),
                ignoreCase: true
            ),
            Bias = bias,
            Clip = profile.Get(OfdmKeys.Clip),
            SingleSideband = singleSideband,
            BitsPerSubcarrier = BitOperations.Log2((uint)profile.PowerOfTwo(ModulationKeys.Order, 4)),
            ExactLlrs = profile.Get(ModulationKeys.Llr) == "exact",
        };
        return WithLoading(settings, profile);
    }

    private static OfdmSettings WithLoading(OfdmSettings settings, LinkProfile profile)
    {
        string path = profile.Get(OfdmKeys.Loading);
        if ((path.Length > 0 ? ReadSnrs(path) : profile.FindList(OfdmKeys.SubcarrierSnr)) is not { } snrDb)
        {
            return settings;
        }

        string key = path.Length > 0 ? OfdmKeys.Loading.Key : OfdmKeys.SubcarrierSnr.Key;
        settings =
            snrDb.Length == settings.Bins.Length
                ? settings with
                {
                    SubcarrierSnrDb = snrDb,
                    GapDb = profile.Get(OfdmKeys.Gap),
                }
                : throw new SettingsException(
                    $"{key} gives {snrDb.Length} SNRs. Allowed: "
                        + $"one for each of the {settings.Bins.Length} subcarriers. "
                        + "Measure with the same OFDM settings."
                );
        return new OfdmGrid(settings, 1).BitsPerSymbol > 0
            ? settings
            : throw new SettingsException($"{key}: these SNRs carry no bit at all. Lower {OfdmKeys.Gap.Key}.");
    }

    private static double[] ReadSnrs(string path)
    {
        try
        {
            JsonElement root = JsonFile.ReadObject(path, SettingsLayer.MaxFileBytes);
            root =
                root.TryGetProperty(SettingsLayer.CalibrationKey, out JsonElement measured)
                && measured.ValueKind == JsonValueKind.Object
                    ? measured
                    : root;
            return
                root.TryGetProperty(SnrField, out JsonElement list)
                && list.ValueKind == JsonValueKind.Array
                && list.EnumerateArray()
                    .All(item => item.ValueKind == JsonValueKind.Number && Math.Abs(item.GetDouble()) <= 300)
                ? [.. list.EnumerateArray().Select(item => item.GetDouble())]
                : throw new InvalidDataException(
                    $"{path} has no {SnrField} list. "
                        + "It should come from 'calibrate', or from 'run --json', with an OFDM profile."
                );
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            throw new SettingsException($"{OfdmKeys.Loading.Key}: {error.Message}", error);
        }
    }
}
