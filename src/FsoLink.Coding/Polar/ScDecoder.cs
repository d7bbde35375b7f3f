using System.Diagnostics;

namespace FsoLink.Coding.Polar;

/// <summary>Fast simplified successive cancellation. The tree is flattened once into a list of steps.</summary>
internal sealed unsafe class ScDecoder
{
    private readonly int _length;

    // The LLRs of the current node of size n lie at offset n; decided bits lie at their place in the codeword.
    private readonly PinnedBuffer<float> _llrs;
    private readonly PinnedBuffer<int> _bits;
    private readonly Step[] _steps;

    public ScDecoder(PolarTree tree, int length)
    {
        Debug.Assert(length >= PolarCode.MinLength && int.IsPow2(length), "The steps' offsets assume it.");
        _length = length;
        _llrs = new PinnedBuffer<float>(length);
        _bits = new PinnedBuffer<int>(length);
        var steps = new List<Step>();
        Plan(tree, 1, length, 0, steps);
        _steps = [.. steps];
    }

    private enum Operation : byte
    {
        Left,
        Right,
        Combine,
        Frozen,
        Free,
        Repetition,
        SingleParity,
        Eight,
    }

    public void Decode(ReadOnlySpan<float> channelLlrs, Span<ulong> codeword)
    {
        float* llrs = _llrs.Start;
        int* allBits = _bits.Start;
        fixed (float* channel = channelLlrs[.._length])
        {
            foreach (Step step in _steps)
            {
                int size = step.Size;
                int* bits = allBits + step.Offset;
                float* source = step.Source == _length ? channel : llrs + step.Source;
                switch (step.Operation)
                {
                    case Operation.Left:
                        PolarKernels.CheckNode(source, size, llrs + size);
                        break;
                    case Operation.Right:
                        PolarKernels.BitNode(source, bits, size, llrs + size);
                        break;
                    case Operation.Combine:
                        PolarKernels.Xor(bits, bits + size, size, bits);
                        break;
                    case Operation.Frozen:
                        PolarKernels.Fill(0, size, bits);
                        break;
                    case Operation.Free:
                        PolarKernels.Decide(source, size, bits);
                        break;
                    case Operation.Repetition:
                        PolarKernels.Fill(
                            BitConverter.SingleToInt32Bits(PolarKernels.Sum(source, size, out _))
                                & PolarKernels.SignBit,
                            size,
                            bits
                        );
                        break;
                    case Operation.SingleParity:
                        PolarKernels.Decide(source, size, bits);
                        if (PolarKernels.HasOddParity(source, size))
                        {
                            bits[PolarKernels.LeastReliable(source, size)] ^= PolarKernels.SignBit;
                        }

                        break;
                    case Operation.Eight:
                        EightBitNode.Decode(source, step.Left, step.Right, bits);
                        break;
                }
            }
        }

        PackedBits.FromSigns(new ReadOnlySpan<float>(allBits, _length), codeword);
        GC.KeepAlive(this);
    }

    private static void Plan(PolarTree tree, int node, int size, int offset, List<Step> steps)
    {
        if (
            size == EightBitNode.Size
            && tree[node] == PolarNode.Split
            && tree[2 * node] != PolarNode.Split
            && tree[2 * node + 1] != PolarNode.Split
        )
        {
            steps.Add(new Step(Operation.Eight, size, offset, size, tree[2 * node], tree[2 * node + 1]));
            return;
        }

        if (tree[node] != PolarNode.Split)
        {
            Operation leaf = tree[node] switch
            {
                PolarNode.Frozen => Operation.Frozen,
                PolarNode.Free => Operation.Free,
                PolarNode.Repetition => Operation.Repetition,
                _ => Operation.SingleParity,
            };
            steps.Add(new Step(leaf, size, offset, size));
            return;
        }

        int half = size / 2;
        if (tree[2 * node] != PolarNode.Frozen)
        {
            steps.Add(new Step(Operation.Left, half, offset, size));
        }

        Plan(tree, 2 * node, half, offset, steps);
        steps.Add(new Step(Operation.Right, half, offset, size));
        Plan(tree, 2 * node + 1, half, offset + half, steps);
        steps.Add(new Step(Operation.Combine, half, offset, size));
    }

    // The source is where the LLRs that it reads lie.
    private readonly record struct Step(
        Operation Operation,
        int Size,
        int Offset,
        int Source,
        PolarNode Left = default,
        PolarNode Right = default
    );
}
