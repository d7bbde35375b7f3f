using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace FsoLink.Coding.Polar;

/// <summary>
/// The busiest of <see cref="BatchedNodes"/> with AVX-512, two positions at a time. Twice the codewords instead would
/// outgrow the first-level cache. Counts are of pairs of positions, and are multiples of four.
/// </summary>
internal static unsafe class WideBatchedNodes
{
    public static bool IsSupported
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Vector512.IsHardwareAccelerated && Avx512BW.IsSupported && Vector<sbyte>.Count == Vector256<sbyte>.Count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void CheckNodes(Vector512<sbyte>* child, nint count)
    {
        Vector512<sbyte>* first = child + count;
        Vector512<sbyte>* second = first + count;
        for (Vector512<sbyte>* end = first; child < end; child += 4, first += 4, second += 4)
        {
            child[0] = Check(first[0], second[0]);
            child[1] = Check(first[1], second[1]);
            child[2] = Check(first[2], second[2]);
            child[3] = Check(first[3], second[3]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void BitNodes(Vector512<sbyte>* child, nint count, Vector256<sbyte>* leftBits)
    {
        Vector512<sbyte>* first = child + count;
        Vector512<sbyte>* second = first + count;
        for (Vector512<sbyte>* end = first; child < end; child += 4, first += 4, second += 4)
        {
            // The signs are those of positions 6 and 7, and each shift brings up the two before.
            Vector256<sbyte> bits = *leftBits++;
            Vector512<ushort> signs = (bits + bits).ToVector512Unsafe().WithUpper(bits).AsUInt16();
            child[0] = Add(WithSign(first[0], (signs << 6).AsSByte()), second[0]);
            child[1] = Add(WithSign(first[1], (signs << 4).AsSByte()), second[1]);
            child[2] = Add(WithSign(first[2], (signs << 2).AsSByte()), second[2]);
            child[3] = Add(WithSign(first[3], signs.AsSByte()), second[3]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Sums(Vector512<sbyte>* first, nint count, Vector512<sbyte>* sums)
    {
        Vector512<sbyte>* second = first + count;
        for (Vector512<sbyte>* end = sums + count; sums < end; sums += 4, first += 4, second += 4)
        {
            sums[0] = Add(first[0], second[0]);
            sums[1] = Add(first[1], second[1]);
            sums[2] = Add(first[2], second[2]);
            sums[3] = Add(first[3], second[3]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<sbyte> Add(Vector512<sbyte> a, Vector512<sbyte> b) =>
        Vector512.Max(Avx512BW.AddSaturate(a, b), Vector512.Create((sbyte)-BatchedNodes.Largest));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<sbyte> WithSign(Vector512<sbyte> values, Vector512<sbyte> signs) =>
        Vector512.ConditionalSelect(Vector512.LessThan(signs, default), Vector512<sbyte>.Zero - values, values);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<sbyte> Check(Vector512<sbyte> a, Vector512<sbyte> b) =>
        Vector512.Max(Vector512.Min(a, b), Vector512<sbyte>.Zero - Vector512.Max(a, b));
}
