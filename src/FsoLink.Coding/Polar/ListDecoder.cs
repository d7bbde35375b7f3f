using System.Diagnostics;
using System.Numerics;

namespace FsoLink.Coding.Polar;

/// <summary>
/// Successive-cancellation list decoding with whole-node forks (Hashemi, Condo and Gross, "Fast and Flexible
/// Successive-Cancellation List Decoders for Polar Codes"). Paths are never copied: each node reports which path each
/// survivor descends from, and its parent reads its own buffers through that map.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed unsafe class ListDecoder(PolarTree tree, int length, int maxListSize) : IListDecoder
{
    private const int MaxPaths = PolarDecoding.MaxListSize;

    // For nodes of size n, path p's values lie at n * maxListSize + p * n. Left and right children keep their bits
    // apart.
    private readonly PinnedBuffer<float> _llrs = new(2 * length * maxListSize);
    private readonly PinnedBuffer<int> _leftBits = new(2 * length * maxListSize);
    private readonly PinnedBuffer<int> _rightBits = new(length * maxListSize);
    private readonly PathList _paths = new();
    private readonly float[] _costs = new float[MaxPaths];

    // For each origin, the positions and magnitudes of its least reliable decisions, in order.
    private readonly int[] _weakPositions = new int[MaxPaths * MaxPaths];
    private readonly float[] _weakMagnitudes = new float[MaxPaths * MaxPaths];
    private int _listSize;

    int IListDecoder.Decode(ReadOnlySpan<float> channelLlrs, int listSize)
    {
        Span<float> metrics = stackalloc float[MaxPaths];
        return Continue(channelLlrs, paths: 1, listSize, metrics, stackalloc byte[MaxPaths]);
    }

    /// <summary>Decodes from several paths at once, and returns how many survive.</summary>
    /// <param name="channelLlrs">Each path's own, one after another.</param>
    /// <param name="paths">How many there are.</param>
    /// <param name="listSize">How many may survive.</param>
    /// <param name="metrics">The paths' so far, which the survivors' replace.</param>
    /// <param name="origins">Gets the path that each survivor descends from.</param>
    public int Continue(
        ReadOnlySpan<float> channelLlrs,
        int paths,
        int listSize,
        Span<float> metrics,
        Span<byte> origins
    )
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(listSize, maxListSize);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(paths, listSize);
        _listSize = listSize;
        _paths.Reset(listSize, metrics[..paths]);
        channelLlrs[..(paths * length)].CopyTo(new Span<float>(_llrs.Start + length * maxListSize, paths * length));
        byte* found = stackalloc byte[MaxPaths];
        DecodeNode(1, length, _leftBits.Start + length * maxListSize, found);
        for (int path = 0; path < _paths.Count; path++)
        {
            metrics[path] = _paths[path].Metric;
            origins[path] = found[path];
        }

        return _paths.Count;
    }

    void IListDecoder.TakeBest(Span<ulong> codeword)
    {
        int best = 0;
        for (int path = 1; path < _paths.Count; path++)
        {
            best = _paths[path].Metric < _paths[best].Metric ? path : best;
        }

        _paths[best].Metric = float.PositiveInfinity;
        Read(best, codeword);
    }

    /// <summary>Gives a survivor's codeword.</summary>
    public void Read(int path, Span<ulong> codeword)
    {
        Debug.Assert(path < _paths.Count);
        PackedBits.FromSigns(
            new ReadOnlySpan<float>(_leftBits.Start + length * (maxListSize + path), length),
            codeword
        );
        GC.KeepAlive(this);
    }

    private void DecodeNode(int node, int size, int* bits, byte* origins)
    {
        Debug.Assert(BitOperations.IsPow2(size) && size <= length);
        Debug.Assert(_paths.Count <= maxListSize, "The buffers hold no more paths.");
        float* llrs = _llrs.Start + size * maxListSize;
        PolarNode kind = tree[node];
        if (kind == PolarNode.Split)
        {
            DecodeChildren(node, size, llrs, bits, origins);
            return;
        }

        for (int path = 0; path < _paths.Count; path++)
        {
            _paths[path].Origin = path;
            _paths[path].Flips = 0;
        }

        if (kind is PolarNode.Frozen or PolarNode.Repetition)
        {
            DecodeConstant(llrs, size, kind == PolarNode.Repetition, bits);
        }
        else
        {
            DecodeByFlips(llrs, size, kind == PolarNode.SingleParity, bits);
        }

        for (int path = 0; path < _paths.Count; path++)
        {
            origins[path] = (byte)_paths[path].Origin;
        }
    }

    private void DecodeChildren(int node, int size, float* llrs, int* bits, byte* origins)
    {
        int half = size / 2;
        float* childLlrs = _llrs.Start + half * maxListSize;
        int* left = _leftBits.Start + half * maxListSize;
        int* right = _rightBits.Start + half * maxListSize;
        byte* leftOrigins = stackalloc byte[MaxPaths];
        for (int path = 0, count = _paths.Count; path < count; path++)
        {
            PolarKernels.CheckNode(llrs + path * size, half, childLlrs + path * half);
        }

        DecodeNode(2 * node, half, left, leftOrigins);
        for (int path = 0, count = _paths.Count; path < count; path++)
        {
            PolarKernels.BitNode(llrs + leftOrigins[path] * size, left + path * half, half, childLlrs + path * half);
        }

        DecodeNode(2 * node + 1, half, right, origins);
        for (int path = 0, count = _paths.Count; path < count; path++)
        {
            PolarKernels.Xor(left + origins[path] * half, right + path * half, half, bits + path * size);
            PolarKernels.Copy(right + path * half, half, bits + path * size + half);
            origins[path] = leftOrigins[origins[path]];
        }
    }

    // All zeros, or for a repetition node all ones too.
    private void DecodeConstant(float* llrs, int size, bool mayBeOnes, int* bits)
    {
        for (int path = 0; path < _paths.Count; path++)
        {
            float sum = PolarKernels.Sum(llrs + path * size, size, out float magnitude);
            bool ones = mayBeOnes && sum < 0;
            _paths[path].Metric += (magnitude - (mayBeOnes ? MathF.Abs(sum) : sum)) / 2;
            _paths[path].Flips = ones ? 1UL : 0;
            _costs[path] = MathF.Abs(sum);
        }

        if (mayBeOnes)
        {
            _paths.Fork(_costs, 1);
        }

        for (int path = 0; path < _paths.Count; path++)
        {
            PolarKernels.Fill((int)_paths[path].Flips << 31, size, bits + path * size);
        }
    }

    // Hard decisions, forked at the least reliable ones. Under a parity check the very weakest is kept to restore
    // parity.
    private void DecodeByFlips(float* llrs, int size, bool hasParity, int* bits)
    {
        int origins = _paths.Count;
        int rank = 0;
        if (hasParity)
        {
            FindNextWeakest(llrs, size, origins, rank++);
            for (int path = 0; path < origins; path++)
            {
                if (PolarKernels.HasOddParity(llrs + path * size, size))
                {
                    _paths[path].Metric += _weakMagnitudes[path];
                    _paths[path].Flips = 1;
                }
            }
        }

        // Later flips only cost more, so the first round that changes nothing is the last.
        bool forked = true;
        for (int lastRank = Math.Min(size, rank + _listSize - 1); forked && rank < lastRank; rank++)
        {
            FindNextWeakest(llrs, size, origins, rank);
            for (int path = 0; path < _paths.Count; path++)
            {
                int origin = _paths[path].Origin;
                float parityCost =
                    !hasParity ? 0
                    : (_paths[path].Flips & 1) == 0 ? _weakMagnitudes[origin]
                    : -_weakMagnitudes[origin];
                _costs[path] = _weakMagnitudes[rank * MaxPaths + origin] + parityCost;
            }

            forked = _paths.Fork(_costs, 1UL << rank | (hasParity ? 1UL : 0));
        }

        for (int path = 0; path < _paths.Count; path++)
        {
            int origin = _paths[path].Origin;
            PolarKernels.Decide(llrs + origin * size, size, bits + path * size);
            for (ulong flips = _paths[path].Flips; flips != 0; flips &= flips - 1)
            {
                bits[path * size + _weakPositions[BitOperations.TrailingZeroCount(flips) * MaxPaths + origin]] ^=
                    PolarKernels.SignBit;
            }
        }
    }

    // The LLR that is found keeps its sign but takes the largest magnitude, so that the next search passes it over.
    private void FindNextWeakest(float* llrs, int size, int origins, int rank)
    {
        for (int origin = 0; origin < origins; origin++, llrs += size)
        {
            int position = PolarKernels.LeastReliable(llrs, size);
            _weakPositions[rank * MaxPaths + origin] = position;
            _weakMagnitudes[rank * MaxPaths + origin] = MathF.Abs(llrs[position]);
            ((int*)llrs)[position] |= PolarKernels.MagnitudeBits;
        }
    }
}
