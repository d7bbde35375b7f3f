using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using FsoLink.Captures.Binary;

namespace FsoLink.Captures;

/// <summary>A SigMF datatype, such as rf32_le or ci16_be. Other formats also have f16, i24, i64 and u64.</summary>
[Experimental("FsoLinkInternal")]
public sealed partial record SampleType(bool IsComplex, string Number, bool IsBigEndian)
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

    /// <summary>
    /// A stored number stands for (number - Zero) * Gain. Null unless an instrument's header says so.
    /// </summary>
    private (double Zero, double Gain)? Calibration { get; init; }

    /// <summary>Whether the stored bytes are the floats to give, as they are.</summary>
    internal bool IsNativeFloat => Number == "f32" && !IsBigEndian && Calibration is null or (0, 1);

    /// <summary>The values that it can store.</summary>
    public (double Least, double Most) Codes =>
        Math.Pow(2, 8 * BytesPerValue - 1) is var half && IsInteger
            ? Number[0] == 'u'
                ? (0, 2 * half - 1)
                : (-half, half - 1)
            : (-1e30, 1e30);

    public static SampleType Float32(bool isComplex) => new(isComplex, "f32", IsBigEndian: false);

    /// <summary>Real numbers that stand for themselves.</summary>
    internal static SampleType Plain(string number, bool isBigEndian = false) =>
        new(IsComplex: false, number, isBigEndian) { IsScaled = false };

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

    /// <summary>The same type, with each number standing for number * gain + offset.</summary>
    internal SampleType Calibrated(double gain, double offset, string path) =>
        double.IsNormal(gain) && double.IsFinite(offset / gain)
            ? this with
            {
                Calibration = (-offset / gain, gain),
            }
            : throw new InvalidDataException(
                $"{path} is damaged: its vertical scale is {gain} and its offset {offset}."
            );

    /// <summary>Converts, and may reorder <paramref name="bytes"/>.</summary>
    internal void Decode(Span<byte> bytes, Span<float> values)
    {
        ReverseByteOrder(IsBigEndian == BitConverter.IsLittleEndian ? bytes : []);
        (double zero, double gain) = Mapping();
        NumberDecoder.ToFloats(Number, bytes, values, zero, gain);
    }

    /// <summary>The same, in double precision.</summary>
    internal void Decode(Span<byte> bytes, Span<double> values)
    {
        ReverseByteOrder(IsBigEndian == BitConverter.IsLittleEndian ? bytes : []);
        (double zero, double gain) = Mapping();
        NumberDecoder.OneByOne(Number, bytes, values, zero, gain);
    }

    private (double Zero, double Gain) Mapping()
    {
        if (Calibration is not null || !IsInteger || !IsScaled)
        {
            return Calibration ?? (0, 1);
        }

        (double least, double most) = Codes;
        return ((least + most + 1) / 2, 2 / (most - least + 1));
    }

    internal void ReverseByteOrder(Span<byte> bytes)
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
