using System.Diagnostics;
using System.Numerics.Tensors;

namespace FsoLink.Modem.Estimation;

/// <summary>
/// The fit behind the equalisers and channel estimates that learn from frames' known symbols. It sums the products of
/// some signals over many short runs, and explains any of them by others, which join the fit one at a time (a Cholesky
/// factorisation with a choice of pivots). So a long filter keeps only the taps that the evidence supports.
/// </summary>
internal sealed class LeastSquares
{
    // The sums come from floats, which resolve no smaller share of a signal's energy.
    private const double RoundingShare = 2e-6;

    private readonly int[] _offsets;

    // The signals that are not delayed copies of the one before.
    private readonly int[] _leaders;
    private readonly double[] _latest;
    private readonly double[] _sums;

    // For each term in the fit, its row of the factor and that row's pivot.
    private readonly double[] _factor;
    private readonly double[] _pivots;
    private readonly int[] _terms;

    // For each signal, the energy that the terms leave unexplained.
    private readonly double[] _unexplained;
    private readonly double[] _scratch;

    /// <param name="offsets">
    /// Where each signal starts in one buffer. Delayed copies of a signal are quickest when they follow each other.
    /// </param>
    public LeastSquares(int[] offsets)
    {
        _offsets = offsets;
        _leaders = [.. Enumerable.Range(0, Signals).Where(signal => !Slides(signal))];
        _latest = new double[Signals * Signals];
        _sums = new double[Signals * Signals];
        _factor = new double[Signals * Signals];
        _pivots = new double[Signals];
        _terms = new int[Signals];
        _unexplained = new double[Signals];
        _scratch = new double[2 * Signals];
    }

    public int Signals => _offsets.Length;

    /// <summary>How many values the sums hold, with old ones counted for less.</summary>
    public double Count { get; private set; }

    /// <summary>How many signals are in the fit.</summary>
    public int Terms { get; private set; }

    public double Product(int first, int second) => _sums[first * Signals + second];

    public void Clear()
    {
        Array.Clear(_sums);
        Count = 0;
    }

    /// <summary>Adds so many values of each signal, and keeps this share of what came before.</summary>
    public void Add(ReadOnlySpan<float> buffer, int count, double memory)
    {
        Span<double> entering = _scratch.AsSpan(0, Signals);
        Span<double> leaving = _scratch.AsSpan(Signals, Signals);
        for (int signal = 0; signal < Signals; signal++)
        {
            entering[signal] = buffer[_offsets[signal] + count - 1];
            leaving[signal] = Slides(signal) ? buffer[_offsets[signal] - 1] : 0;
        }

        foreach (int row in _leaders)
        {
            ReadOnlySpan<float> leader = buffer.Slice(_offsets[row], count);
            for (int column = 0; column < Signals; column++)
            {
                _latest[row * Signals + column] =
                    column < row && !Slides(column)
                        ? _latest[column * Signals + row]
                        : TensorPrimitives.Dot(leader, buffer.Slice(_offsets[column], count));
            }
        }

        for (int row = 1; row < Signals; row++)
        {
            if (Slides(row))
            {
                SlideRow(row, entering, leaving);
            }
        }

        TensorPrimitives.MultiplyAdd<double>(_sums, memory, _latest, _sums);
        Count = memory * Count + count;
    }

    /// <summary>Empties the fit, and keeps the sums.</summary>
    public void Restart()
    {
        Terms = 0;
        for (int signal = 0; signal < Signals; signal++)
        {
            _unexplained[signal] = Product(signal, signal);
        }
    }

    /// <summary>Adds a signal to the fit, unless the terms in it already explain that signal.</summary>
    /// <param name="signal">Which.</param>
    /// <param name="loading">Added to its energy, which pulls its weight towards zero.</param>
    public void Include(int signal, double loading = 0)
    {
        if (!IsIndependent(signal))
        {
            return;
        }

        double pivot = Math.Sqrt(_unexplained[signal] + loading);
        Span<double> row = Row(Terms);
        UnexplainedProducts(signal, row);
        TensorPrimitives.Multiply(row, 1 / pivot, row);
        for (int other = 0; other < row.Length; other++)
        {
            _unexplained[other] -= row[other] * row[other];
        }

        _unexplained[signal] = 0;
        _pivots[Terms] = pivot;
        _terms[Terms] = signal;
        Terms++;
    }

