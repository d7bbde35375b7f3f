using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using FsoLink.Coding.Bytes;
using static FsoLink.Coding.Polar.BatchedNodes;

namespace FsoLink.Coding.Polar;

/// <summary>
/// Fast simplified successive cancellation in saturating bytes, with one codeword in each lane (Le Gal, Leroux and
/// Jego, "Multi-Gb/s Software Decoding of Polar Codes"). What a codeword gives does not depend on its neighbours or on
/// the vector's width.
/// </summary>
internal sealed unsafe class BatchedScDecoder(PolarTree tree, int length, bool isSystematic, ulong[] messageMask)
{
    /// <summary>
    /// Shorter codes do not fill a word, and longer ones do not come in great enough numbers at a time.
    /// </summary>
    public const int MinLength = 64;
    public const int MaxLength = 4096;

    // The LLRs of the current node of size n lie at offset n. Decided bits lie eight to a byte, at their places in the
    // codeword.
    private readonly PinnedBuffer<Vector<sbyte>> _llrs = new(2 * length);
    private readonly PinnedBuffer<Vector<sbyte>> _bits = new(length / 8);

    public static int Lanes => Vector<sbyte>.Count;

    /// <summary>Takes codewords one after another, and gives each message in whole words.</summary>
    public void Decode(ReadOnlySpan<float> llrs, Span<ulong> messages)
    {
        Debug.Assert(length is >= MinLength and <= MaxLength);
        int codewords = llrs.Length / length;
        int messageWords = messages.Length / codewords;
        for (int first = 0; first < codewords; first += Lanes)
        {
            int count = Math.Min(Lanes, codewords - first);
            DecodeBatch(llrs.Slice(first * length, count * length));
            ReadMessages(messages.Slice(first * messageWords, count * messageWords), messageWords);
        }
    }

    // Leaves the codewords if the code is systematic, and the transform's inputs if not. Either way the message is at
    // the information positions.
    private void DecodeBatch(ReadOnlySpan<float> llrs)
    {
        BatchedLlrs.Load(llrs, length, _llrs.Start + length);
        Decode(node: 1, length, _llrs.Start, _bits.Start);
        if (!isSystematic)
        {
            PolarTransform.ApplyToBatch((Vector<ulong>*)_bits.Start, length / 8);
        }

        // A square of bytes gives each lane a word.
        ByteSquares.Transpose((Vector<ulong>*)_bits.Start, length / 8);
    }

    // Word by word, since a word's mask and its place in the message are the same for all lanes.
    private void ReadMessages(Span<ulong> messages, int messageWords)
    {
        messages.Clear();
        fixed (ulong* first = messages)
        {
            ulong* words = (ulong*)_bits.Start;
            int filled = 0;
            foreach (ulong mask in messageMask)
            {
                int count = BitOperations.PopCount(mask);
                if (count > 0)
                {
                    ReadWord(
                        words,
                        mask,
                        filled % 64,
                        first + filled / 64,
                        messageWords,
                        messages.Length / messageWords
                    );
                }

                filled += count;
                words += Lanes;
            }
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void ReadWord(ulong* words, ulong mask, int shift, ulong* message, nint messageWords, int lanes)
    {
        bool spills = shift + BitOperations.PopCount(mask) > 64;
        for (uint lane = 0; lane < lanes; lane++, message += messageWords)
        {
            ulong word = words[lane % ByteSquares.Side * (uint)Vector<ulong>.Count + lane / ByteSquares.Side];
            ulong bits = PackedBits.ExtractWord(word, mask);
            message[0] |= bits << shift;
            if (spills)
            {
                message[1] = bits >> (64 - shift);
            }
        }
    }

    private void Decode(int node, nint size, Vector<sbyte>* allLlrs, Vector<sbyte>* bits)
    {
        Vector<sbyte>* llrs = allLlrs + size;
        switch (tree[node])
        {
            case PolarNode.Split when size == 8:
                *bits = Eight(node, llrs);
                break;
            case PolarNode.Split:
                Split(node, size / 2, allLlrs, bits);
                break;
            case PolarNode.Repetition:
                Repetition(llrs, size, bits);
                break;
            case PolarNode.SingleParity:
                SingleParity(llrs, size, bits);
                break;
            case PolarNode.Free:
                Free(llrs, size, bits);
                break;
            default:
                new Span<Vector<sbyte>>(bits, (int)size / 8).Clear();
                break;
        }
    }

    // Eight positions or fewer are decided in registers, and give the low bits of a byte.
    private Vector<sbyte> Eight(int node, Vector<sbyte>* llrs)
    {
        Vector<sbyte> left = Four(
            2 * node,
            Check(llrs[0], llrs[4]),
            Check(llrs[1], llrs[5]),
            Check(llrs[2], llrs[6]),
            Check(llrs[3], llrs[7])
        );
        Vector<sbyte> right = Four(
            2 * node + 1,
            Sum(llrs[0], llrs[4], left, 0),
            Sum(llrs[1], llrs[5], left, 1),
            Sum(llrs[2], llrs[6], left, 2),
            Sum(llrs[3], llrs[7], left, 3)
        );
        return left ^ right | ShiftUp(right, 4);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<sbyte> Four(int node, Vector<sbyte> a, Vector<sbyte> b, Vector<sbyte> c, Vector<sbyte> d)
    {
        switch (tree[node])
        {
            case PolarNode.Frozen:
                return default;
            case PolarNode.Free:
                return Signs(a, b, c, d);
            case PolarNode.Repetition:
                return Vector.LessThan(Add(Add(a, c), Add(b, d)), default) & new Vector<sbyte>(0b1111);
            case PolarNode.SingleParity:
                return Signs(a, b, c, d)
                    ^ (
                        Vector.LessThan(a ^ b ^ c ^ d, default)
                        & FirstLeast(Vector.Abs(a), Vector.Abs(b), Vector.Abs(c), Vector.Abs(d))
                    );
            default:
                Vector<sbyte> left = Two(2 * node, Check(a, c), Check(b, d));
                Vector<sbyte> right = Two(2 * node + 1, Sum(a, c, left, 0), Sum(b, d, left, 1));
                return left ^ right | ShiftUp(right, 2);
        }
    }

    private Vector<sbyte> Two(int node, Vector<sbyte> a, Vector<sbyte> b) =>
        tree[node] switch
        {
            PolarNode.Frozen => default,
            PolarNode.Free => Append(Append(default, b), a),
            PolarNode.Repetition => Vector.LessThan(Add(a, b), default) & new Vector<sbyte>(0b11),
            _ => Append(default, Check(a, b)),
        };

    // A frozen left half needs no LLRs and no bits.
    private void Split(int node, nint half, Vector<sbyte>* allLlrs, Vector<sbyte>* bits)
    {
        Vector<sbyte>* child = allLlrs + half;
        Vector<sbyte>* right = bits + (half >> 3);
        if (tree[2 * node] == PolarNode.Frozen)
        {
            Sums(child + half, half, child);
            Decode(2 * node + 1, half, allLlrs, right);
            for (Vector<sbyte>* end = right; bits < end; bits++, right++)
            {
                *bits = *right;
            }

            return;
        }

        CheckNodes(child, half);
        Decode(2 * node, half, allLlrs, bits);
        BitNodes(child, half, bits);
        Decode(2 * node + 1, half, allLlrs, right);
        for (Vector<sbyte>* end = right; bits < end; bits++, right++)
        {
            *bits ^= *right;
        }
    }
}
