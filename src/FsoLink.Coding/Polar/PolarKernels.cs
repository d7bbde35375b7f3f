using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace FsoLink.Coding.Polar;

/// <summary>
/// The steps of min-sum successive cancellation. Sizes are powers of two. A decided bit is held as a float's sign bit
/// alone, so applying it to an LLR is one XOR. Magnitudes are compared as integers, which order as finite floats do.
/// </summary>
internal static unsafe class PolarKernels
{
    public const int SignBit = int.MinValue;
    public const int MagnitudeBits = int.MaxValue;

    private interface IOperator
    {
        static abstract Vector512<int> Apply(Vector512<int> a, Vector512<int> b, Vector512<int> bits);

        static abstract Vector<int> Apply(Vector<int> a, Vector<int> b, Vector<int> bits);

        static abstract Vector128<int> Apply(Vector128<int> a, Vector128<int> b, Vector128<int> bits);

        static abstract int Apply(int a, int b, int bits);
    }

    /// <summary>The left child's LLRs: sign(a) sign(b) min(|a|, |b|) over the parent's two halves.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void CheckNode(float* parent, int half, float* child) =>
        Map<MinSum>((int*)parent, (int*)parent + half, (int*)parent, half, (int*)child);

    /// <summary>The right child's LLRs: b + a, or b - a where the left child decided 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void BitNode(float* parent, int* leftBits, int half, float* child) =>
        Map<SignedSum>((int*)parent, (int*)parent + half, leftBits, half, (int*)child);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Xor(int* a, int* b, int size, int* destination) => Map<ExclusiveOr>(a, b, a, size, destination);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Copy(int* source, int size, int* destination) =>
        Map<Identity>(source, source, source, size, destination);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Decide(float* llrs, int size, int* bits) =>
        Map<Sign>((int*)llrs, (int*)llrs, (int*)llrs, size, bits);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Fill(int bit, int size, int* bits)
    {
        // As wide as the loads that follow, which would otherwise wait for the stores to finish.
        int i = 0;
        for (; i + Vector512<int>.Count <= size; i += Vector512<int>.Count)
        {
            Vector512.Create(bit).Store(bits + i);
        }

        for (; i + Vector128<int>.Count <= size; i += Vector128<int>.Count)
        {
            Vector128.Create(bit).Store(bits + i);
        }

        for (; i < size; i++)
        {
            bits[i] = bit;
        }
    }

    /// <summary>The sum of the LLRs, and of their magnitudes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Sum(float* llrs, int size, out float magnitude)
    {
        if (size < Vector128<float>.Count)
        {
            float second = size == 2 ? llrs[1] : 0;
            magnitude = MathF.Abs(llrs[0]) + MathF.Abs(second);
            return llrs[0] + second;
        }

        Vector128<float> sum = default;
        Vector128<float> magnitudes = default;
        for (int i = 0; i < size; i += Vector128<float>.Count)
        {
            Vector128<float> values = Vector128.Load(llrs + i);
            sum += values;
            magnitudes += Vector128.Abs(values);
        }

        magnitude = Vector128.Sum(magnitudes);
        return Vector128.Sum(sum);
    }

    /// <summary>Whether an odd number of at least four LLRs is negative.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool HasOddParity(float* llrs, int size)
    {
        Debug.Assert(size >= 4 && size % 4 == 0);
        Vector128<float> parity = default;
        for (int i = 0; i < size; i += Vector128<float>.Count)
        {
            parity ^= Vector128.Load(llrs + i);
        }

        return (BitOperations.PopCount(parity.ExtractMostSignificantBits()) & 1) != 0;
    }

