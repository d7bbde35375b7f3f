using System.Numerics;
using System.Runtime.CompilerServices;
using static FsoLink.Coding.Scppm.TrellisWindows;

namespace FsoLink.Coding.Scppm;

/// <summary>
/// The four-state BCJR over the (5, 7, 7) code. A state is twice the last input bit plus the one before. The second and
/// third outputs are always the same bit, so a branch has one of four weights.
/// </summary>
internal sealed unsafe class OuterDecoder
{
    private const int States = 4;
    private const int Outputs = ScppmCode.OutputsPerStep;

    // A decision at lower odds than this is counted as a doubt.
    private const float SureOdds = 8;

    private readonly int _inputBits;
    private readonly int _steps;
    private readonly PinnedBuffer<float> _priors;
    private readonly PinnedBuffer<float> _extrinsics;
    private readonly PinnedBuffer<float> _forward;
    private readonly PinnedBuffer<float> _backward = new(States * Count);
    private readonly PinnedBuffer<float> _backwardStarts = new(States * Count);

    // P(0) - P(1) for each input bit, up to a scale.
    private readonly PinnedBuffer<float> _margins;

    public OuterDecoder(ScppmCode code)
    {
        _inputBits = code.Steps;
        _steps = StepsFor(code.Steps);
        _priors = new PinnedBuffer<float>(SpareIndex + 1);
        _extrinsics = new PinnedBuffer<float>(SpareIndex + 1);
        _forward = new PinnedBuffer<float>((_steps + 1) * States * Count);
        _margins = new PinnedBuffer<float>(_steps * Count);

        // Punctured outputs keep even odds. Past the tail, the encoder would give zeros.
        new Span<float>(Priors, SpareIndex).Fill(1);
        for (int output = Outputs * code.Steps; output < SpareIndex; output++)
        {
            Priors[IndexOfOutput(output)] = 1 / SurestOdds;
        }

        Extrinsics[SpareIndex] = 1;
    }

    /// <summary>A place that stands for no output: its prior is not read, and its extrinsic odds are even.</summary>
    public int SpareIndex => _steps * Count * Outputs;

    public float* Priors => _priors.Start;

    public float* Extrinsics => _extrinsics.Start;

    public int IndexOfOutput(int output) =>
        IndexOf(output / Outputs, _steps, Outputs) + output % Outputs * Vector<float>.Count;

    public void Start()
    {
        new Span<float>(_forward.Start, States * Count).Fill(1);
        new Span<float>(_backwardStarts.Start, States * Count).Fill(1);
        for (int state = 1; state < States; state++)
        {
            _forward.Start[state * Vector<float>.Count] = LeastProbability;
            _backwardStarts.Start[IndexOf(Count - 1, steps: 1, States) + state * Vector<float>.Count] =
                LeastProbability;
        }
    }

    /// <summary>Returns how many input bits are still in doubt.</summary>
    public int Iterate()
    {
        GoForward();
        new Span<float>(_backwardStarts.Start, States * Count).CopyTo(new Span<float>(_backward.Start, States * Count));
        int doubts = GoBack();
        HandOn(_forward.Start + _steps * States * Count, _forward.Start, States, direction: 1);
        HandOn(_backward.Start, _backwardStarts.Start, States, direction: -1);
        return doubts;
    }

    /// <summary>Writes the likelier value of each input bit.</summary>
    public void Decide(Span<byte> input)
    {
        uint register = 0;
        for (int window = 0, bit = 0; window < Count; window++)
        {
            uint* margin = (uint*)_margins.Start + window;
            for (int end = Math.Min(bit + _steps, _inputBits); bit < end; bit++, margin += Count)
            {
                register = register << 1 | *margin >> 31;
                input[bit >> 3] = (byte)register;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Normalise(
        Vector<float> zero,
        Vector<float> one,
        Vector<float> two,
        Vector<float> three,
        Vector<float>* states
    )
    {
        Vector<float> scale = Vector<float>.One / (zero + one + (two + three));
        var least = new Vector<float>(LeastProbability);
        states[0] = Fma(zero, scale, least);
        states[1] = Fma(one, scale, least);
        states[2] = Fma(two, scale, least);
        states[3] = Fma(three, scale, least);
    }

    private void GoForward()
    {
        var priors = (Vector<float>*)Priors;
        var before = (Vector<float>*)_forward.Start;
        for (int left = _steps * Vectors; left > 0; left--, priors += Outputs, before += States)
        {
            Vector<float> first = priors[0];
            Vector<float> pair = priors[1] * priors[2];
            Vector<float> both = first * pair;
            Normalise(
                Fma(before[1], both, before[0]),
                Fma(before[2], pair, before[3] * first),
                Fma(before[0], both, before[1]),
                Fma(before[2], first, before[3] * pair),
                before + Vectors * States
            );
        }
    }

    private int GoBack()
    {
        var allPriors = (Vector<float>*)Priors;
        var allExtrinsics = (Vector<float>*)Extrinsics;
        var forward = (Vector<float>*)_forward.Start;
        var backward = (Vector<float>*)_backward.Start;
        var margins = (Vector<float>*)_margins.Start;
        Vector<int> doubts = default;
        for (nint vector = _steps * Vectors - 1; vector >= 0; vector--)
        {
            Vector<float>* priors = allPriors + vector * Outputs;
            Vector<float>* before = forward + vector * States;
            Vector<float>* after = backward + (vector & Vectors - 1) * States;
            Vector<float> first = priors[0];
            Vector<float> pair = priors[1] * priors[2];
            Vector<float> both = first * pair;

            // The paths through this step, by which of its outputs are 1, without the step's own weight.
            Vector<float> withNone = Fma(before[0], after[0], before[1] * after[2]);
            Vector<float> withBoth = Fma(before[0], after[2], before[1] * after[0]);
            Vector<float> withPair = Fma(before[2], after[1], before[3] * after[3]);
            Vector<float> withFirst = Fma(before[2], after[3], before[3] * after[1]);
            Vector<float> pairOdds = Fma(withBoth, first, withPair) / Fma(withFirst, first, withNone);
            Vector<float>* extrinsics = allExtrinsics + vector * Outputs;
            extrinsics[0] = Limit(Fma(withBoth, pair, withFirst) / Fma(withPair, pair, withNone));
            extrinsics[1] = Limit(pairOdds * priors[2]);
            extrinsics[2] = Limit(pairOdds * priors[1]);

            Vector<float>* next = before + Vectors * States;
            Vector<float> zero = Fma(next[0], after[0], next[1] * after[1]);
            Vector<float> one = Fma(next[2], after[2], next[3] * after[3]);
            margins[vector] = zero - one;
            doubts -= Vector.GreaterThan(Vector.MinNative(zero, one) * SureOdds, Vector.MaxNative(zero, one));

            Normalise(
                Fma(after[2], both, after[0]),
                Fma(after[0], both, after[2]),
                Fma(after[1], pair, after[3] * first),
                Fma(after[1], first, after[3] * pair),
                after
            );
        }

        return Vector.Sum(doubts);
    }
}
