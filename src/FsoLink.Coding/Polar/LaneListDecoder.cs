using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace FsoLink.Coding.Polar;

/// <summary>
/// <see cref="ListDecoder"/> for up to eight paths, with a path in each lane, so that the smallest node still fills a
/// vector. It gives the same codewords in the same order.
/// </summary>
internal sealed unsafe class LaneListDecoder(PolarTree tree, int length) : IListDecoder
{
    public const int Lanes = 8;

    // Decided bits lie 32 to a word, and a smaller node has a word to itself.
    private const int WordBits = 32;

    // The LLRs of the current node of size n lie at offset n.
    private readonly PinnedBuffer<Vector256<float>> _llrs = new(2 * length);
    private readonly PinnedBuffer<Vector256<int>> _bits = new(Words(length));

    // By rank, for each origin, the position of its least reliable decisions.
    private readonly Vector256<int>[] _weakPositions = new Vector256<int>[Lanes + 1];
    private LanePaths _paths;

    public static bool IsSupported => Avx2.IsSupported;

    private static Vector256<float> SignBits => Vector256.Create(-0f);

    public int Decode(ReadOnlySpan<float> channelLlrs, int listSize)
    {
        Debug.Assert(listSize <= Lanes && length >= PolarCode.MinLength);
        _paths = new LanePaths(listSize);
        Vector256<float>* root = _llrs.Start + length;
        foreach (float llr in channelLlrs[..length])
        {
            *root++ = Vector256.Create(llr);
        }

        DecodeNode(1, length, _llrs.Start + length, _bits.Start);
        return _paths.Count;
    }

    public void TakeBest(Span<ulong> codeword)
    {
        int best = 0;
        for (int path = 1; path < _paths.Count; path++)
        {
            best = _paths.Metrics[path] < _paths.Metrics[best] ? path : best;
        }

        _paths.Metrics = _paths.Metrics.WithElement(best, float.PositiveInfinity);
        codeword[PackedBits.Words(length) - 1] = 0;
        int* word = (int*)_bits.Start + best;
        foreach (ref int bits in MemoryMarshal.Cast<ulong, int>(codeword)[..Words(length)])
        {
            bits = *word;
            word += Lanes;
        }

        GC.KeepAlive(this);
    }

    private static int Words(int size) => (size + WordBits - 1) / WordBits;

    // Leaves the path that each survivor descends from in the paths' origins.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void DecodeNode(int node, int size, Vector256<float>* llrs, Vector256<int>* bits)
    {
        PolarNode kind = tree[node];
        if (kind == PolarNode.Split)
        {
            DecodeChildren(node, size / 2, llrs, bits);
        }
        else if (kind is PolarNode.Frozen or PolarNode.Repetition)
        {
            DecodeConstant(llrs, size, kind == PolarNode.Repetition, bits);
        }
        else
        {
            DecodeByFlips(llrs, size, kind == PolarNode.SingleParity, bits);
        }
    }

    private void DecodeChildren(int node, int half, Vector256<float>* llrs, Vector256<int>* bits)
    {
        Vector256<float>* child = llrs - half;
        int words = Words(half);
        PolarKernels.CheckNode((float*)llrs, half * Lanes, (float*)child);
        DecodeNode(2 * node, half, child, bits);
        Vector256<int> leftOrigins = _paths.Origins;
        Vector256<int> firstLeft = *bits;
        BitNodes(child, half, bits, leftOrigins);

        Vector256<int>* right = half < WordBits ? bits : bits + words;
        DecodeNode(2 * node + 1, half, child, right);
        Vector256<int> origins = _paths.Origins;
        _paths.Origins = Avx2.PermuteVar8x32(leftOrigins, origins);
        if (half < WordBits)
        {
            *bits = Avx2.PermuteVar8x32(firstLeft, origins) ^ *right | *right << half;
            return;
        }

        for (int word = 0; word < words; word++)
        {
            bits[word] = Avx2.PermuteVar8x32(bits[word], origins) ^ right[word];
        }
    }

    // A child's LLRs lie just before its parent's two halves.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void BitNodes(Vector256<float>* child, nint half, Vector256<int>* leftBits, Vector256<int> origins)
    {
        int perWord = (int)Math.Min(half, WordBits);
        for (Vector256<float>* end = child + half; child < end; child += perWord)
        {
            // From the last position down, each bit in turn is the sign.
            Vector256<int> signs = *leftBits++ << (WordBits - perWord);
            for (Vector256<float>* sum = child + perWord - 1; sum >= child; sum--)
            {
                Vector256<float> first = Avx2.PermuteVar8x32(sum[half], origins) ^ (signs.AsSingle() & SignBits);
                *sum = first + Avx2.PermuteVar8x32(sum[2 * half], origins);
                signs += signs;
            }
        }
    }