    /// <summary>The first position of the smallest magnitude.</summary>
    public static int LeastReliable(float* llrs, int size)
    {
        Debug.Assert(BitOperations.IsPow2(size));
        int* values = (int*)llrs;
        if (size < Vector128<int>.Count)
        {
            return size == 2 && (values[1] & MagnitudeBits) < (values[0] & MagnitudeBits) ? 1 : 0;
        }

        Vector128<int> mask = Vector128.Create(MagnitudeBits);
        Vector128<int> least = mask;
        for (int i = 0; i < size; i += Vector128<int>.Count)
        {
            least = Vector128.Min(least, Vector128.Load(values + i) & mask);
        }

        least = Vector128.Min(least, Vector128.Shuffle(least, Vector128.Create(2, 3, 0, 1)));
        least = Vector128.Min(least, Vector128.Shuffle(least, Vector128.Create(1, 0, 3, 2)));
        for (int i = 0; ; i += Vector128<int>.Count)
        {
            uint matches = Vector128.Equals(Vector128.Load(values + i) & mask, least).ExtractMostSignificantBits();
            if (matches != 0)
            {
                return i + BitOperations.TrailingZeroCount(matches);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Map<TOperator>(int* a, int* b, int* bits, nint size, int* destination)
        where TOperator : struct, IOperator
    {
        Debug.Assert(BitOperations.IsPow2(size), "No tail is handled.");
        if (Vector512.IsHardwareAccelerated && size >= Vector512<int>.Count)
        {
            for (nint i = 0; i < size; i += Vector512<int>.Count)
            {
                TOperator
                    .Apply(Vector512.Load(a + i), Vector512.Load(b + i), Vector512.Load(bits + i))
                    .Store(destination + i);
            }
        }
        else if (size >= Vector<int>.Count)
        {
            for (nint i = 0; i < size; i += Vector<int>.Count)
            {
                TOperator.Apply(Vector.Load(a + i), Vector.Load(b + i), Vector.Load(bits + i)).Store(destination + i);
            }
        }
        else if (size >= Vector128<int>.Count)
        {
            for (nint i = 0; i < size; i += Vector128<int>.Count)
            {
                TOperator
                    .Apply(Vector128.Load(a + i), Vector128.Load(b + i), Vector128.Load(bits + i))
                    .Store(destination + i);
            }
        }
        else
        {
            for (nint i = 0; i < size; i++)
            {
                destination[i] = TOperator.Apply(a[i], b[i], bits[i]);
            }
        }
    }

    private readonly struct MinSum : IOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector512<int> Apply(Vector512<int> a, Vector512<int> b, Vector512<int> bits) =>
            Vector512.Min(a & Vector512.Create(MagnitudeBits), b & Vector512.Create(MagnitudeBits))
            | (a ^ b) & Vector512.Create(SignBit);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<int> Apply(Vector<int> a, Vector<int> b, Vector<int> bits) =>
            Vector.Min(a & new Vector<int>(MagnitudeBits), b & new Vector<int>(MagnitudeBits))
            | (a ^ b) & new Vector<int>(SignBit);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector128<int> Apply(Vector128<int> a, Vector128<int> b, Vector128<int> bits) =>
            Vector128.Min(a & Vector128.Create(MagnitudeBits), b & Vector128.Create(MagnitudeBits))
            | (a ^ b) & Vector128.Create(SignBit);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static int Apply(int a, int b, int bits) =>
            Apply(Vector128.CreateScalarUnsafe(a), Vector128.CreateScalarUnsafe(b), default).ToScalar();
    }

    private readonly struct SignedSum : IOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector512<int> Apply(Vector512<int> a, Vector512<int> b, Vector512<int> bits) =>
            ((a ^ bits).AsSingle() + b.AsSingle()).AsInt32();

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<int> Apply(Vector<int> a, Vector<int> b, Vector<int> bits) =>
            Vector.AsVectorInt32(Vector.AsVectorSingle(a ^ bits) + Vector.AsVectorSingle(b));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector128<int> Apply(Vector128<int> a, Vector128<int> b, Vector128<int> bits) =>
            ((a ^ bits).AsSingle() + b.AsSingle()).AsInt32();

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static int Apply(int a, int b, int bits) =>
            BitConverter.SingleToInt32Bits(
                BitConverter.Int32BitsToSingle(a ^ bits) + BitConverter.Int32BitsToSingle(b)
            );
    }

    private readonly struct ExclusiveOr : IOperator
    {
        public static Vector512<int> Apply(Vector512<int> a, Vector512<int> b, Vector512<int> bits) => a ^ b;

        public static Vector<int> Apply(Vector<int> a, Vector<int> b, Vector<int> bits) => a ^ b;

        public static Vector128<int> Apply(Vector128<int> a, Vector128<int> b, Vector128<int> bits) => a ^ b;

        public static int Apply(int a, int b, int bits) => a ^ b;
    }

    private readonly struct Identity : IOperator
    {
        public static Vector512<int> Apply(Vector512<int> a, Vector512<int> b, Vector512<int> bits) => a;

        public static Vector<int> Apply(Vector<int> a, Vector<int> b, Vector<int> bits) => a;

        public static Vector128<int> Apply(Vector128<int> a, Vector128<int> b, Vector128<int> bits) => a;

        public static int Apply(int a, int b, int bits) => a;
    }

    private readonly struct Sign : IOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector512<int> Apply(Vector512<int> a, Vector512<int> b, Vector512<int> bits) =>
            a & Vector512.Create(SignBit);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<int> Apply(Vector<int> a, Vector<int> b, Vector<int> bits) => a & new Vector<int>(SignBit);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector128<int> Apply(Vector128<int> a, Vector128<int> b, Vector128<int> bits) =>
            a & Vector128.Create(SignBit);

        public static int Apply(int a, int b, int bits) => a & SignBit;
    }
}
