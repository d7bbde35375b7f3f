using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using FsoLink.Captures.Binary;

namespace FsoLink.Captures.Instruments;

/// <summary>Tektronix's .isf: for each channel, a preamble of "KEY value;" pairs and a block of codes.</summary>
internal static partial class TektronixIsf
{
    public const string PairsNote = "It was taken with peak detection, so lowest and highest values alternate.";

    private const int MaxPreambleBytes = 8192;

    public static bool Matches(ReadOnlySpan<byte> start)
    {
        string text = Encoding.Latin1.GetString(start);
        return text.Contains("BYT_N", StringComparison.Ordinal) && Curve().IsMatch(text);
    }

    public static CaptureInfo Describe(FileStream file, string path, ReadHints hints)
    {
        var fields = new FieldReader(file);
        var signals = new List<CaptureInfo>();
        for (long next = 0; next < fields.Length && signals.Count < CaptureInfo.MaxChannels; )
        {
            string text = Encoding.Latin1.GetString(
                fields.At(next).Bytes((int)Math.Min(MaxPreambleBytes, fields.Length - next))
            );
            if (Curve().Match(text) is not { Success: true } curve)
            {
                break;
            }

            if (!curve.Groups["digits"].Success)
            {
                throw new InvalidDataException(
                    $"{path} is a Tektronix curve in ASCII. Save it as binary .isf, or as CSV."
                );
            }

            int digits = curve.Groups["digits"].Value[0] - '0';
            string? count = fields.At(next + curve.Index + curve.Length).Text(digits);
            long start = fields.Position;
            long bytes = fields.Length - start;
            if (digits > 0 && !long.TryParse(count, NumberStyles.None, CultureInfo.InvariantCulture, out bytes))
            {
                throw Acquisitions.Damaged(path);
            }

            CaptureInfo signal = Signal([.. Pair().Matches(text[..curve.Index]).Cast<Match>()], path);
            signals.Add(
                Acquisitions.InFile(signal, [new Acquisition(start, bytes / signal.BytesPerSample)], fields.Length)
            );
            next = start + bytes;
        }

        return ChannelChoice.Among([.. signals], path, hints);
    }

    private static CaptureInfo Signal(Match[] pairs, string path)
    {
        // A key may be cut to its first letters.
        string? Text(string key) =>
            pairs
                .LastOrDefault(pair => pair.Groups["key"].Value.StartsWith(key, StringComparison.Ordinal))
                ?.Groups["value"]
                .Value.Trim('"', ' ');
        double Number(string key, string? otherwise = null) =>
            double.TryParse(Text(key) ?? otherwise, CultureInfo.InvariantCulture, out double value)
                ? value
                : throw new InvalidDataException($"{path} has no number for {key} in its preamble.");
        string number = (Text("BN_F"), Number("BYT_N")) switch
        {
            ("FP", 4) => "f32",
            ("RP", (1 or 2 or 4) and var width) => $"u{8 * (int)width}",
            ("RI" or null, (1 or 2 or 4) and var width) => $"i{8 * (int)width}",
            _ => throw Acquisitions.Damaged(path),
        };
        double gain = Number("YMU");
        SampleType type = SampleType
            .Plain(number, Text("BYT_O") != "LSB")
            .Calibrated(gain, Number("YZE", "0") - Number("YOF", "0") * gain, path);
        return Acquisitions
            .Signal(
                "tektronix-isf",
                path,
                type,
                Number("XIN"),
                Text("XUN"),
                Text("WFI")?.Split(',')[0],
                Text("YUN") ?? "V"
            )
            .WithNote(Text("PT_F") == "ENV" ? PairsNote : null);
    }

    [GeneratedRegex(@"[:;]CURVE? +(#(?<digits>[0-9]))?", RegexOptions.ExplicitCapture)]
    private static partial Regex Curve();

    [GeneratedRegex("""\b(?<key>[A-Z_]+) +(?<value>"[^"]*"|[^;]*)""")]
    private static partial Regex Pair();
}