    // All zeros, or for a repetition node all ones too.
    private void DecodeConstant(Vector256<float>* llrs, int size, bool mayBeOnes, Vector256<int>* bits)
    {
        Vector256<float> sum = Sum(llrs, size, Vector256<float>.AllBitsSet);
        Vector256<float> magnitude = Sum(llrs, size, ~SignBits);
        _paths.Origins = Vector256<int>.Indices;
        _paths.Metrics += (magnitude - (mayBeOnes ? Vector256.Abs(sum) : sum)) * 0.5f;
        _paths.Flips = mayBeOnes ? Vector256.LessThan(sum, default).AsInt32() : default;
        if (mayBeOnes)
        {
            _paths.Fork(Vector256.Abs(sum), flips: -1);
        }

        Vector256<int> word = _paths.Flips >>> Math.Max(0, WordBits - size);
        for (int i = 0; i < Words(size); i++)
        {
            bits[i] = word;
        }
    }

    // Of the bits that the mask keeps, in the order of PolarKernels.Sum, so that it rounds alike.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Sum(Vector256<float>* llrs, int size, Vector256<float> mask)
    {
        if (size < 4)
        {
            return (llrs[0] & mask) + (size == 2 ? llrs[1] & mask : default);
        }

        Vector256<float> a = llrs[0] & mask;
        Vector256<float> b = llrs[1] & mask;
        Vector256<float> c = llrs[2] & mask;
        Vector256<float> d = llrs[3] & mask;
        for (nint i = 4; i < size; i += 4)
        {
            a += llrs[i] & mask;
            b += llrs[i + 1] & mask;
            c += llrs[i + 2] & mask;
            d += llrs[i + 3] & mask;
        }

        return a + b + (c + d);
    }

    // Hard decisions, forked at the least reliable ones. Under a parity check the very weakest is kept to restore
    // parity.
    private void DecodeByFlips(Vector256<float>* llrs, int size, bool hasParity, Vector256<int>* bits)
    {
        Vector256<int> isOdd = Decide(llrs, size, bits);
        Vector256<float> weakest = default;
        int rank = 0;
        _paths.Origins = Vector256<int>.Indices;
        _paths.Flips = default;
        if (hasParity)
        {
            weakest = FindNextWeakest((Vector256<int>*)llrs, size, rank++);
            _paths.Metrics += weakest & isOdd.AsSingle();
            _paths.Flips = isOdd >>> 31;
        }

        // Later flips only cost more, so the first round that changes nothing is the last.
        for (int lastRank = Math.Min(size, rank + _paths.Capacity - 1); rank < lastRank; rank++)
        {
            Vector256<float> next = FindNextWeakest((Vector256<int>*)llrs, size, rank);
            Vector256<float> parityCost =
                Avx2.PermuteVar8x32(weakest, _paths.Origins) ^ (_paths.Flips << 31).AsSingle();
            if (!_paths.Fork(Avx2.PermuteVar8x32(next, _paths.Origins) + parityCost, 1 << rank | (hasParity ? 1 : 0)))
            {
                break;
            }
        }

        ApplyFlips(rank, Words(size), bits);
    }

    // Returns all ones in the lanes that have an odd number of ones.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<int> Decide(Vector256<float>* llrs, int size, Vector256<int>* bits)
    {
        int perWord = Math.Min(size, WordBits);
        Vector256<int> parity = default;
        for (Vector256<float>* end = llrs + size; llrs < end; llrs += perWord)
        {
            Vector256<int> word = default;
            for (nint i = perWord - 1; i >= 0; i--)
            {
                word = word + word | llrs[i].AsInt32() >>> 31;
                parity ^= llrs[i].AsInt32();
            }

            *bits++ = word;
        }

        return parity >> 31;
    }

    // The one that was found before takes the largest magnitude, so that this search passes it over.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector256<float> FindNextWeakest(Vector256<int>* llrs, int size, int rank)
    {
        Vector256<int> largest = Vector256.Create(PolarKernels.MagnitudeBits);
        Vector256<int> taken = rank == 0 ? Vector256<int>.AllBitsSet : _weakPositions[rank - 1];
        Vector256<int> least = largest;
        Vector256<int> found = default;
        Vector256<int> position = default;
        for (nint i = 0; i < size; i++)
        {
            Vector256<int> magnitude = Vector256.ConditionalSelect(
                Vector256.Equals(position, taken),
                largest,
                llrs[i] & largest
            );
            llrs[i] = magnitude;
            found = Vector256.ConditionalSelect(Vector256.LessThan(magnitude, least), position, found);
            least = Vector256.Min(least, magnitude);
            position += Vector256<int>.One;
        }

        _weakPositions[rank] = found;
        return least.AsSingle();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ApplyFlips(int ranks, int words, Vector256<int>* bits)
    {
        for (int word = 0; word < words; word++)
        {
            Vector256<int> decided = Avx2.PermuteVar8x32(bits[word], _paths.Origins);
            Vector256<int> flips = _paths.Flips;
            foreach (Vector256<int> positions in _weakPositions.AsSpan(0, ranks))
            {
                // A position in another word shifts its bit right out.
                Vector256<int> shifts =
                    Avx2.PermuteVar8x32(positions, _paths.Origins) - Vector256.Create(word * WordBits);
                decided ^= Avx2.ShiftLeftLogicalVariable(flips & Vector256<int>.One, shifts.AsUInt32());
                flips >>>= 1;
            }

            bits[word] = decided;
        }
    }
}
