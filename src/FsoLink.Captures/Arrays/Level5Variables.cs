using System.IO.Compression;
using FsoLink.Captures.Binary;
using FsoLink.Captures.Files;

namespace FsoLink.Captures.Arrays;

/// <summary>
/// The numeric arrays of one variable of a MAT file of version 5 to 7, those in structs and cells too.
/// </summary>
internal sealed class Level5Variables(string path, long start, bool isCompressed, List<StoredArray> found)
{
    public const int Int8 = 1;
    public const int Int32 = 5;
    public const int UInt32 = 6;
    public const int Matrix = 14;
    public const int ComplexFlag = 0x800;

    private const int Compressed = 15;
    private const int LogicalFlag = 0x200;
    private const int MaxSmallBytes = 256;
    private const int CellClass = 1;
    private const int StructClass = 2;
    private const int TagBytes = 8;

    // A struct or a cell array of more elements is a table of records, and holds no waveform.
    private const int MaxElements = 256;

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

    private FieldReader _fields = null!;

    public static StoredArray[] List(FileStream file, string path, bool isBigEndian)
    {
        var tags = new FieldReader(file, isBigEndian);
        var found = new List<StoredArray>();
        for (long start = MatFile.HeaderBytes, count = 0; start + TagBytes <= tags.Length; count++)
        {
            uint type = count < StoredArray.MaxCount ? tags.At(start).Read<uint>() : throw StoredArray.TooMany(path);
            long bytes = tags.Read<uint>();
            long next = tags.At(start + TagBytes + bytes).Position;
            if (type is Matrix or Compressed)
            {
                new Level5Variables(path, start, type == Compressed, found).Walk(isBigEndian, bytes);
            }

            start = next;
        }

        return [.. found];
    }

    private void Walk(bool isBigEndian, long storedBytes)
    {
        try
        {
            using Stream stream = Open(isCompressed ? 0 : start);
            _fields = new FieldReader(stream, isBigEndian);
            ReadMatrix(
                [],
                leaf: null,
                _fields.Position + TagBytes + storedBytes * (isCompressed ? StoredArray.MaxDeflateRatio : 1)
            );
        }
        catch (InvalidDataException error) when (!error.Message.StartsWith(path, StringComparison.Ordinal))
        {
            throw Damaged();
        }
    }

    // A position counts within the unpacked variable, or else within the file.
    private Stream Open(long position) =>
        isCompressed
            ? InputFile.Skip(
                new ZLibStream(InputFile.OpenAt(path, start + TagBytes), CompressionMode.Decompress),
                position
            )
            : InputFile.OpenAt(path, position);

    /// <summary>Returns where the matrix ends, without going there: that could unpack much for nothing.</summary>
    private long ReadMatrix(string[] scope, string? leaf, long limit)
    {
        (uint type, long bytes, long end) = Tag(limit);
        uint flags =
            type == Matrix && bytes > 0
                ? Small(end, length => length == 8 ? _fields.Read<uint>() : throw Damaged())
                : 0;
        uint kind = flags & 0xFF;
        bool isNumeric = kind is >= 6 and <= 15 && (flags & LogicalFlag) == 0;
        if (!isNumeric && kind is not (CellClass or StructClass))
        {
            return end;
        }

        long[] sides = Small(end, length =>
            Enumerable.Range(0, length / 4).Select(_ => (long)_fields.Read<int>()).ToArray()
        );
        Array.Reverse(sides);
        string? name = Small(end, _fields.Text);
        leaf ??= name;
        double elements = sides.Any(side => side < 0)
            ? throw Damaged()
            : sides.Aggregate(1.0, (all, side) => all * side);
        if (leaf is not null && isNumeric)
        {
            ReadNumbers(scope, leaf, sides, elements, (flags & ComplexFlag) != 0, end);
        }
        else if (leaf is { Length: < MaxSmallBytes } && elements <= MaxElements && scope.Length < StoredArray.MaxDepth)
        {
            ReadMembers(scope, leaf, kind == StructClass ? FieldNames(end) : null, (int)elements, end);
        }

        return end;
    }

    private void ReadMembers(string[] scope, string leaf, string[]? fieldNames, int elements, long end)
    {
        long next = _fields.Position;
        for (int element = 1; element <= elements && found.Count < StoredArray.MaxCount; element++)
        {
            string[] within = fieldNames is null ? scope : [.. scope, elements == 1 ? leaf : $"{leaf}({element})"];
            foreach (string member in fieldNames ?? [$"{leaf}{{{element}}}"])
            {
                _fields.At(next);
                next = ReadMatrix(within, member, end);
            }
        }
    }

    private string[] FieldNames(long limit)
    {
        int nameBytes = Small(limit, length => length == 4 ? _fields.Read<int>() : throw Damaged());
        (_, long bytes, long end) = Tag(limit);
        if (nameBytes is < 0 or > MaxSmallBytes || bytes > (long)nameBytes * StoredArray.MaxCount)
        {
            throw Damaged();
        }

        string[] names =
        [
            .. Enumerable.Range(0, (int)bytes / Math.Max(1, nameBytes)).Select(_ => _fields.Text(nameBytes) ?? ""),
        ];
        _fields.At(end);
        return names;
    }

    private void ReadNumbers(string[] scope, string leaf, long[] sides, double elements, bool isComplex, long limit)
    {
        // MATLAB stores each part in the smallest type that holds it.
        StoredArray ReadPart(out long end)
        {
            (uint number, long bytes, end) = Tag(limit);
            var type = SampleType.Plain(
                Numbers.ElementAtOrDefault((int)number) ?? throw Damaged(),
                _fields.IsBigEndian
            );
            long offset = bytes == elements * type.BytesPerValue ? _fields.Position : throw Damaged();
            return elements == 1
                ? StoredArray.Scalar(scope, leaf, type, _fields.Bytes((int)bytes))
                : new StoredArray(scope, leaf, sides, type, first => Open(offset + first * type.BytesPerValue));
        }

        StoredArray array = ReadPart(out long realEnd);
        if (isComplex)
        {
            _fields.At(realEnd);
            array = array with { Imaginary = ReadPart(out _) };
        }

        found.Add(array);
    }

    private T Small<T>(long limit, Func<int, T> read)
    {
        (_, long bytes, long end) = Tag(limit);
        T value = bytes <= MaxSmallBytes ? read((int)bytes) : throw Damaged();
        _fields.At(end);
        return value;
    }

    // An element of up to four bytes may share its tag's eight. Others are padded to a multiple of eight.
    private (uint Type, long Bytes, long End) Tag(long limit)
    {
        uint first = _fields.Read<uint>();
        bool isShared = first >> 16 != 0;
        long bytes = isShared ? first >> 16 : _fields.Read<uint>();
        long end = _fields.Position + (isShared ? 4 : (bytes + 7) / 8 * 8);
        return _fields.Position + bytes <= Math.Min(limit, end) ? (first & 0xFFFF, bytes, end) : throw Damaged();
    }

    private InvalidDataException Damaged() =>
        new($"{path} is damaged: a variable's types and lengths do not fit together.");
}
