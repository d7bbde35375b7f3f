using System.Numerics;

namespace FsoLink.Coding.Trellises;

/// <summary>
/// A short code's syndrome trellis, for exact soft-in soft-out decoding of one codeword in each lane. Immutable.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class BlockTrellis
{
    private const int OrderTrials = 1500;

    private readonly int[] _order;

    // For each bit in that order, the edges labelled 0 and those labelled 1. States are numbered across the whole
    // trellis.
    private readonly (int From, int To)[][] _edges;

    public BlockTrellis(HalfRateCode code)
    {
        int size = code.Dimension;
        uint[] checks =
        [
            .. Enumerable.Range(0, 2 * size).Select(bit => bit < size ? code.Rows[bit] >> size : 1u << (bit - size)),
        ];
        _order = NarrowOrder(checks, size);
        var states = new Dictionary<(int Depth, uint Syndrome), int> { [(0, 0)] = 0, [(2 * size, 0)] = 1 };
        int State(int depth, uint syndrome) =>
            states.TryAdd((depth, syndrome), states.Count) ? states.Count - 1 : states[(depth, syndrome)];
        HashSet<(int, int)>[] edges = [.. Enumerable.Range(0, 4 * size).Select(_ => new HashSet<(int, int)>())];
        for (uint message = 0; message < 1u << size; message++)
        {
            uint codeword = code.Encode(message);
            uint syndrome = 0;
            for (int depth = 0, from = 0; depth < _order.Length; depth++)
            {
                uint bit = codeword >> _order[depth] & 1;
                int to = State(depth + 1, syndrome ^= bit * checks[_order[depth]]);
                edges[2 * depth + bit].Add((from, to));
                from = to;
            }
        }

        _edges = Array.ConvertAll(edges, set => set.Order().ToArray());
        States = states.Count;
    }

    public int States { get; }

    /// <summary>
    /// Gives what the other bits say of each bit. The scratch holds twice <see cref="States"/> vectors.
    /// </summary>
    public void Extrinsic(
        ReadOnlySpan<Vector<float>> llrs,
        bool exact,
        Span<Vector<float>> scratch,
        Span<Vector<float>> extrinsic
    )
    {
        Span<Vector<float>> forward = scratch[..States];
        Span<Vector<float>> backward = scratch.Slice(States, States);
        scratch.Fill(new Vector<float>(SoftMath.Impossible));
        forward[0] = backward[1] = default;
        for (int section = 0; section < _edges.Length; section++)
        {
            Vector<float> cost = section % 2 == 0 ? default : llrs[_order[section / 2]];
            foreach ((int from, int to) in _edges[section])
            {
                forward[to] = SoftMath.Combine(forward[to], forward[from] - cost, exact);
            }
        }

        for (int section = _edges.Length - 1; section >= 0; section--)
        {
            int bit = _order[section / 2];
            Vector<float> cost = section % 2 == 0 ? default : llrs[bit];
            Vector<float> sum = new(SoftMath.Impossible);
            foreach ((int from, int to) in _edges[section])
            {
                sum = SoftMath.Combine(sum, forward[from] + backward[to], exact);
                backward[from] = SoftMath.Combine(backward[from], backward[to] - cost, exact);
            }

            extrinsic[bit] = section % 2 == 0 ? sum - extrinsic[bit] : sum;
        }
    }

    // The order of the bits decides the trellis's width, and so the speed, but not the result.
    private static int[] NarrowOrder(uint[] checks, int size)
    {
        long Width(int[] order)
        {
            uint[] columns = Array.ConvertAll(order, bit => checks[bit]);
            return Enumerable
                .Range(1, order.Length - 1)
                .Sum(cut => 1L << (HalfRateCode.Rank(columns[..cut]) + HalfRateCode.Rank(columns[cut..]) - size));
        }

        var random = new SplitMix64(0);
        int[] best = [.. Enumerable.Range(0, checks.Length)];
        long least = Width(best);
        for (int trial = 0; trial < OrderTrials * size / 12; trial++)
        {
            int[] order = [.. best];
            ulong first = random.Next() % (ulong)order.Length;
            ulong second = random.Next() % (ulong)order.Length;
            (order[first], order[second]) = (order[second], order[first]);
            (best, least) = Width(order) is var width && width <= least ? (order, width) : (best, least);
        }

        return best;
    }
}
