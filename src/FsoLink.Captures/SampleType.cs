using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;

namespace FsoLink.Captures;

/// <summary>A SigMF datatype, such as rf32_le or ci16_be.</summary>
internal sealed partial record SampleType(bool IsComplex, string Number, bool IsBigEndian)
{
    public const string Allowed = "r or c, then f64, f32, i32, u32, i16 or u16 with _le or _be, or i8 or u8";

    public int BytesPerValue => Number[1..] switch { "8" => 1, "16" => 2, "32" => 4, _ => 8 };

    public static SampleType Float32(bool isComplex) => new(isComplex, "f32", IsBigEndian: false);

    /// <summary>Null if the name is not a datatype, or leaves the byte order open.</summary>
    public static SampleType? Parse(string name)
    {
        Match match = Pattern().Match(name);
        return match.Success ? new SampleType(name[0] == 'c', match.Groups["number"].Value, name.EndsWith("_be", StringComparison.Ordinal)) : null;
    }

    public override string ToString() => (IsComplex ? "c" : "r") + Number + (BytesPerValue == 1 ? "" : IsBigEndian ? "_be" : "_le");

    /// <summary>Converts, and may reorder <paramref name="bytes"/>. Integers are scaled to -1 to 1.</summary>
    public void Decode(Span<byte> bytes, Span<float> values)
    {
        if (IsBigEndian == BitConverter.IsLittleEndian)
        {
            ReverseByteOrder(bytes);
        }

        switch (Number)
        {
            case "f32": MemoryMarshal.Cast<byte, float>(bytes).CopyTo(values); break;
            case "f64": Scale<double>(bytes, 0, 1, values); break;
            case "i32": Scale<int>(bytes, 0, 1L << 31, values); break;
            case "u32": Scale<uint>(bytes, 1L << 31, 1L << 31, values); break;
            case "i16": Scale<short>(bytes, 0, 1 << 15, values); break;
            case "u16": Scale<ushort>(bytes, 1 << 15, 1 << 15, values); break;
            case "i8": Scale<sbyte>(bytes, 0, 1 << 7, values); break;
            default: Scale<byte>(bytes, 1 << 7, 1 << 7, values); break;
        }
    }

    private static void Scale<T>(ReadOnlySpan<byte> bytes, double zero, double fullScale, Span<float> values)
        where T : struct, INumberBase<T>
    {
        ReadOnlySpan<T> numbers = MemoryMarshal.Cast<byte, T>(bytes);
        double scale = 1 / fullScale;
        for (int i = 0; i < numbers.Length; i++)
        {
            values[i] = (float)((double.CreateTruncating(numbers[i]) - zero) * scale);
        }
    }

    private void ReverseByteOrder(Span<byte> bytes)
    {
        switch (BytesPerValue)
        {
            case 2: BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, ushort>(bytes), MemoryMarshal.Cast<byte, ushort>(bytes)); break;
            case 4: BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, uint>(bytes), MemoryMarshal.Cast<byte, uint>(bytes)); break;
            case 8: BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, ulong>(bytes), MemoryMarshal.Cast<byte, ulong>(bytes)); break;
        }
    }

    [GeneratedRegex(@"^[rc]((?<number>f64|[fiu]32|[iu]16)_[lb]e|(?<number>[iu]8)(_[lb]e)?)\z")]
    private static partial Regex Pattern();
}
