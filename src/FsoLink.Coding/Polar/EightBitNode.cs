using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace FsoLink.Coding.Polar;

/// <summary>
/// A node of eight bits whose halves are both leaves, in registers and with no branch on the data. Most of a tree's
/// steps are these.
/// </summary>
internal static unsafe class EightBitNode
{
    public const int Size = 8;

    private static Vector128<int> Signs => Vector128.Create(PolarKernels.SignBit);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Decode(float* llrs, PolarNode left, PolarNode right, int* bits)
    {
        Debug.Assert(left != PolarNode.Split && right != PolarNode.Split, "Both halves are leaves.");
        Vector128<int> first = Vector128.Load((int*)llrs);
        Vector128<int> second = Vector128.Load((int*)llrs + 4);
        Vector128<int> leftBits = Leaf(
            left,
            Vector128.Min(Vector128.AndNot(first, Signs), Vector128.AndNot(second, Signs)) | (first ^ second) & Signs
        );
        Vector128<int> rightBits = Leaf(right, ((first ^ leftBits).AsSingle() + second.AsSingle()).AsInt32());
        Vector256.Create(leftBits ^ rightBits, rightBits).Store(bits);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<int> Leaf(PolarNode kind, Vector128<int> llrs)
    {
        if (kind == PolarNode.Repetition)
        {
            Vector128<float> pairs = llrs.AsSingle() + Neighbours(llrs).AsSingle();
            return (pairs + Opposites(pairs.AsInt32()).AsSingle()).AsInt32() & Signs;
        }

        if (kind != PolarNode.SingleParity)
        {
            return kind == PolarNode.Free ? llrs & Signs : default;
        }

        // The position takes the place of a magnitude's last two bits, so that exactly one is the least.
        Vector128<int> ranked = llrs & Vector128.Create(PolarKernels.MagnitudeBits - 3) | Vector128<int>.Indices;
        Vector128<int> least = Vector128.Min(ranked, Neighbours(ranked));
        Vector128<int> parity = llrs ^ Neighbours(llrs);
        return (llrs ^ (parity ^ Opposites(parity)) & Vector128.Equals(ranked, Vector128.Min(least, Opposites(least))))
            & Signs;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<int> Neighbours(Vector128<int> values) =>
        Vector128.Shuffle(values, Vector128.Create(1, 0, 3, 2));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<int> Opposites(Vector128<int> values) =>
        Vector128.Shuffle(values, Vector128.Create(2, 3, 0, 1));
}
