using FsoLink.Captures.Binary;
using FsoLink.Captures.Files;

namespace FsoLink.Captures.Arrays;

/// <summary>
/// A MAT file of Level 4, as PicoScope exports: matrices one after another, with no mark at the start.
/// </summary>
internal static class Level4File
{
    private const int FixedBytes = 20;

    /// <summary>By the tens digit of a matrix's type.</summary>
    private static readonly string[] Numbers = ["f64", "f32", "i32", "i16", "u16", "u8"];

    public static bool Matches(ReadOnlySpan<byte> start)
    {
        using var stream = new MemoryStream(start.ToArray());
        return start.Length > FixedBytes
            && ReadHeader(new FieldReader(stream), 0) is { Name: [var letter, ..] }
            && char.IsAsciiLetter(letter);
    }

    public static CaptureInfo Describe(FileStream file, string path, ReadHints hints)
    {
        var fields = new FieldReader(file);
        var arrays = new List<StoredArray>();
        for (long next = 0, count = 0; next + FixedBytes < fields.Length; count++)
        {
            Header header = (count < StoredArray.MaxCount ? ReadHeader(fields, next) : throw StoredArray.TooMany(path))
                ?? throw new InvalidDataException($"{path} is damaged: no variable starts at byte {next}.");
            long start = fields.Position;
            long partBytes = (long)Math.Min(1e18, (double)header.Rows * header.Columns * header.Type.BytesPerValue);
            next = fields.At(start + (header.IsComplex ? 2 : 1) * partBytes).Position;
            StoredArray Part(long offset) =>
                new([], header.Name, [header.Columns, header.Rows], header.Type, first =>
                    InputFile.OpenAt(path, offset + first * header.Type.BytesPerValue)
                );
            if (header.IsNumeric)
            {
                arrays.Add(Part(start) with { Imaginary = header.IsComplex ? Part(start + partBytes) : null });
            }
        }

        return new ArrayChoice([.. arrays], MatFile.Format, path, hints).Describe();
    }

    private static Header? ReadHeader(FieldReader fields, long start)
    {
        // The type's thousands digit is 1 for big-endian, and its units digit 1 for text or 2 for a sparse matrix.
        fields.IsBigEndian = false;
        fields.IsBigEndian = fields.At(start).Read<uint>() > 1000;
        int type = fields.At(start).Read<int>() - (fields.IsBigEndian ? 1000 : 0);
        int rows = fields.Read<int>();
        int columns = fields.Read<int>();
        int imaginary = fields.Read<int>();
        int nameBytes = fields.Read<int>();
        bool isSound = type is >= 0 and < 60 && type % 10 <= 2 && rows >= 0 && columns >= 0 && imaginary is 0 or 1;
        if (!isSound || nameBytes is < 2 or > 256 || fields.Position + nameBytes > fields.Length)
        {
            return null;
        }

        var number = SampleType.Plain(Numbers[type / 10], fields.IsBigEndian);
        return new Header(
            fields.Text(nameBytes) ?? "",
            number,
            rows,
            columns,
            imaginary == 1,
            IsNumeric: type % 10 == 0
        );
    }

    private sealed record Header(string Name, SampleType Type, int Rows, int Columns, bool IsComplex, bool IsNumeric);
}
