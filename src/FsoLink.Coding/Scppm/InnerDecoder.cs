using System.Numerics;
using System.Runtime.CompilerServices;
using static FsoLink.Coding.Scppm.TrellisWindows;

namespace FsoLink.Coding.Scppm;

/// <summary>
/// The two-state BCJR over the accumulator and PPM. Only a symbol's first input bit meets the state that it starts in,
/// and only its last sets the state that it ends in. So the middle bits are summed out once, for four pairs of the slot
/// number's first and last bit, and the recursions work on those sums.
/// </summary>
internal sealed unsafe class InnerDecoder
{
    private const int States = 2;

    private readonly int _bits;
    private readonly int _steps;
    private readonly SlotTable _table;
    private readonly PinnedBuffer<float> _priors;
    private readonly PinnedBuffer<float> _extrinsics;
    private readonly PinnedBuffer<float> _forward;
    private readonly PinnedBuffer<float> _backward = new(States * Count);
    private readonly PinnedBuffer<float> _backwardStarts = new(States * Count);
    private readonly PinnedBuffer<Ends> _sums;
    private readonly PinnedBuffer<Vector<float>> _weights;

    public InnerDecoder(ScppmCode code)
    {
        _bits = code.BitsPerSymbol;
        _steps = StepsFor(code.Symbols);
        _table = new SlotTable(code);
        _priors = new PinnedBuffer<float>(Length);
        _extrinsics = new PinnedBuffer<float>(Length);
        _forward = new PinnedBuffer<float>((_steps + 1) * States * Count);
        _sums = new PinnedBuffer<Ends>(2 * _steps * Vectors);
        _weights = new PinnedBuffer<Vector<float>>(_table.Middles.Length);
    }

    /// <summary>Of <see cref="Priors"/> and <see cref="Extrinsics"/>, with the last window's padding.</summary>
    public int Length => _steps * Count * _bits;

    public float* Priors => _priors.Start;

    public float* Extrinsics => _extrinsics.Start;

    public int IndexOfBit(int bit) => IndexOf(bit / _bits, _steps, _bits) + bit % _bits * Vector<float>.Count;

    public void Start(ReadOnlySpan<float> logLikelihoods)
    {
        _table.Load(logLikelihoods);
        new Span<float>(Priors, Length).Fill(1);
        new Span<float>(_forward.Start, States * Count).Fill(1);
        new Span<float>(_backwardStarts.Start, States * Count).Fill(1);

        // The accumulator starts at zero.
        _forward.Start[Vector<float>.Count] = LeastProbability;
    }

