using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace FsoLink.Modem.Schemes.Pam;

/// <summary>
/// The table of <see cref="BinarySearch"/> with AVX-512, two columns in each vector. All the columns' bests then stay
/// in registers. Every word gets the same sum.
/// </summary>
internal static unsafe class WideBinarySearch
{
    private const int Rows = 16;

    public static bool IsSupported => Vector512.IsHardwareAccelerated && Vector<float>.Count == Vector256<float>.Count;

    /// <summary>Leaves each row's best in the high table, and each column's in its own.</summary>
    public static void TryAll(
        Vector<float>* low,
        Vector<float>* high,
        Vector<float>* by45,
        Vector<float>* by67,
        Vector<float>* columns
    )
    {
        var lows = (Vector512<float>*)low;
        Four first = new();
        Four second = new();
        Four third = new();
        Four fourth = new();
        for (int row = 0; row < Rows; row++)
        {
            Vector<float>* a = by45 + (row & 3);
            Vector<float>* b = by67 + (row >> 2);
            Vector<float> c0 = a[0] + b[0];
            Vector<float> c1 = a[4] + b[4];
            Vector<float> c2 = a[8] + b[8];
            Vector<float> c3 = a[12] + b[12];
            Vector512<float> added = Join(c0 + c1, c1 - c0);
            Vector512<float> subtracted = Join(c1 - c0, c0 + c1);
            Vector512<float> upperSum = Join(c2 + c3, c2 + c3);
            Vector512<float> upperDifference = Join(c3 - c2, c3 - c2);
            Vector512<float> own = Join(high[row], high[row]);
            Vector512<float> best = Vector512.MaxNative(
                Vector512.MaxNative(
                    first.Try(own + upperSum, added, subtracted, lows),
                    second.Try(own + upperDifference, added, subtracted, lows + 2)
                ),
                Vector512.MaxNative(
                    third.Try(own - upperDifference, added, subtracted, lows + 4),
                    fourth.Try(own - upperSum, added, subtracted, lows + 6)
                )
            );
            high[row] = Vector256.MaxNative(best.GetLower(), best.GetUpper()).AsVector();
        }

        first.Store(columns);
        second.Store(columns + 4);
        third.Store(columns + 8);
        fourth.Store(columns + 12);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<float> Join(Vector<float> lower, Vector<float> upper) =>
        lower.AsVector256().ToVector512Unsafe().WithUpper(upper.AsVector256());

    /// <summary>The best so far of four columns.</summary>
    [method: MethodImpl(MethodImplOptions.AggressiveInlining)]
    private struct Four()
    {
        private Vector512<float> _lower = Vector512.Create(float.MinValue);
        private Vector512<float> _upper = Vector512.Create(float.MinValue);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector512<float> Try(
            Vector512<float> rest,
            Vector512<float> added,
            Vector512<float> subtracted,
            Vector512<float>* low
        )
        {
            Vector512<float> lower = rest + added + low[0];
            Vector512<float> upper = rest - subtracted + low[1];
            _lower = Vector512.MaxNative(lower, _lower);
            _upper = Vector512.MaxNative(upper, _upper);
            return Vector512.MaxNative(lower, upper);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly void Store(Vector<float>* columns)
        {
            _lower.Store((float*)columns);
            _upper.Store((float*)(columns + 2));
        }
    }
}
