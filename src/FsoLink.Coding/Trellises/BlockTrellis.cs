using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace FsoLink.Coding.Trellises;

/// <summary>
/// A short code's recursive trellis, for exact soft-in soft-out decoding of one codeword in each lane (Fujiwara,
/// Yamamoto, Kasami and Lin, "A Trellis-Based Recursive Maximum-Likelihood Decoding Algorithm for Binary Linear Block
/// Codes"). The bits are halved again and again into sections. A section's states are its partial syndromes, and each
/// comes from pairs of its halves' states. Immutable.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class BlockTrellis
{
    // A state has two log-likelihoods: what its section's own bits say of it, and States places on, what the rest say.
    // The first states are those of single bits, 0 and then 1. The very last is the whole word's.
    private readonly Stage[] _stages;
    private readonly int _bits;

    public BlockTrellis(HalfRateCode code)
    {
        _bits = 2 * code.Dimension;
        States = 2 * _bits;
        var joins = new List<Branch[]>();
        Join(TrellisSection.Plan(code));

        // Inwards from the bits to the whole word, and then outwards again.
        var stages = new List<Stage>();
        foreach (Branch[] branches in joins[..^1])
        {
            stages.Add(new Stage(branches, branch => (branch.Whole, branch.Left, branch.Right)));
        }

        foreach (Branch[] branches in Enumerable.Reverse(joins))
        {
            stages.Add(new Stage(branches, branch => (States + branch.Left, States + branch.Whole, branch.Right)));
            stages.Add(new Stage(branches, branch => (States + branch.Right, States + branch.Whole, branch.Left)));
        }

        _stages = [.. stages];

        // Gives the state of the section that each codeword passes through, and its syndrome.
        (int State, uint Syndrome)[] Join(TrellisSection section)
        {
            var passed = new (int State, uint Syndrome)[1 << code.Dimension];
            if (section.Halves is not var (first, second))
            {
                for (uint message = 0; message < passed.Length; message++)
                {
                    uint value = code.Encode(message) >> section.Bit & 1;
                    passed[message] = (2 * section.Bit + (int)value, value * code.Check(section.Bit));
                }

                return passed;
            }

            (int State, uint Syndrome)[] left = Join(first);
            (int State, uint Syndrome)[] right = Join(second);
            var states = new Dictionary<uint, int>();
            var branches = new HashSet<Branch>();
            for (int message = 0; message < passed.Length; message++)
            {
                uint syndrome = left[message].Syndrome ^ right[message].Syndrome;
                states.TryAdd(syndrome, States + states.Count);
                passed[message] = (states[syndrome], syndrome);
                branches.Add(new Branch(states[syndrome], left[message].State, right[message].State));
            }

            States += states.Count;
            joins.Add([.. branches]);
            return passed;
        }
    }

    public int States { get; private set; }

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
        scratch[2 * States - 1] = default;
        for (int bit = 0; bit < _bits; bit++)
        {
            scratch[2 * bit] = default;
            scratch[2 * bit + 1] = -llrs[bit];
        }

        foreach (Stage stage in _stages)
        {
            if (exact)
            {
                stage.Run<SumOfAll>(scratch);
            }
            else
            {
                stage.Run<BestOnly>(scratch);
            }
        }

        for (int bit = 0; bit < _bits; bit++)
        {
            extrinsic[bit] = scratch[States + 2 * bit] - scratch[States + 2 * bit + 1];
        }
    }

    private interface ICombiner
    {
        static abstract bool IsExact { get; }
    }

    private readonly struct SumOfAll : ICombiner
    {
        public static bool IsExact => true;
    }

    private readonly struct BestOnly : ICombiner
    {
        public static bool IsExact => false;
    }

    private readonly record struct Branch(int Whole, int Left, int Right);

    /// <summary>
    /// Works out a run of log-likelihoods, each from the sums of some pairs of others. The code is linear, so all have
    /// as many pairs.
    /// </summary>
    private sealed class Stage
    {
        private readonly int _firstResult;
        private readonly int _results;

        // In bytes from the scratch's start.
        private readonly (uint First, uint Second)[] _pairs;

        public Stage(Branch[] branches, Func<Branch, (int Result, int First, int Second)> places)
        {
            (int Result, int First, int Second)[] terms = [.. branches.Select(places).Order()];
            _firstResult = terms[0].Result;
            _results = terms[^1].Result - _firstResult + 1;
            _pairs = Array.ConvertAll(terms, term => (Offset(term.First), Offset(term.Second)));
            Debug.Assert(terms.CountBy(term => term.Result).All(count => count.Value * _results == terms.Length));
        }

        public void Run<TCombiner>(Span<Vector<float>> scratch)
            where TCombiner : struct, ICombiner
        {
            ref Vector<float> start = ref MemoryMarshal.GetReference(scratch);
            ref (uint First, uint Second) pair = ref _pairs[0];
            int pairsPerResult = _pairs.Length / _results;
            foreach (ref Vector<float> result in scratch.Slice(_firstResult, _results))
            {
                Vector<float> combined = Sum(ref start, pair);
                pair = ref Unsafe.Add(ref pair, 1);
                for (int left = pairsPerResult - 1; left > 0; left--)
                {
                    combined = SoftMath.Combine(combined, Sum(ref start, pair), TCombiner.IsExact);
                    pair = ref Unsafe.Add(ref pair, 1);
                }

                result = combined;
            }
        }

        private static uint Offset(int place) => (uint)(place * Vector<byte>.Count);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static Vector<float> Sum(ref Vector<float> start, in (uint First, uint Second) pair) =>
            Unsafe.AddByteOffset(ref start, pair.First) + Unsafe.AddByteOffset(ref start, pair.Second);
    }
}