    /// <summary>Adds candidates, best first, for as long as one explains more than noise would.</summary>
    /// <param name="candidates">Signals that may join.</param>
    /// <param name="targets">One signal to explain, or two that are to share their terms.</param>
    /// <param name="evidence">How many times the targets' mean noise variance a term must explain.</param>
    public void IncludeSignificant(Range candidates, Range targets, double evidence)
    {
        (int firstCandidate, int candidateCount) = candidates.GetOffsetAndLength(Signals);
        (int firstTarget, int targetCount) = targets.GetOffsetAndLength(Signals);
        Debug.Assert(targetCount is 1 or 2);
        Span<double> products = _scratch;
        products.Clear();
        for (int target = 0; target < targetCount; target++)
        {
            UnexplainedProducts(firstTarget + target, products.Slice(target * Signals, Signals));
        }

        while (Terms < Count / 2)
        {
            double noise = (NoiseVariance(firstTarget) + NoiseVariance(firstTarget + targetCount - 1)) / 2;
            double mostExplained = evidence * noise;
            int best = -1;
            for (int signal = firstCandidate; signal < firstCandidate + candidateCount; signal++)
            {
                double squares = products[signal] * products[signal];
                squares += products[Signals + signal] * products[Signals + signal];
                if (squares > mostExplained * _unexplained[signal] && IsIndependent(signal))
                {
                    mostExplained = squares / _unexplained[signal];
                    best = signal;
                }
            }

            if (best < 0)
            {
                return;
            }

            Include(best);
            ReadOnlySpan<double> row = Row(Terms - 1);
            for (int target = 0; target < targetCount; target++)
            {
                Span<double> own = products.Slice(target * Signals, Signals);
                TensorPrimitives.MultiplyAdd(row, -row[firstTarget + target], own, own);
            }
        }
    }

    /// <summary>The variance of what no fit to these terms could explain of a signal.</summary>
    public double NoiseVariance(int target) =>
        Math.Max(_unexplained[target], RoundingShare * Product(target, target)) / (Count - Terms);

    /// <summary>The error to expect on values that were not fitted (Akaike's final prediction error).</summary>
    public double PredictionError(int target) => NoiseVariance(target) * (1 + Terms / Count);

    /// <summary>Writes each signal's weight in the fit to a target, which is zero unless it is a term.</summary>
    public void Solve(int target, Span<float> weights)
    {
        weights.Clear();
        Span<double> solution = _scratch;
        for (int term = Terms - 1; term >= 0; term--)
        {
            ReadOnlySpan<double> row = Row(term);
            double sum = row[target];
            for (int later = term + 1; later < Terms; later++)
            {
                sum -= row[_terms[later]] * solution[later];
            }

            solution[term] = sum / _pivots[term];
            weights[_terms[term]] = (float)solution[term];
        }
    }

    // Whether a signal is the one before it, one value later.
    private bool Slides(int signal) => signal > 0 && _offsets[signal] == _offsets[signal - 1] + 1;

    // Down a diagonal the window slides by one value. A leader's column has no such diagonal, but its row is known.
    private void SlideRow(int row, ReadOnlySpan<double> entering, ReadOnlySpan<double> leaving)
    {
        Span<double> products = _latest.AsSpan(row * Signals, Signals);
        ReadOnlySpan<double> above = _latest.AsSpan((row - 1) * Signals, Signals - 1);
        TensorPrimitives.MultiplyAdd(entering[1..], entering[row], above, products[1..]);
        TensorPrimitives.MultiplyAdd(leaving, -leaving[row], products, products);
        foreach (int column in _leaders)
        {
            products[column] = _latest[column * Signals + row];
        }
    }

    private Span<double> Row(int term) => _factor.AsSpan(term * Signals, Signals);

    private bool IsIndependent(int signal) => _unexplained[signal] > RoundingShare * Product(signal, signal);

    // A signal's products with all others, once the terms have been taken out of both.
    private void UnexplainedProducts(int signal, Span<double> products)
    {
        _sums.AsSpan(signal * Signals, Signals).CopyTo(products);
        for (int term = 0; term < Terms; term++)
        {
            TensorPrimitives.MultiplyAdd(Row(term), -Row(term)[signal], products, products);
        }
    }
}
