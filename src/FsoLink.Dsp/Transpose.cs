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
        if (!Avx.IsSupported)
        {
            for (int cell = 0; cell < Tile * Tile; cell++)
            {
                Unsafe.Add(ref destination, Unsafe.Add(ref columns, cell % Tile) + cell / Tile) = Unsafe.Add(
                    ref source,
                    Unsafe.Add(ref rows, cell / Tile) + cell % Tile
                );
            }

            return;
        }

        for (int half = 0; half < Tile; half += 4)
        {
            ref float start = ref Unsafe.Add(ref source, half);
            Vector256<float> a = Pair(ref start, ref rows, 0);
            Vector256<float> b = Pair(ref start, ref rows, 1);
            Vector256<float> c = Pair(ref start, ref rows, 2);
            Vector256<float> d = Pair(ref start, ref rows, 3);
            Vector256<float> lowAb = Avx.UnpackLow(a, b);
            Vector256<float> highAb = Avx.UnpackHigh(a, b);
            Vector256<float> lowCd = Avx.UnpackLow(c, d);
            Vector256<float> highCd = Avx.UnpackHigh(c, d);
            Avx.Shuffle(lowAb, lowCd, 0x44).StoreUnsafe(ref destination, (nuint)Unsafe.Add(ref columns, half));
            Avx.Shuffle(lowAb, lowCd, 0xEE).StoreUnsafe(ref destination, (nuint)Unsafe.Add(ref columns, half + 1));
            Avx.Shuffle(highAb, highCd, 0x44).StoreUnsafe(ref destination, (nuint)Unsafe.Add(ref columns, half + 2));
            Avx.Shuffle(highAb, highCd, 0xEE).StoreUnsafe(ref destination, (nuint)Unsafe.Add(ref columns, half + 3));
        }
    }

    // Four values of a row, and beside them four of the row four further on.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Pair(ref float source, ref int rows, int row) =>
        Vector256.Create(
            Vector128.LoadUnsafe(ref source, (nuint)Unsafe.Add(ref rows, row)),
            Vector128.LoadUnsafe(ref source, (nuint)Unsafe.Add(ref rows, row + 4))
        );
}
