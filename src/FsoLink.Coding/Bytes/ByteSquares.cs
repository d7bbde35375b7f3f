using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace FsoLink.Coding.Bytes;

/// <summary>Squares of 8 by 8 bytes, whose rows are the same 64-bit word of eight vectors in turn.</summary>
internal static unsafe class ByteSquares
{
    public const int Side = sizeof(ulong);

    public static void Transpose(Vector<ulong>* rows, int count)
    {
        Debug.Assert(count % Side == 0, "Only whole squares.");
        Vector<ulong> bytes = new(0x00FF00FF00FF00FF);
        Vector<ulong> pairs = new(0x0000FFFF0000FFFF);
        Vector<ulong> quads = new(0x00000000FFFFFFFF);
        for (Vector<ulong>* end = rows + count; rows < end; rows += Side)
        {
            Vector<ulong> a = rows[0];
            Vector<ulong> b = rows[1];
            Vector<ulong> c = rows[2];
            Vector<ulong> d = rows[3];
            Vector<ulong> e = rows[4];
            Vector<ulong> f = rows[5];
            Vector<ulong> g = rows[6];
            Vector<ulong> h = rows[7];
            Swap(ref a, ref b, 8, bytes);
            Swap(ref c, ref d, 8, bytes);
            Swap(ref e, ref f, 8, bytes);
            Swap(ref g, ref h, 8, bytes);
            Swap(ref a, ref c, 16, pairs);
            Swap(ref b, ref d, 16, pairs);
            Swap(ref e, ref g, 16, pairs);
            Swap(ref f, ref h, 16, pairs);
            Swap(ref a, ref e, 32, quads);
            Swap(ref b, ref f, 32, quads);
            Swap(ref c, ref g, 32, quads);
            Swap(ref d, ref h, 32, quads);
            rows[0] = a;
            rows[1] = b;
            rows[2] = c;
            rows[3] = d;
            rows[4] = e;
            rows[5] = f;
            rows[6] = g;
            rows[7] = h;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Swap(ref Vector<ulong> upper, ref Vector<ulong> lower, int shift, Vector<ulong> kept) =>
        (upper, lower) = (
            Vector.ConditionalSelect(kept, upper, lower << shift),
            Vector.ConditionalSelect(kept, upper >> shift, lower)
        );
}
