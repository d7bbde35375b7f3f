using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using FsoLink.Coding.Bytes;

namespace FsoLink.Coding.Polar;

/// <summary>
/// The steps of <see cref="BatchedScDecoder"/>. An LLR takes a byte of its lane, and eight decided bits share one.
/// Sizes are eight or more.
/// </summary>
internal static unsafe class BatchedNodes
{
    public const sbyte Largest = sbyte.MaxValue;

    // -128 has no negative, so it is kept out.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<sbyte> Add(Vector<sbyte> a, Vector<sbyte> b) =>
        Vector.Max(Vector.AddSaturate(a, b), new Vector<sbyte>(-Largest));

    /// <summary>The sign of the product times the least magnitude.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<sbyte> Check(Vector<sbyte> a, Vector<sbyte> b) =>
        Vector.Max(Vector.Min(a, b), -Vector.Max(a, b));

    /// <summary>The bit node, for bit <paramref name="index"/> of each lane's byte.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<sbyte> Sum(Vector<sbyte> first, Vector<sbyte> second, Vector<sbyte> bits, int index) =>
        Add(ByteLlrs.WithSign(first, ShiftUp(bits, 7 - index)), second);

    /// <summary>There is no shift of bytes, so what leaves one lane enters the low bits of the next.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<sbyte> ShiftUp(Vector<sbyte> bits, int places) =>
        (Vector<sbyte>)((Vector<ushort>)bits << places);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<sbyte> Signs(Vector<sbyte> a, Vector<sbyte> b, Vector<sbyte> c, Vector<sbyte> d) =>
        Append(Append(Append(Append(default, d), c), b), a);

    /// <summary>The bit for the place of the first of the least.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<sbyte> FirstLeast(Vector<sbyte> a, Vector<sbyte> b, Vector<sbyte> c, Vector<sbyte> d) =>
        Vector.ConditionalSelect(
            Vector.LessThan(Vector.Min(c, d), Vector.Min(a, b)),
            Vector.ConditionalSelect(Vector.LessThan(d, c), new(8), new Vector<sbyte>(4)),
            Vector<sbyte>.One - Vector.LessThan(b, a)
        );

    /// <summary>Moves the bits up, and puts the LLRs' decisions below them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<sbyte> Append(Vector<sbyte> bits, Vector<sbyte> llrs) =>
        bits + bits - Vector.LessThan(llrs, default);

    /// <summary>Adds a node's two halves, which may have any size.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Sums(Vector<sbyte>* llrs, nint half, Vector<sbyte>* sums)
    {
        if (WideBatchedNodes.IsSupported && half >= 8)
        {
            WideBatchedNodes.Sums((Vector512<sbyte>*)llrs, half / 2, (Vector512<sbyte>*)sums);
            return;
        }

        for (nint i = 0; i < half; i++)
        {
            sums[i] = Add(llrs[i], llrs[half + i]);
        }
    }

    public static void Repetition(Vector<sbyte>* llrs, nint size, Vector<sbyte>* bits)
    {
        Debug.Assert(size >= 8 && size % 8 == 0);
        for (nint half = size / 2; half > 0; half /= 2)
        {
            Sums(llrs, half, llrs);
        }

        Vector<sbyte> bit = Vector.LessThan(llrs[0], default);
        for (nint i = 0; i < size / 8; i++)
        {
            bits[i] = bit;
        }
    }

    // Where the parity is odd, the first of the least reliable bits is flipped.
    public static void SingleParity(Vector<sbyte>* llrs, nint size, Vector<sbyte>* bits)
    {
        Debug.Assert(size >= 8 && size % 8 == 0);
        Vector<sbyte> least = new(Largest);
        Vector<sbyte> parity = default;
        for (nint i = 0; i < size; i += 2)
        {
            least = Vector.Min(least, Vector.Min(Vector.Abs(llrs[i]), Vector.Abs(llrs[i + 1])));
            parity = parity ^ llrs[i] ^ llrs[i + 1];
        }

        Vector<sbyte> unflipped = Vector.LessThan(parity, default);
        for (Vector<sbyte>* end = llrs + size; llrs < end; llrs += 8)
        {
            Vector<sbyte> signs = default;
            Vector<sbyte> weakest = default;
            for (nint i = 7; i >= 0; i--)
            {
                signs = Append(signs, llrs[i]);
                weakest = weakest + weakest - Vector.Equals(Vector.Abs(llrs[i]), least);
            }

            *bits++ = signs ^ (weakest & -weakest & unflipped);
            unflipped &= Vector.Equals(weakest, default);
        }
    }

    public static void Free(Vector<sbyte>* llrs, nint size, Vector<sbyte>* bits)
    {
        Debug.Assert(size >= 8 && size % 8 == 0);
        for (Vector<sbyte>* end = llrs + size; llrs < end; llrs += 8)
        {
            *bits++ = Signs(llrs[0], llrs[1], llrs[2], llrs[3]) | ShiftUp(Signs(llrs[4], llrs[5], llrs[6], llrs[7]), 4);
        }
    }

    // A child's LLRs lie just before its parent's two halves.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void CheckNodes(Vector<sbyte>* child, nint half)
    {
        Debug.Assert(half % 8 == 0);
        if (WideBatchedNodes.IsSupported)
        {
            WideBatchedNodes.CheckNodes((Vector512<sbyte>*)child, half / 2);
            return;
        }

        for (
            Vector<sbyte>* end = child + half, first = end, second = end + half;
            child < end;
            child += 4, first += 4, second += 4
        )
        {
            child[0] = Check(first[0], second[0]);
            child[1] = Check(first[1], second[1]);
            child[2] = Check(first[2], second[2]);
            child[3] = Check(first[3], second[3]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void BitNodes(Vector<sbyte>* child, nint half, Vector<sbyte>* leftBits)
    {
        Debug.Assert(half % 8 == 0);
        if (WideBatchedNodes.IsSupported)
        {
            WideBatchedNodes.BitNodes((Vector512<sbyte>*)child, half / 2, (Vector256<sbyte>*)leftBits);
            return;
        }

        for (
            Vector<sbyte>* end = child + half, first = end, second = end + half;
            child < end;
            child += 8, first += 8, second += 8
        )
        {
            Vector<sbyte> bits = *leftBits++;
            child[0] = Sum(first[0], second[0], bits, 0);
            child[1] = Sum(first[1], second[1], bits, 1);
            child[2] = Sum(first[2], second[2], bits, 2);
            child[3] = Sum(first[3], second[3], bits, 3);
            child[4] = Sum(first[4], second[4], bits, 4);
            child[5] = Sum(first[5], second[5], bits, 5);
            child[6] = Sum(first[6], second[6], bits, 6);
            child[7] = Sum(first[7], second[7], bits, 7);
        }
    }
}
