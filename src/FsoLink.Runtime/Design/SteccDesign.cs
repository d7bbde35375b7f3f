using System.Globalization;
using System.Numerics;
using FsoLink.Captures.Files;
using FsoLink.Coding.Trellises;
using FsoLink.Modem.Schemes.Mimo;
using FsoLink.Modem.Schemes.Stecc;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Design;

/// <summary>The space-time error-correcting code that a profile describes, or its unrotated baseline.</summary>
internal static class SteccDesign
{
    private const int MaxFileBytes = 1 << 20;

    private static readonly char[] Separators = [' ', '\t', ',', ';', '[', ']', '"', '\u00A0'];

    public static Modulation Create(LinkProfile profile)
    {
        string kind = SpaceTimeDesign.Kind(profile, "none", "stecc", "multiplexing");
        string name = profile.Get(Keys.InnerCode);
        int points = profile.Find(Keys.ModulationOrder) ?? 4;
        profile.Require(Keys.ModulationOrder, points is 4 or 16, $"4 or 16 when {Keys.SpaceTimeKind.Key} is {kind}");
        HalfRateCode inner = InnerCode(name);
        int bitsPerSymbol = BitOperations.Log2((uint)points);
        int wordBits = bitsPerSymbol * inner.Dimension;
        bool isConcatenated = profile.Get(Keys.CodeKind) == "convolutional";
        string receiver = profile.FindText(Keys.SteccReceiver)
            ?? (
                isConcatenated ? "mmse"
                : wordBits <= 8 ? "ml"
                : "map"
            );
        profile.Require(
            Keys.SteccReceiver,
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
            Iterations = profile.Get(Keys.SteccIterations),
            Exact = profile.Get(Keys.ModulationLlr) == "exact",
            IsConcatenated = isConcatenated,
        };
        SlotSymbolModel model = SpaceTimeDesign.Model(profile, code, leastApertures: 1) with
        {
            SlotsPerFade =
                profile.Get(Keys.Memory) == "independent"
                    ? (profile.Find(Keys.BlockLength) ?? inner.Dimension) * SteccCode.SlotsPerSymbol
                    : code.Slots,
            IsComplex = profile.Get(Keys.Fading) == ChannelDesign.Rayleigh,
        };
        bool isBuiltIn = name is "hamming" or "golay";
        string size = $"({2 * inner.Dimension},{inner.Dimension})";
        return SpaceTimeDesign.Create(
            profile,
            model,
            $"{kind} on {(isBuiltIn ? name : "your code")} {size}, {points}-QAM, {receiver} receiver"
        ) with
        {
            Pin = pinned => isBuiltIn ? pinned : pinned.With(Keys.InnerCode, ToText(inner)),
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
                "golay" => HalfRateCode.Golay,
                _ => new HalfRateCode(Parse(isInPlace ? name.Replace(';', '\n') : TextFile.Read(name, MaxFileBytes))),
            };
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            throw new SettingsException(
                $"{Keys.InnerCode.Key} cannot be '{Setting.Shorten(name)}': {error.Message.TrimEnd('.')}. "
                    + $"Allowed: {Keys.InnerCode.Allowed}.",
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
    private static IEnumerable<int> Bits(string token, int line) =>
        token.All(digit => digit is '0' or '1') ? token.Select(digit => digit - '0')
        : double.TryParse(token, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && value is 0 or 1
            ? [(int)value]
        : throw new InvalidDataException($"line {line} has '{Setting.Shorten(token)}', which is neither 0 nor 1");
}
