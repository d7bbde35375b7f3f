using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Sixteen = FsoLink.Coding.Polar.Halves<FsoLink.Coding.Polar.Halves<FsoLink.Coding.Polar.Quad>>;

namespace FsoLink.Coding.Polar;

/// <summary>Fast simplified successive cancellation of one codeword, in floats.</summary>
internal sealed unsafe class ScDecoder(PolarTree tree, int length)
{
    // The LLRs of the current node of size n lie at offset n; decided bits lie at their place in the codeword.
    private readonly PinnedBuffer<float> _llrs = new(length);
    private readonly PinnedBuffer<int> _bits = new(length);

    public void Decode(ReadOnlySpan<float> channelLlrs, Span<ulong> codeword)
    {
        Debug.Assert(length >= Sixteen.Size && int.IsPow2(length));
        fixed (PolarNode* kinds = tree.Nodes)
        fixed (float* channel = channelLlrs[..length])
        {
            DecodeNode(kinds, 1, length, channel, _llrs.Start + length / 2, _bits.Start);
        }

        PackedBits.FromSigns(new ReadOnlySpan<float>(_bits.Start, length), codeword);
        GC.KeepAlive(this);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void DecodeNode(PolarNode* tree, int node, int size, float* llrs, float* child, int* bits)
    {
        if (tree[node] != PolarNode.Split)
        {
            DecodeLeaf(tree[node], size, llrs, bits);
        }
        else if (size > 2 * Sixteen.Size)
        {
            DecodeChildren(tree, node, size / 2, llrs, child, bits);
        }
        else if (size > Sixteen.Size)
        {
            DecodeThirtyTwo(tree, node, llrs, bits);
        }
        else
        {
            DecodeSixteen(tree, node, llrs, bits);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void DecodeChildren(PolarNode* tree, int node, int half, float* llrs, float* child, int* bits)
    {
        if (tree[2 * node] != PolarNode.Frozen)
        {
            PolarKernels.CheckNode(llrs, half, child);
        }

        DecodeNode(tree, 2 * node, half, child, child - half / 2, bits);
        PolarKernels.BitNode(llrs, bits, half, child);
        DecodeNode(tree, 2 * node + 1, half, child, child - half / 2, bits + half);
        PolarKernels.Xor(bits, bits + half, half, bits);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void DecodeLeaf(PolarNode kind, int size, float* llrs, int* bits)
    {
        if (kind is PolarNode.Frozen or PolarNode.Repetition)
        {
            float sum = kind == PolarNode.Frozen ? 0 : PolarKernels.Sum(llrs, size, out _);
            PolarKernels.Fill(BitConverter.SingleToInt32Bits(sum) & PolarKernels.SignBit, size, bits);
            return;
        }

        PolarKernels.Decide(llrs, size, bits);
        if (kind == PolarNode.SingleParity && PolarKernels.HasOddParity(llrs, size))
        {
            bits[PolarKernels.LeastReliable(llrs, size)] ^= PolarKernels.SignBit;
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void DecodeSixteen(PolarNode* tree, int node, float* llrs, int* bits) =>
        Store(Sixteen.Decode(Sixteen.Load(llrs), tree, node), bits);

    // A loop over the two children, since the compiler will inline only one.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void DecodeThirtyTwo(PolarNode* tree, int node, float* llrs, int* bits)
    {
        Sixteen childLlrs = Sixteen.Check(Sixteen.Load(llrs), Sixteen.Load(llrs + Sixteen.Size));
        Sixteen left = default;
        for (int child = 2 * node; ; child++)
        {
            Sixteen decided = Sixteen.Decode(childLlrs, tree, child);
            if (child > 2 * node)
            {
                Store(Sixteen.Xor(left, decided), bits);
                Store(decided, bits + Sixteen.Size);
                return;
            }

            left = decided;
            childLlrs = Sixteen.Sum(Sixteen.Load(llrs), Sixteen.Load(llrs + Sixteen.Size), left);
        }
    }

    // All at once, since a wide load cannot take its values from narrower stores that are still under way.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(Sixteen decided, int* bits)
    {
        Vector256<int> first = Join(decided.At(0), decided.At(4));
        Vector256<int> second = Join(decided.At(8), decided.At(12));
        if (Vector512.IsHardwareAccelerated)
        {
            first.ToVector512Unsafe().WithUpper(second).Store(bits);
        }
        else
        {
            first.Store(bits);
            second.Store(bits + Vector256<int>.Count);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<int> Join(Vector128<float> lower, Vector128<float> upper) =>
        lower.ToVector256Unsafe().WithUpper(upper).AsInt32() & Vector256.Create(PolarKernels.SignBit);
}
