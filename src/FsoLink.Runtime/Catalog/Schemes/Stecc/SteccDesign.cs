using System.Globalization;
using System.Numerics;
using FsoLink.Captures.Files;
using FsoLink.Coding.Trellises;
using FsoLink.Modem.Schemes.Mimo;
using FsoLink.Modem.Schemes.Stecc;
using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Catalog.Codes;
using FsoLink.Runtime.Catalog.Schemes.SpaceTime;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog.Schemes.Stecc;

/// <summary>The space-time error-correcting code that a profile describes, or its unrotated baseline.</summary>
internal static class SteccDesign
{
    private const int MaxFileBytes = 1 << 20;

    private static readonly char[] Separators = [' ', '\t', ',', ';', '[', ']', '"', '\u00A0'];

    public static SchemePart Part => new("qam", Create, SteccKeys.Uses);

    // With no space-time code it is BPSK, which has no waveform.
    private static Modulation Create(LinkProfile profile) =>
        profile.Get(SpaceTimeKeys.Kind) == "none"
            ? OokDesign.Binary(profile, waveform: null)
            : CreateSpaceTime(profile);

    private static Modulation CreateSpaceTime(LinkProfile profile)
    {
        string kind = SpaceTimeDesign.Kind(profile, "none", "stecc", "multiplexing");
        string name = profile.Get(SteccKeys.InnerCode);
        int points = profile.Find(ModulationKeys.Order) ?? 4;
        profile.Require(ModulationKeys.Order, points is 4 or 16, $"4 or 16 when {SpaceTimeKeys.Kind.Key} is {kind}");
        HalfRateCode inner = InnerCode(name);
        int bitsPerSymbol = BitOperations.Log2((uint)points);
        int wordBits = bitsPerSymbol * inner.Dimension;
        bool isConcatenated = profile.Get(CodeKeys.Kind) == "convolutional";
        string receiver = profile.FindText(SteccKeys.Receiver)
            ?? (
                isConcatenated ? "mmse"
                : wordBits <= 8 ? "ml"
                : "map"
            );
        profile.Require(
            SteccKeys.Receiver,
            receiver != "ml" || wordBits <= SteccReceiver.MostBitsToTryAll,
            $"map or mmse, since a word of {wordBits} bits is too long to try all"
        );

        // The paper's angles are pi / 5 and pi / 25. With an odd divisor, no two rotations add up to a right angle.
        double rotation = kind == "multiplexing" ? 0 : Math.PI / (inner.Dimension == 4 ? 5 : 2 * inner.Dimension + 1);
        var code = new SteccCode(inner, bitsPerSymbol, rotation)
        {
            Detection = receiver switch
            {
                "ml" => SteccDetection.MaximumLikelihood,
                "map" => SteccDetection.Map,
                _ => SteccDetection.Mmse,
            },
            Iterations = profile.Get(SteccKeys.Iterations),
            Exact = profile.Get(ModulationKeys.Llr) == "exact",
            IsConcatenated = isConcatenated,
        };
        SlotSymbolModel model = SpaceTimeDesign.Model(profile, code, leastApertures: 1) with
        {
            SlotsPerFade =
                profile.Get(ChannelKeys.Memory) == "independent"
                    ? (profile.Find(SteccKeys.BlockLength) ?? inner.Dimension) * SteccCode.SlotsPerSymbol
                    : code.Slots,
            IsComplex = FadingLaws.Rayleigh.IsSelectedBy(profile),
        };
        bool isBuiltIn = name is "hamming" or "hamming-cyclic" or "golay";
        string size = $"({2 * inner.Dimension},{inner.Dimension})";
        return SpaceTimeDesign.Create(
            profile,
            model,
            $"{kind} on {(isBuiltIn ? name : "your code")} {size}, {points}-QAM, {receiver} receiver"
        ) with
        {
            Pin = pinned => isBuiltIn ? pinned : pinned.With(SteccKeys.InnerCode, ToText(inner)),
        };
    }

    private static string ToText(HalfRateCode code) =>
        string.Join(
            ';',
            code.Rows.ToArray()
                .Select(row =>
                    string.Concat(Enumerable.Range(0, 2 * code.Dimension).Select(column => row >> column & 1))
                )
        );

    private static HalfRateCode InnerCode(string name)
    {
        bool isInPlace = name.Contains(';', StringComparison.Ordinal) && !File.Exists(name);
        try
        {
            return name switch
            {
                "hamming" => HalfRateCode.Hamming,
                "hamming-cyclic" => HalfRateCode.CyclicHamming,
                "golay" => HalfRateCode.Golay,
                _ => new HalfRateCode(Parse(isInPlace ? name.Replace(';', '\n') : TextFile.Read(name, MaxFileBytes))),
            };
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            throw new SettingsException(
                $"{SteccKeys.InnerCode.Key} cannot be '{Setting.Shorten(name)}': {error.Message.TrimEnd('.')}. "
                    + $"Allowed: {SteccKeys.InnerCode.Allowed}.",
                error
            );
        }
    }

    private static uint[] Parse(string text)
    {
        (int Line, int[] Bits)[] rows =
        [
            .. TextFile
                .Tokens(text, Separators)
                .GroupBy(
                    token => token.Line,
                    (line, tokens) => (line, tokens.SelectMany(token => Bits(token.Text, line)).ToArray())
                ),
        ];
        if (rows.Length is < 2 or > HalfRateCode.MaxDimension)
        {
            throw new InvalidDataException($"it has {rows.Length} rows, not 2 to {HalfRateCode.MaxDimension}");
        }

        return Array.ConvertAll(rows, row =>
            row.Bits.Length == 2 * rows.Length
                ? row.Bits.Index().Aggregate(0u, (word, bit) => word | (uint)bit.Item << bit.Index)
                : throw new InvalidDataException(
                    $"line {row.Line} has {row.Bits.Length} bits, but a half-rate code with {rows.Length} "
                        + $"rows has {2 * rows.Length}"
                )
        );
    }

    // Digits may run together, and NumPy saves a one as 1.000e+00.
    private static IEnumerable<int> Bits(string token, int line)
    {
        if (token.All(digit => digit is '0' or '1'))
        {
            return token.Select(digit => digit - '0');
        }

        return
            double.TryParse(token, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && value is 0 or 1
            ? [(int)value]
            : throw new InvalidDataException($"line {line} has '{Setting.Shorten(token)}', which is neither 0 nor 1");
    }
}
