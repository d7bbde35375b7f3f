using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace FsoLink.Coding.Polar;

/// <summary>
/// Fast simplified successive cancellation in saturating bytes, with one codeword in each lane (Le Gal, Leroux and Jego,
/// "Multi-Gb/s Software Decoding of Polar Codes"). What a codeword gives does not depend on its neighbours or on the vector's width.
/// </summary>
internal sealed unsafe class AbreastScDecoder(PolarTree tree, int length)
{
    /// <summary>Shorter codes do not fill a word, and longer ones do not come in great enough numbers at a time.</summary>
    public const int MinLength = 64, MaxLength = 4096;

    private const int Square = ByteSquares.Side;
    private const sbyte Largest = sbyte.MaxValue;

    // Min-sum ignores scale, so each codeword has its own: fine enough for the channel's LLRs, and coarse enough for their sums.
    // Sums then saturate at an LLR of 16 to 32, unless the channel is so weak that its mean LLR would have too few steps.
    private const float MeanSteps = 16, FewestMeanSteps = 2.5f, FewestStepsPerUnit = 4, MostStepsPerUnit = 8;

    // The LLRs of the current node of size n lie at offset n. A decided bit is 0 or -1, at its place in the codeword.
    private readonly PinnedBuffer<Vector<sbyte>> _llrs = new(2 * length), _bits = new(length);

    public static int Lanes => Vector<sbyte>.Count;

    private static int WordsPerVector => Vector<ulong>.Count;

    /// <summary>The scale is from a sample of the LLRs, summed in the same order on every CPU.</summary>
    public static float StepsPerUnit(ReadOnlySpan<float> llrs)
    {
        const int Places = 8;
        ReadOnlySpan<Vector128<float>> quads = MemoryMarshal.Cast<float, Vector128<float>>(llrs);
        Vector128<float> sum = default;
        for (int i = 0, spacing = quads.Length / Places; i + 1 < quads.Length; i += spacing)
        {
            sum += Vector128.Abs(quads[i]) + Vector128.Abs(quads[i + 1]);
        }

        float mean = MathF.Max(1e-6f, (sum[0] + sum[1] + (sum[2] + sum[3])) / (8 * Places));
        return MathF.Max(Math.Clamp(MeanSteps / mean, FewestStepsPerUnit, MostStepsPerUnit), FewestMeanSteps / mean);
    }

    /// <summary>Takes 1 to <see cref="Lanes"/> codewords, one after another. <see cref="Read"/> then gives each.</summary>
    public void Decode(ReadOnlySpan<float> llrs)
    {
        fixed (float* start = llrs)
        {
            for (int row = 0; row < Math.Min(Square, llrs.Length / length); row++)
            {
                Load(row, start, llrs.Length / length);
            }
        }

        ByteSquares.Transpose((Vector<ulong>*)_llrs.Start + length, length);
        Decode(node: 1, length, _llrs.Start, _bits.Start);

        // Eight positions make a byte, and a square of those gives each lane a word.
        Vector<sbyte>* bits = _bits.Start;
        for (nint i = 0; i < length / 8; i++, bits += 8)
        {
            Vector<sbyte> low = Bit(bits, 0) | Bit(bits, 1) | (Bit(bits, 2) | Bit(bits, 3)), high = Bit(bits, 4) | Bit(bits, 5) | (Bit(bits, 6) | Bit(bits, 7));
            _llrs.Start[i] = low | high;
        }

        ByteSquares.Transpose((Vector<ulong>*)_llrs.Start, length / 8);
    }

