using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace FsoLink.Captures.Binary;

/// <summary>Turns stored numbers in the machine's byte order into (number - zero) * gain.</summary>
internal static class NumberDecoder
{
    public static void ToFloats(string number, ReadOnlySpan<byte> bytes, Span<float> values, double zero, double gain)
    {
        ReadOnlySpan<Vector<byte>> stored = MemoryMarshal.Cast<byte, Vector<byte>>(bytes);
        Span<Vector<float>> result = MemoryMarshal.Cast<float, Vector<float>>(values);
        var line = new Line(zero, gain);
        int read = 0;
        int written = 0;
        for (; number == "f32" && read < stored.Length; read++)
        {
            result[written++] = line.At(stored[read].As<byte, float>());
        }

        for (bool isPlain = number == "f64" && zero == 0 && gain == 1; isPlain && read + 1 < stored.Length; read += 2)
        {
            result[written++] = Vector.Narrow(stored[read].As<byte, double>(), stored[read + 1].As<byte, double>());
        }

        for (bool isWord = number == "i16"; isWord && read < stored.Length; read++, written += 2)
        {
            line.Store(stored[read].As<byte, short>(), result, written);
        }

        for (bool isByte = number == "i8"; isByte && read < stored.Length; read++, written += 4)
        {
            Vector.Widen(stored[read].As<byte, sbyte>(), out Vector<short> low, out Vector<short> high);
            line.Store(low, result, written);
            line.Store(high, result, written + 2);
        }

        OneByOne(number, bytes[(read * Vector<byte>.Count)..], values[(written * Vector<float>.Count)..], zero, gain);
    }

    public static void OneByOne<TValue>(
        string number,
        ReadOnlySpan<byte> bytes,
        Span<TValue> values,
        double zero,
        double gain
    )
        where TValue : INumberBase<TValue>
    {
        switch (number)
        {
            case "f16":
                Map<Half, TValue>(bytes, values, zero, gain);
                break;
            case "f32":
                Map<float, TValue>(bytes, values, zero, gain);
                break;
            case "f64":
                Map<double, TValue>(bytes, values, zero, gain);
                break;
            case "i64":
                Map<long, TValue>(bytes, values, zero, gain);
                break;
            case "u64":
                Map<ulong, TValue>(bytes, values, zero, gain);
                break;
            case "i32":
                Map<int, TValue>(bytes, values, zero, gain);
                break;
            case "u32":
                Map<uint, TValue>(bytes, values, zero, gain);
                break;
            case "i16":
                Map<short, TValue>(bytes, values, zero, gain);
                break;
            case "u16":
                Map<ushort, TValue>(bytes, values, zero, gain);
                break;
            case "i8":
                Map<sbyte, TValue>(bytes, values, zero, gain);
                break;
            case "u8":
                Map<byte, TValue>(bytes, values, zero, gain);
                break;
            default:
                for (int i = 0; i < bytes.Length; i += 3)
                {
                    int code = bytes[i] | bytes[i + 1] << 8 | (sbyte)bytes[i + 2] << 16;
                    values[i / 3] = TValue.CreateTruncating((code - zero) * gain);
                }

                break;
        }
    }

    private static void Map<TStored, TValue>(ReadOnlySpan<byte> bytes, Span<TValue> values, double zero, double gain)
        where TStored : struct, INumberBase<TStored>
        where TValue : INumberBase<TValue>
    {
        ReadOnlySpan<TStored> numbers = MemoryMarshal.Cast<byte, TStored>(bytes);
        for (int i = 0; i < numbers.Length; i++)
        {
            values[i] = TValue.CreateTruncating((double.CreateTruncating(numbers[i]) - zero) * gain);
        }
    }

    // The zero is held in two floats, so that a small signal on a large offset keeps its digits.
    private readonly struct Line(double zero, double gain)
    {
        private readonly Vector<float> _zero = new((float)zero);
        private readonly Vector<float> _restOfZero = new((float)(zero - (float)zero));
        private readonly Vector<float> _gain = new((float)gain);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector<float> At(Vector<float> numbers) => (numbers - _zero - _restOfZero) * _gain;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Store(Vector<short> codes, Span<Vector<float>> result, int place)
        {
            Vector.Widen(codes, out Vector<int> low, out Vector<int> high);
            result[place] = At(Vector.ConvertToSingle(low));
            result[place + 1] = At(Vector.ConvertToSingle(high));
        }
    }
}
