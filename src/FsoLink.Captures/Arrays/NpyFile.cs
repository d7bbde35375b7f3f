using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;
using FsoLink.Captures.Binary;
using FsoLink.Captures.Files;

namespace FsoLink.Captures.Arrays;

/// <summary>NumPy's .npy, versions 1 to 3, and .npz archives of them. A header is matched, never evaluated.</summary>
internal static partial class NpyFile
{
    public const string Format = "npy";

    private const int MaxHeaderBytes = 1 << 16;

    public static ReadOnlySpan<byte> Magic => [0x93, 0x4E, 0x55, 0x4D, 0x50, 0x59];

    public static bool Matches(ReadOnlySpan<byte> start) => start.StartsWith(Magic);

    public static CaptureInfo Describe(FileStream file, string path, ReadHints hints)
    {
        (SampleType type, long[] sides, long start) = ReadHeader(file, path)
            ?? throw new InvalidDataException(
                $"{path} is not a plain NumPy array of integers, floats or complex numbers."
            );
        var shape = ArrayShape.Of(sides, path);
        var array = new StoredArray([], "", sides, type, first =>
            InputFile.OpenAt(path, start + first * ElementBytes(type))
        );
        CaptureInfo capture = array.ToCapture(Format, path);
        long held = (file.Length - start) / capture.BytesPerSample;
        if (held < shape.Samples)
        {
            capture = shape.IsPlanar
                ? throw new EndOfStreamException()
                : capture with
                {
                    Samples = held,
                    IsCutShort = true,
                    Segments = [new(0, 0, start)],
                    Source = null,
                    ExactValues = null,
                };
        }

        return ArrayChoice.WithTimeColumnFound(capture, hints);
    }

    public static bool IsArray(ZipArchiveEntry entry) => entry.FullName.EndsWith(".npy", StringComparison.Ordinal);

    public static CaptureInfo DescribeArchive(ZipArchive archive, string path, ReadHints hints)
    {
        var arrays = new List<StoredArray>();
        foreach (ZipArchiveEntry entry in archive.Entries.Where(IsArray))
        {
            using Stream stream = entry.Open();
            if (ReadHeader(stream, path) is var (type, sides, start))
            {
                string name = entry.FullName;
                Stream Open(long first) =>
                    InputFile.Skip(new EntryStream(path, name), start + first * ElementBytes(type));
                bool isHeld =
                    start + sides.Aggregate((double)ElementBytes(type), (all, side) => all * side) <= entry.Length;
                arrays.Add(
                    isHeld
                        ? new StoredArray([], name[..^".npy".Length], sides, type, Open)
                        : throw new EndOfStreamException()
                );
            }
        }

        return new ArrayChoice([.. arrays], "npz", path, hints).Describe();
    }

    private static int ElementBytes(SampleType type) => type.BytesPerValue * (type.IsComplex ? 2 : 1);

    // Null for text, objects and records.
    private static (SampleType Type, long[] Sides, long Start)? ReadHeader(Stream file, string path)
    {
        using var reader = new BinaryReader(InputFile.Skip(file, Magic.Length), Encoding.Latin1, leaveOpen: true);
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
            return null;
        }

        bool isComplex = descr.Groups["kind"].Value == "c";
        string number =
            (isComplex ? "f" : descr.Groups["kind"].Value)
            + int.Parse(descr.Groups["bytes"].Value, CultureInfo.InvariantCulture) * (isComplex ? 4 : 8);
        var type = new SampleType(isComplex, number, descr.Groups["order"].Value == ">") { IsScaled = false };
        IEnumerable<long> lengths = sides
            .Groups["side"]
            .Captures.Select(side => long.Parse(side.Value, CultureInfo.InvariantCulture));
        long start = Magic.Length + sizeof(ushort) + (version == 1 ? sizeof(ushort) : sizeof(uint)) + headerBytes;
        return (type, [.. order.Groups[1].Value == "True" ? lengths.Reverse() : lengths], start);
    }

    [GeneratedRegex(
        """['"]descr['"]\s*:\s*['"](?<order>[<>|=]?)"""
            + """((?<kind>[iu])(?<bytes>[1248])|(?<kind>f)(?<bytes>[248])|(?<kind>c)(?<bytes>8|16))['"]"""
    )]
    private static partial Regex Descr();

    [GeneratedRegex("""['"]shape['"]\s*:\s*\((?>\s*(?<side>[0-9]{1,18})L?\s*(,|(?=\))))*\s*\)""")]
    private static partial Regex Sides();

    [GeneratedRegex("""['"]fortran_order['"]\s*:\s*(True|False)""")]
    private static partial Regex Order();

    /// <summary>One entry of an archive, which stays open as long as it does.</summary>
    private sealed class EntryStream(string path, string name) : ForwardStream
    {
        private readonly ZipArchive _archive = new(InputFile.Open(path));
        private Stream? _entry;

        public override int Read(Span<byte> buffer) =>
            (_entry ??= _archive.GetEntry(name)?.Open() ?? Null).Read(buffer);

        protected override void Dispose(bool disposing)
        {
            _entry?.Dispose();
            _archive.Dispose();
            base.Dispose(disposing);
        }
    }
}
