using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace FsoLink.Captures.Binary;

/// <summary>NumPy's .npy, versions 1 to 3. Its header is matched, never evaluated.</summary>
internal static partial class NpyFile
{
    public const string Format = "npy";

    private const int MaxHeaderBytes = 1 << 16;

    public static ReadOnlySpan<byte> Magic => [0x93, 0x4E, 0x55, 0x4D, 0x50, 0x59];

    public static bool Matches(ReadOnlySpan<byte> start) => start.StartsWith(Magic);

    public static CaptureInfo Describe(FileStream file, string path)
    {
        using var reader = new BinaryReader(file, Encoding.Latin1, leaveOpen: true);
        file.Position = Magic.Length;
        int version = reader.ReadUInt16() & 0xFF;
        long headerBytes = version == 1 ? reader.ReadUInt16() : reader.ReadUInt32();
        var text = new byte[
            version is >= 1 and <= 3 && headerBytes <= MaxHeaderBytes
                ? headerBytes
                : throw new InvalidDataException(
                    $"{path} has a NumPy header of version {version} and {headerBytes} bytes. Allowed: "
                        + "versions 1 to 3, and 64 kB."
                )
        ];
        file.ReadExactly(text);
        string header = Encoding.Latin1.GetString(text);
        Match descr = Descr().Match(header);
        Match sides = Sides().Match(header);
        Match order = Order().Match(header);
        if (!descr.Success || !sides.Success || !order.Success)
        {
            throw new InvalidDataException(
                $"{path} is not a plain NumPy array of integers, floats or complex numbers."
            );
        }

        bool isComplex = descr.Groups["kind"].Value == "c";
        string number =
            (isComplex ? "f" : descr.Groups["kind"].Value)
            + int.Parse(descr.Groups["bytes"].Value, CultureInfo.InvariantCulture) * (isComplex ? 4 : 8);
        var type = new SampleType(isComplex, number, descr.Groups["order"].Value == ">") { IsScaled = false };
        IEnumerable<long> lengths = sides
            .Groups["side"]
            .Captures.Select(side => long.Parse(side.Value, CultureInfo.InvariantCulture));
        var shape = ArrayShape.Of(order.Groups[1].Value == "True" ? lengths.Reverse() : lengths, path);
        long start = file.Position;
        int parts = isComplex ? 2 : 1;
        var info = new CaptureInfo(Format, path, type, shape.Channels, SampleRate: null)
        {
            Segments = [new(0, 0, start)],
        };
        long held = (file.Length - start) / info.BytesPerSample;
        return !shape.IsPlanar
                ? info with
                {
                    Samples = Math.Min(held, shape.Samples),
                    IsCutShort = held < shape.Samples,
                }
            : held < shape.Samples ? throw new EndOfStreamException()
            : info with
            {
                Samples = shape.Samples,
                Source = () =>
                    new MergedSource(
                        [
                            .. Enumerable
                                .Range(0, shape.Channels)
                                .Select(channel =>
                                    (
                                        (ISampleSource)
                                            StreamSource.At(
                                                path,
                                                start + channel * shape.Samples * parts * type.BytesPerValue,
                                                type,
                                                parts
                                            ),
                                        Enumerable.Range(channel * parts, parts).ToArray()
                                    )
                                ),
                        ],
                        shape.Samples
                    ),
            };
    }

    [GeneratedRegex(
        """['"]descr['"]\s*:\s*['"](?<order>[<>|=]?)((?<kind>[iu])(?<bytes>[1248])|(?<kind>f)(?<bytes>[248])|(?<kind>c)(?<bytes>8|16))['"]"""
    )]
    private static partial Regex Descr();

    [GeneratedRegex("""['"]shape['"]\s*:\s*\((?>\s*(?<side>[0-9]{1,18})L?\s*(,|(?=\))))*\s*\)""")]
    private static partial Regex Sides();

    [GeneratedRegex("""['"]fortran_order['"]\s*:\s*(True|False)""")]
    private static partial Regex Order();
}