    public void Iterate()
    {
        for (int vector = 0; vector < _steps * Vectors; vector++)
        {
            StepForward(vector);
        }

        new Span<float>(_backwardStarts.Start, States * Count).CopyTo(new Span<float>(_backward.Start, States * Count));
        for (int vector = _steps * Vectors - 1; vector >= 0; vector--)
        {
            StepBack(vector);
        }

        HandOn(_forward.Start + _steps * States * Count, _forward.Start, States, direction: 1);
        HandOn(_backward.Start, _backwardStarts.Start, States, direction: -1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Normalise(Vector<float> zero, Vector<float> one, Vector<float>* states)
    {
        Vector<float> scale = Vector<float>.One / (zero + one);
        states[0] = Fma(zero, scale, new Vector<float>(LeastProbability));
        states[1] = Fma(one, scale, new Vector<float>(LeastProbability));
    }

    // The last input bit is 1 where the middle's parity and the slot number's two ends add up to 1.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Ends WithLastBit(in Ends even, in Ends odd, Vector<float> odds) =>
        new(
            Fma(odd.ZeroZero, odds, even.ZeroZero),
            Fma(even.ZeroOne, odds, odd.ZeroOne),
            Fma(even.OneZero, odds, odd.OneZero),
            Fma(odd.OneOne, odds, even.OneOne)
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Ends SumMiddles(Vector<uint>* fields, ReadOnlySpan<int> middles, Vector<float>* weights)
    {
        Vector<float> zeroZero = default;
        Vector<float> zeroOne = default;
        Vector<float> oneZero = default;
        Vector<float> oneOne = default;
        foreach (int middle in middles)
        {
            Vector<float> weight = weights[middle];
            zeroZero = Fma(SlotTable.EvenSlot(fields[0]), weight, zeroZero);
            zeroOne = Fma(SlotTable.OddSlot(fields[0]), weight, zeroOne);
            oneZero = Fma(SlotTable.EvenSlot(fields[1]), weight, oneZero);
            oneOne = Fma(SlotTable.OddSlot(fields[1]), weight, oneOne);
            fields += 2;
        }

        return new Ends(zeroZero, zeroOne, oneZero, oneOne);
    }

    // Turns each middle's prior into its posterior.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void SumEnds(Vector<uint>* fields, ReadOnlySpan<int> middles, Ends ends, Vector<float>* weights)
    {
        foreach (int middle in middles)
        {
            Vector<float> sum = SlotTable.EvenSlot(fields[0]) * ends.ZeroZero;
            sum = Fma(SlotTable.OddSlot(fields[0]), ends.ZeroOne, sum);
            sum = Fma(SlotTable.EvenSlot(fields[1]), ends.OneZero, sum);
            weights[middle] *= Fma(SlotTable.OddSlot(fields[1]), ends.OneOne, sum);
            fields += 2;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void WeighMiddles(Vector<float>* priors, int bits, Vector<float>* weights)
    {
        weights[0] = Vector<float>.One;
        for (nint bit = bits - 2, known = 1; bit > 0; bit--, known *= 2)
        {
            Vector<float> odds = priors[bit];
            Vector<float>* ones = weights + known;
            for (nint middle = 0; middle < known; middle++)
            {
                ones[middle] = weights[middle] * odds;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void JudgeMiddles(Vector<float>* weights, int bits, Vector<float>* priors, Vector<float>* extrinsics)
    {
        for (nint bit = 1, half = 1 << bits >> 3; half > 0; bit++, half /= 2)
        {
            Vector<float> zero = default;
            Vector<float> one = default;
            Vector<float>* ones = weights + half;
            for (nint middle = 0; middle < half; middle++)
            {
                zero += weights[middle];
                one += ones[middle];
                weights[middle] += ones[middle];
            }

            extrinsics[bit] = Limit(one / (zero * priors[bit]));
        }
    }

    private void StepForward(int vector)
    {
        Vector<float>* priors = (Vector<float>*)Priors + vector * _bits;
        Vector<float>* weights = _weights.Start;
        WeighMiddles(priors, _bits, weights);

        ReadOnlySpan<int> middles = _table.Middles;
        int evens = (middles.Length + 1) / 2;
        Vector<uint>* fields = _table.Start + 2 * vector * middles.Length;
        Ends* sums = _sums.Start + 2 * vector;
        sums[0] = SumMiddles(fields, middles[..evens], weights);
        sums[1] = SumMiddles(fields + 2 * evens, middles[evens..], weights);
        Ends branches = WithLastBit(sums[0], sums[1], priors[_bits - 1]);

        // The slot number's first bit is the state plus the first input bit.
        Vector<float>* before = (Vector<float>*)_forward.Start + vector * States;
        Vector<float> firstZero = Fma(before[1], priors[0], before[0]);
        Vector<float> firstOne = Fma(before[0], priors[0], before[1]);
        Normalise(
            Fma(firstZero, branches.ZeroZero, firstOne * branches.OneZero),
            Fma(firstZero, branches.ZeroOne, firstOne * branches.OneOne),
            before + Vectors * States
        );
    }

    private void StepBack(int vector)
    {
        Vector<float>* priors = (Vector<float>*)Priors + vector * _bits;
        Vector<float>* extrinsics = (Vector<float>*)Extrinsics + vector * _bits;
        Vector<float>* weights = _weights.Start;
        WeighMiddles(priors, _bits, weights);

        Vector<float>* before = (Vector<float>*)_forward.Start + vector * States;
        Vector<float>* after = (Vector<float>*)_backward.Start + vector % Vectors * States;
        Vector<float> firstZero = Fma(before[1], priors[0], before[0]);
        Vector<float> firstOne = Fma(before[0], priors[0], before[1]);
        var outside = new Ends(firstZero * after[0], firstZero * after[1], firstOne * after[0], firstOne * after[1]);

        Ends* sums = _sums.Start + 2 * vector;
        Vector<float> last = priors[_bits - 1];
        extrinsics[_bits - 1] = Limit(
            (outside.WhereAlike(sums[1]) + outside.WhereUnlike(sums[0]))
                / (outside.WhereAlike(sums[0]) + outside.WhereUnlike(sums[1]))
        );

        Ends branches = WithLastBit(sums[0], sums[1], last);
        Vector<float> fromZero = Fma(branches.ZeroZero, after[0], branches.ZeroOne * after[1]);
        Vector<float> fromOne = Fma(branches.OneZero, after[0], branches.OneOne * after[1]);
        extrinsics[0] = Limit(
            Fma(before[0], fromOne, before[1] * fromZero) / Fma(before[0], fromZero, before[1] * fromOne)
        );
        Normalise(Fma(fromOne, priors[0], fromZero), Fma(fromZero, priors[0], fromOne), after);

        ReadOnlySpan<int> middles = _table.Middles;
        int evens = (middles.Length + 1) / 2;
        Vector<uint>* fields = _table.Start + 2 * vector * middles.Length;
        SumEnds(fields, middles[..evens], outside.Scaled(alike: Vector<float>.One, unlike: last), weights);
        SumEnds(fields + 2 * evens, middles[evens..], outside.Scaled(alike: last, unlike: Vector<float>.One), weights);
        JudgeMiddles(weights, _bits, priors, extrinsics);
    }

    /// <summary>A weight for each value of a slot number's first and last bit.</summary>
    private readonly record struct Ends(
        Vector<float> ZeroZero,
        Vector<float> ZeroOne,
        Vector<float> OneZero,
        Vector<float> OneOne
    )
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector<float> WhereAlike(in Ends other) => Fma(ZeroZero, other.ZeroZero, OneOne * other.OneOne);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector<float> WhereUnlike(in Ends other) => Fma(ZeroOne, other.ZeroOne, OneZero * other.OneZero);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Ends Scaled(Vector<float> alike, Vector<float> unlike) =>
            new(ZeroZero * alike, ZeroOne * unlike, OneZero * unlike, OneOne * alike);
    }
}
