using System.Buffers.Binary;
using System.IO.Compression;
using System.Text;
using FsoLink.Captures.Binary;
using FsoLink.Captures.Files;

namespace FsoLink.Captures.Matlab;

/// <summary>
/// The numeric arrays of a MAT file of version 5 to 7. Structs and cells are skipped whole, so nothing nests.
/// </summary>
internal sealed class Level5Variables(string path, bool isBigEndian)
{
    public const int Int8 = 1;
    public const int Int32 = 5;
    public const int UInt32 = 6;
    public const int Matrix = 14;
    public const int ComplexFlag = 0x800;

    private const int Compressed = 15;
    private const int LogicalFlag = 0x200;
    private const int MaxSmallBytes = 256;

    /// <summary>By the number of a data element's type. An array's class for the same is another list.</summary>
    public static readonly string?[] Numbers =
    [
        null,
        "i8",
        "u8",
        "i16",
        "u16",
        "i32",
        "u32",
        "f32",
        null,
        "f64",
        null,
        null,
        "i64",
        "u64",
    ];

    public IEnumerable<MatVariable> List(long fileBytes)
    {
        for (long start = MatFile.HeaderBytes, count = 0; start + 8 <= fileBytes; count++)
        {
            using Stream stream = Open(start, out long bytes, out uint type);
            if (count == MatFile.MaxVariables || start + 8 + bytes > fileBytes)
            {
                throw count == MatFile.MaxVariables
                    ? new InvalidDataException($"{path} has more than {MatFile.MaxVariables} variables.")
                    : new EndOfStreamException();
            }

            if (type == Matrix && bytes > 0 && Header(stream) is var (name, sides, isComplex))
            {
                long at = start;
                yield return new MatVariable(name, sides, shape => Describe(at, shape, isComplex));
            }

            start += 8 + bytes;
        }
    }

    private CaptureInfo Describe(long start, ArrayShape shape, bool isComplex)
    {
        // Going to the end of the last part shows that all the data is there.
        int parts = isComplex ? 2 : 1;
        int rows = shape.IsPlanar ? shape.Channels : 1;
        int width = shape.Channels / rows;
        OpenPart(start, shape, parts - 1, shape.Samples * shape.Channels, out SampleType type).Dispose();
        return new CaptureInfo(
            MatFile.Format,
            path,
            type with
            {
                IsComplex = isComplex,
            },
            shape.Channels,
            SampleRate: null
        )
        {
            Samples = shape.Samples,
            Source = () =>
                new MergedSource(
                    [
                        .. Enumerable
                            .Range(0, rows * parts)
                            .Select(index =>
                                (
                                    (ISampleSource)
                                        new StreamSource(
                                            OpenPart(
                                                start,
                                                shape,
                                                index % parts,
                                                index / parts * shape.Samples,
                                                out SampleType own
                                            ),
                                            own,
                                            width
                                        ),
                                    Enumerable.Range(0, width).Select(channel => index + channel * parts).ToArray()
                                )
                            ),
                    ],
                    shape.Samples
                ),
        };
    }

    // MATLAB stores each part in the smallest type that holds it.
    private Stream OpenPart(long start, ArrayShape shape, int part, long skippedValues, out SampleType type)
    {
        Stream stream = Open(start, out _, out _);
        try
        {
            Header(stream);
            if (part > 0)
            {
                Skip(stream, Tag(stream).Padded);
            }

            (uint number, long bytes, _) = Tag(stream);
            type = new SampleType(
                IsComplex: false,
                Numbers.ElementAtOrDefault((int)number) ?? throw Damaged(),
                isBigEndian
            )
            {
                IsScaled = false,
            };
            Skip(
                stream,
                bytes == shape.Samples * shape.Channels * type.BytesPerValue
                    ? skippedValues * type.BytesPerValue
                    : throw Damaged()
            );
            return stream;
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    private Stream Open(long start, out long bytes, out uint type)
    {
        Stream stream = InputFile.Open(path);
        try
        {
            stream.Position = start;
            type = Word(stream);
            bytes = Word(stream);
            if (type == Compressed)
            {
                stream = new ZLibStream(stream, CompressionMode.Decompress);
                type = Word(stream);
                _ = Word(stream);
            }

            return stream;
        }
        catch (Exception error)
        {
            stream.Dispose();
            throw error is InvalidDataException ? Damaged() : error;
        }
    }

    // Null unless it is a full array of numbers. The sides end with the one that runs fastest.
    private (string Name, long[] Sides, bool IsComplex)? Header(Stream stream)
    {
        uint flags = Small(stream) is { Length: 8 } bytes ? Word(bytes) : throw Damaged();
        if ((flags & 0xFF) is < 6 or > 15 || (flags & LogicalFlag) != 0)
        {
            return null;
        }

        long[] sides =
        [
            .. Small(stream)
                .Chunk(4)
                .Select(side => side.Length == 4 ? (long)(int)Word(side) : throw Damaged())
                .Reverse(),
        ];
        return Encoding.Latin1.GetString(Small(stream)) is { Length: > 0 } name
            ? (name, sides, (flags & ComplexFlag) != 0)
            : null;
    }

    private byte[] Small(Stream stream)
    {
        (_, long bytes, long padded) = Tag(stream);
        var data = new byte[padded <= MaxSmallBytes ? padded : throw Damaged()];
        stream.ReadExactly(data);
        return data[..(int)bytes];
    }

    // An element of up to four bytes may share its tag's eight.
    private (uint Type, long Bytes, long Padded) Tag(Stream stream)
    {
        uint first = Word(stream);
        long bytes =
            first >> 16 == 0 ? Word(stream)
            : first >> 16 <= 4 ? first >> 16
            : throw Damaged();
        return (first & 0xFFFF, bytes, first >> 16 == 0 ? (bytes + 7) / 8 * 8 : 4);
    }

    private static void Skip(Stream stream, long bytes)
    {
        if (stream.CanSeek)
        {
            stream.Position =
                stream.Position + bytes <= stream.Length ? stream.Position + bytes : throw new EndOfStreamException();
            return;
        }

        var buffer = new byte[1 << 16];
        for (; bytes > 0; bytes -= buffer.Length)
        {
            stream.ReadExactly(buffer, 0, (int)Math.Min(bytes, buffer.Length));
        }
    }

    private uint Word(Stream stream)
    {
        Span<byte> bytes = stackalloc byte[4];
        stream.ReadExactly(bytes);
        return Word(bytes);
    }

    private uint Word(ReadOnlySpan<byte> bytes) =>
        isBigEndian ? BinaryPrimitives.ReadUInt32BigEndian(bytes) : BinaryPrimitives.ReadUInt32LittleEndian(bytes);

    private InvalidDataException Damaged() =>
        new($"{path} is damaged: a variable's types and lengths do not fit together.");
}
