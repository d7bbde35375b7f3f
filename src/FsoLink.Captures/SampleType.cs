using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;

namespace FsoLink.Captures;

/// <summary>A SigMF datatype, such as rf32_le or ci16_be. Other formats also have f16, i24, i64 and u64.</summary>
internal sealed partial record SampleType(bool IsComplex, string Number, bool IsBigEndian)
{
    public const string Allowed = "r or c, then f64, f32, i32, u32, i16 or u16 with _le or _be, or i8 or u8";

    public int BytesPerValue =>
        Number[1..] switch
        {
            "8" => 1,
            "16" => 2,
            "24" => 3,
            "32" => 4,
            _ => 8,
        };

    /// <summary>
    /// Whether integers are a converter's codes, and so read as -1 to 1. In NumPy and MATLAB they are plain numbers.
    /// </summary>
    public bool IsScaled { get; init; } = true;

    public bool IsInteger => Number[0] != 'f';

    /// <summary>The values that it can store.</summary>
    public (double Least, double Most) Codes =>
        Math.Pow(2, 8 * BytesPerValue - 1) is var half && IsInteger
            ? Number[0] == 'u'
                ? (0, 2 * half - 1)
                : (-half, half - 1)
            : (-1e30, 1e30);

    public static SampleType Float32(bool isComplex) => new(isComplex, "f32", IsBigEndian: false);

    /// <summary>Null if the name is not a datatype, or leaves the byte order open.</summary>
    public static SampleType? Parse(string name)
    {
        Match match = Pattern().Match(name);
        return match.Success
            ? new SampleType(
                name[0] == 'c',
                match.Groups["number"].Value,
                name.EndsWith("_be", StringComparison.Ordinal)
            )
            : null;
    }

    public override string ToString() =>
        (IsComplex ? "c" : "r")
        + Number
        + (
            BytesPerValue == 1 ? ""
            : IsBigEndian ? "_be"
            : "_le"
        );

    /// <summary>Converts, and may reorder <paramref name="bytes"/>.</summary>
    public void Decode(Span<byte> bytes, Span<float> values)
    {
        if (IsBigEndian == BitConverter.IsLittleEndian)
        {
            ReverseByteOrder(bytes);
        }

        switch (Number)
        {
            case "f32":
                MemoryMarshal.Cast<byte, float>(bytes).CopyTo(values);
                break;
            case "f16":
                Scale<Half>(bytes, values);
                break;
            case "f64":
                Scale<double>(bytes, values);
                break;
            case "i64":
                Scale<long>(bytes, values);
                break;
            case "u64":
                Scale<ulong>(bytes, values);
                break;
            case "i32":
                Scale<int>(bytes, values);
                break;
            case "u32":
                Scale<uint>(bytes, values);
                break;
            case "i24":
                ScaleTriples(bytes, values);
                break;
            case "i16":
                Scale<short>(bytes, values);
                break;
            case "u16":
                Scale<ushort>(bytes, values);
                break;
            case "i8":
                Scale<sbyte>(bytes, values);
                break;
            default:
                Scale<byte>(bytes, values);
                break;
        }
    }

    private static void ScaleTriples(ReadOnlySpan<byte> bytes, Span<float> values)
    {
        for (int i = 0; i < bytes.Length; i += 3)
        {
            values[i / 3] = (bytes[i] | bytes[i + 1] << 8 | (sbyte)bytes[i + 2] << 16) / (float)(1 << 23);
        }
    }

    private void Scale<T>(ReadOnlySpan<byte> bytes, Span<float> values)
        where T : struct, INumberBase<T>
    {
        ReadOnlySpan<T> numbers = MemoryMarshal.Cast<byte, T>(bytes);
        (double least, double most) = Codes;
        (double zero, double scale) = IsInteger && IsScaled ? ((least + most + 1) / 2, 2 / (most - least + 1)) : (0, 1);
        for (int i = 0; i < numbers.Length; i++)
        {
            values[i] = (float)((double.CreateTruncating(numbers[i]) - zero) * scale);
        }
    }

    private void ReverseByteOrder(Span<byte> bytes)
    {
        switch (BytesPerValue)
        {
            case 2:
                BinaryPrimitives.ReverseEndianness(
                    MemoryMarshal.Cast<byte, ushort>(bytes),
                    MemoryMarshal.Cast<byte, ushort>(bytes)
                );
                break;
            case 4:
                BinaryPrimitives.ReverseEndianness(
                    MemoryMarshal.Cast<byte, uint>(bytes),
                    MemoryMarshal.Cast<byte, uint>(bytes)
                );
                break;
            case 8:
                BinaryPrimitives.ReverseEndianness(
                    MemoryMarshal.Cast<byte, ulong>(bytes),
                    MemoryMarshal.Cast<byte, ulong>(bytes)
                );
                break;
        }
    }

    [GeneratedRegex(@"^[rc]((?<number>f64|[fiu]32|[iu]16)_[lb]e|(?<number>[iu]8)(_[lb]e)?)\z")]
    private static partial Regex Pattern();
}