    public void Read(int lane, Span<ulong> codeword)
    {
        ulong* word = (ulong*)(_llrs.Start + lane % Square) + lane / Square;
        foreach (ref ulong bits in codeword[..(length / 64)])
        {
            bits = *word;
            word += Square * WordsPerVector;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<sbyte> Bit(Vector<sbyte>* bits, int index) => bits[index] & new Vector<sbyte>((sbyte)(1 << index));

    // A vector's floats from two codewords, if it is wider than a row of a square.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Gather(float* first, float* second) => Vector<float>.Count > Square ? Vector512.Create(Vector256.Load(first), Vector256.Load(second)).AsVector() : Vector.Load(first);

    // -128 has no negative, so it is kept out.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<sbyte> Add(Vector<sbyte> a, Vector<sbyte> b) => Vector.Max(Vector.AddSaturate(a, b), new Vector<sbyte>(-Largest));

    // A child's LLRs lie just before its parent's two halves.
    private static void CheckNodes(Vector<sbyte>* child, nint half)
    {
        for (Vector<sbyte>* end = child + half; child < end; child++)
        {
            Vector<sbyte> first = child[half], second = child[2 * half];
            *child = ByteLlrs.WithSign(Vector.Min(Vector.Abs(first), Vector.Abs(second)), first ^ second);
        }
    }

    private static void BitNodes(Vector<sbyte>* child, nint half, Vector<sbyte>* leftBits)
    {
        for (Vector<sbyte>* end = child + half; child < end; child++, leftBits++)
        {
            Vector<sbyte> bit = *leftBits;
            *child = Add((child[half] ^ bit) - bit, child[2 * half]);
        }
    }

    private static void Repetition(Vector<sbyte>* llrs, nint size, Vector<sbyte>* bits)
    {
        for (nint half = size / 2; half > 0; half /= 2)
        {
            for (nint i = 0; i < half; i++)
            {
                llrs[i] = Add(llrs[i], llrs[half + i]);
            }
        }

        Vector<sbyte> bit = Vector.LessThan(llrs[0], default);
        for (nint i = 0; i < size; i++)
        {
            bits[i] = bit;
        }
    }

    // Where the parity is odd, the first of the least reliable bits is flipped.
    private static void SingleParity(Vector<sbyte>* llrs, nint size, Vector<sbyte>* bits)
    {
        Vector<sbyte> least = new(Largest), parity = default;
        for (nint i = 0; i < size; i++)
        {
            (least, parity) = (Vector.Min(least, Vector.Abs(llrs[i])), parity ^ llrs[i]);
        }

        Vector<sbyte> unflipped = Vector.LessThan(parity, default);
        for (nint i = 0; i < size; i++)
        {
            Vector<sbyte> flip = unflipped & Vector.Equals(Vector.Abs(llrs[i]), least);
            (bits[i], unflipped) = (Vector.LessThan(llrs[i], default) ^ flip, unflipped ^ flip);
        }
    }

    // Each word of a vector takes eight positions of one codeword: a row of a square of bytes, which is then turned over.
    private void Load(int row, float* llrs, int codewords)
    {
        float** sources = stackalloc float*[8];
        float* scales = stackalloc float[WordsPerVector * Square];
        for (int word = 0; word < WordsPerVector; word++)
        {
            sources[word] = llrs + Math.Min(word * Square + row, codewords - 1) * length;
            new Span<float>(scales + word * Square, Square).Fill(StepsPerUnit(new ReadOnlySpan<float>(sources[word], length)));
        }

        int width = Vector<float>.Count;
        float* a = sources[0], b = sources[width / Square] + width % Square, c = sources[2 * width / Square], d = sources[3 * width / Square] + 3 * width % Square;
        Vector<float> scaleA = Vector.Load(scales), scaleB = Vector.Load(scales + width), scaleC = Vector.Load(scales + 2 * width), scaleD = Vector.Load(scales + 3 * width), top = new(Largest);
        Vector<sbyte>* rows = _llrs.Start + length + row;
        for (nint i = 0, end = length; i < end; i += Square)
        {
            rows[i] = ByteLlrs.Pack(
                Gather(a + i, sources[1] + i) * scaleA, Gather(b + i, sources[3] + i) * scaleB, Gather(c + i, sources[5] + i) * scaleC, Gather(d + i, sources[7] + i) * scaleD, top, new Vector<sbyte>(-Largest));
        }
    }

    private void Decode(int node, nint size, Vector<sbyte>* allLlrs, Vector<sbyte>* bits)
    {
        Vector<sbyte>* llrs = allLlrs + size;
        switch (tree[node])
        {
            case PolarNode.Split:
                Split(node, size / 2, allLlrs, bits);
                break;
            case PolarNode.Repetition:
                Repetition(llrs, size, bits);
                break;
            case PolarNode.SingleParity:
                SingleParity(llrs, size, bits);
                break;
            case var kind:
                Vector<sbyte> free = kind == PolarNode.Free ? Vector<sbyte>.AllBitsSet : default;
                for (nint i = 0; i < size; i++)
                {
                    bits[i] = Vector.LessThan(llrs[i], default) & free;
                }

                break;
        }
    }

    // A frozen left half needs no LLRs and no bits, and a free right half is decided as it is summed.
    private void Split(int node, nint half, Vector<sbyte>* allLlrs, Vector<sbyte>* bits)
    {
        Vector<sbyte>* child = allLlrs + half, end = child + half;
        if (tree[2 * node] == PolarNode.Frozen)
        {
            for (Vector<sbyte>* sum = child; sum < end; sum++)
            {
                *sum = Add(sum[half], sum[2 * half]);
            }

            Decode(2 * node + 1, half, allLlrs, bits + half);
            for (Vector<sbyte>* left = bits; left < bits + half; left++)
            {
                *left = left[half];
            }

            return;
        }

        CheckNodes(child, half);
        Decode(2 * node, half, allLlrs, bits);
        if (tree[2 * node + 1] == PolarNode.Free)
        {
            for (Vector<sbyte>* first = end, left = bits; first < end + half; first++, left++)
            {
                Vector<sbyte> bit = *left, right = Vector.LessThan(Vector.AddSaturate((*first ^ bit) - bit, first[half]), default);
                left[half] = right;
                *left = bit ^ right;
            }

            return;
        }

        BitNodes(child, half, bits);
        Decode(2 * node + 1, half, allLlrs, bits + half);
        for (Vector<sbyte>* left = bits; left < bits + half; left++)
        {
            *left ^= left[half];
        }
    }
}
