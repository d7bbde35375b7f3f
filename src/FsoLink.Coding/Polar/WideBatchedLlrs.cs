using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace FsoLink.Coding.Polar;

/// <summary>What <see cref="BatchedLlrs"/> does for 32 lanes, with AVX-512: sixteen positions at a time.</summary>
internal static unsafe class WideBatchedLlrs
{
    private const int Positions = 16;
    private const int CodewordsPerGroup = 4;
    private const int Groups = 8;

    public static void Load(float* llrs, int length, int codewords, Vector512<sbyte>* lanes)
    {
        Debug.Assert(length % Positions == 0 && codewords is >= 1 and <= Groups * CodewordsPerGroup);
        float* scales = stackalloc float[Groups * CodewordsPerGroup];
        for (int codeword = 0; codeword < codewords; codeword++)
        {
            scales[codeword] = BatchedLlrs.StepsPerUnit(new ReadOnlySpan<float>(llrs + codeword * length, length));
        }

        for (int first = 0; first < codewords; first += CodewordsPerGroup)
        {
            LoadGroup(
                llrs + first * length,
                scales + first,
                length,
                codewords - first,
                lanes + first / CodewordsPerGroup
            );
        }

        Transpose((Vector512<int>*)lanes, length / Positions);
    }

    // Each 32-bit word takes one position of four codewords.
    private static void LoadGroup(float* llrs, float* scales, int length, int codewords, Vector512<sbyte>* rows)
    {
        float* b = llrs + Math.Min(1, codewords - 1) * length;
        float* c = llrs + Math.Min(2, codewords - 1) * length;
        float* d = llrs + Math.Min(3, codewords - 1) * length;
        Vector512<float> scaleA = Vector512.Create(scales[0]);
        Vector512<float> scaleB = Vector512.Create(scales[1]);
        Vector512<float> scaleC = Vector512.Create(scales[2]);
        Vector512<float> scaleD = Vector512.Create(scales[3]);
        Vector512<sbyte> byPosition = Vector512.Create(
            Vector128.Create((sbyte)0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15)
        );
        for (nint i = 0; i < length; i += Positions, rows += Groups)
        {
            Vector512<sbyte> bytes = Avx512BW.PackSignedSaturate(
                Avx512BW.PackSignedSaturate(Round(llrs + i, scaleA), Round(b + i, scaleB)),
                Avx512BW.PackSignedSaturate(Round(c + i, scaleC), Round(d + i, scaleD))
            );
            *rows = Vector512.Max(Avx512BW.Shuffle(bytes, byPosition), Vector512.Create((sbyte)-BatchedNodes.Largest));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<int> Round(float* llrs, Vector512<float> scale) =>
        Avx512F.ConvertToVector512Int32(
            Vector512.MinNative(Vector512.Load(llrs) * scale, Vector512.Create((float)BatchedNodes.Largest))
        );

    // From eight groups of sixteen positions to sixteen positions of eight groups, by three perfect shuffles.
    private static void Transpose(Vector512<int>* rows, int squares)
    {
        for (Vector512<int>* end = rows + squares * Groups; rows < end; rows += Groups)
        {
            (Vector512<int> a, Vector512<int> b) = Interleave(rows[0], rows[4]);
            (Vector512<int> c, Vector512<int> d) = Interleave(rows[1], rows[5]);
            (Vector512<int> e, Vector512<int> f) = Interleave(rows[2], rows[6]);
            (Vector512<int> g, Vector512<int> h) = Interleave(rows[3], rows[7]);
            (a, e) = Interleave(a, e);
            (b, f) = Interleave(b, f);
            (c, g) = Interleave(c, g);
            (d, h) = Interleave(d, h);
            (rows[0], rows[1]) = Interleave(a, c);
            (rows[2], rows[3]) = Interleave(e, g);
            (rows[4], rows[5]) = Interleave(b, d);
            (rows[6], rows[7]) = Interleave(f, h);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Vector512<int> Low, Vector512<int> High) Interleave(Vector512<int> first, Vector512<int> second) =>
        (
            Avx512F.PermuteVar16x32x2(
                first,
                Vector512.Create(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23),
                second
            ),
            Avx512F.PermuteVar16x32x2(
                first,
                Vector512.Create(8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31),
                second
            )
        );
}
