using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace FsoLink.Dsp;

/// <summary>Moves between signals that lie one after another and signals that lie side by side in the lanes.</summary>
[Experimental("FsoLinkInternal")]
public static class Transpose
{
    public const int Tile = 8;

    /// <summary>
    /// destination[to[j] + i] = source[from[i] + j], for i and j below 8. The caller vouches for the bounds.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Tile8(ref float source, ReadOnlySpan<int> from, ref float destination, ReadOnlySpan<int> to)
    {
        Debug.Assert(from.Length >= Tile && to.Length >= Tile);
        ref int rows = ref MemoryMarshal.GetReference(from);
        ref int columns = ref MemoryMarshal.GetReference(to);
        for (int half = 0; half < Tile; half += 4)
        {
            ref float start = ref Unsafe.Add(ref source, half);
            Vector256<float> a = Pair(ref start, ref rows, 0);
            Vector256<float> b = Pair(ref start, ref rows, 1);
            Vector256<float> c = Pair(ref start, ref rows, 2);
            Vector256<float> d = Pair(ref start, ref rows, 3);
            (a, b, c, d) = Squares(a, b, c, d);
            a.StoreUnsafe(ref destination, (nuint)Unsafe.Add(ref columns, half));
            b.StoreUnsafe(ref destination, (nuint)Unsafe.Add(ref columns, half + 1));
            c.StoreUnsafe(ref destination, (nuint)Unsafe.Add(ref columns, half + 2));
            d.StoreUnsafe(ref destination, (nuint)Unsafe.Add(ref columns, half + 3));
        }
    }

    /// <summary>
    /// Puts eight signals side by side, with the even samples in one plane and the odd in the next:
    /// destination[n % 2 * plane + n / 2 * stride + i] = source[starts[i] + n], for n below a multiple of four.
    /// </summary>
    public static unsafe void StackPairs(
        ReadOnlySpan<float> source,
        ReadOnlySpan<int> starts,
        int length,
        Span<float> destination,
        int plane,
        int stride
    )
    {
        Debug.Assert(length % 4 == 0);
        fixed (float* first = destination[..(plane + (length / 2 - 1) * stride + Tile)])
        fixed (
            float* s0 = source.Slice(starts[0], length),
                s1 = source.Slice(starts[1], length)
        )
        fixed (
            float* s2 = source.Slice(starts[2], length),
                s3 = source.Slice(starts[3], length)
        )
        fixed (
            float* s4 = source.Slice(starts[4], length),
                s5 = source.Slice(starts[5], length)
        )
        fixed (
            float* s6 = source.Slice(starts[6], length),
                s7 = source.Slice(starts[7], length)
        )
        {
            float* even = first;
            for (nint n = 0, end = length, step = stride, odd = plane; n < end; n += 4, even += 2 * step)
            {
                Vector256<float> a = Vector128.Load(s0 + n).ToVector256Unsafe().WithUpper(Vector128.Load(s4 + n));
                Vector256<float> b = Vector128.Load(s1 + n).ToVector256Unsafe().WithUpper(Vector128.Load(s5 + n));
                Vector256<float> c = Vector128.Load(s2 + n).ToVector256Unsafe().WithUpper(Vector128.Load(s6 + n));
                Vector256<float> d = Vector128.Load(s3 + n).ToVector256Unsafe().WithUpper(Vector128.Load(s7 + n));
                (a, b, c, d) = Squares(a, b, c, d);
                a.Store(even);
                b.Store(even + odd);
                c.Store(even + step);
                d.Store(even + step + odd);
            }
        }
    }

    // Transposes the square of four by four in each half of the vectors.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Vector256<float>, Vector256<float>, Vector256<float>, Vector256<float>) Squares(
        Vector256<float> a,
        Vector256<float> b,
        Vector256<float> c,
        Vector256<float> d
    )
    {
        if (!Avx.IsSupported)
        {
            return (Column(a, b, c, d, 0), Column(a, b, c, d, 1), Column(a, b, c, d, 2), Column(a, b, c, d, 3));
        }

        Vector256<float> lowAb = Avx.UnpackLow(a, b);
        Vector256<float> highAb = Avx.UnpackHigh(a, b);
        Vector256<float> lowCd = Avx.UnpackLow(c, d);
        Vector256<float> highCd = Avx.UnpackHigh(c, d);
        return (
            Avx.Shuffle(lowAb, lowCd, 0x44),
            Avx.Shuffle(lowAb, lowCd, 0xEE),
            Avx.Shuffle(highAb, highCd, 0x44),
            Avx.Shuffle(highAb, highCd, 0xEE)
        );
    }

    private static Vector256<float> Column(
        Vector256<float> a,
        Vector256<float> b,
        Vector256<float> c,
        Vector256<float> d,
        int i
    ) => Vector256.Create(a[i], b[i], c[i], d[i], a[i + 4], b[i + 4], c[i + 4], d[i + 4]);

    // Four values of a row, and beside them four of the row four further on.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Pair(ref float source, ref int rows, int row) =>
        Vector256.Create(
            Vector128.LoadUnsafe(ref source, (nuint)Unsafe.Add(ref rows, row)),
            Vector128.LoadUnsafe(ref source, (nuint)Unsafe.Add(ref rows, row + 4))
        );
}
