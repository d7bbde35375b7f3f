using System.Numerics.Tensors;

namespace FsoLink.Dsp.Equalization;

/// <summary>The least-squares fit of an equaliser's coefficients to known symbols.</summary>
internal sealed class NormalEquations
{
    // Single-precision sums move into double precision this often.
    private const int BlocksPerFlush = 16;

    // Added to the diagonal, as a share of the input's power. Tracking takes more, so that it leaves alone what the
    // signal does not excite.
    private const double FitLoading = 2e-6;
    private const double TrackingLoading = 1e-3;

    private readonly int _terms;
    private readonly Correlations[] _recentRows;
    private readonly double[] _sums;
    private readonly double[] _factor;
    private readonly double[] _solution;
    private readonly float[] _signal = new float[Regressors.BlockSymbols];
    private int _blocks;
    private double _symbolEnergy;

    public NormalEquations(int terms)
    {
        _terms = terms;

        // The lower triangle of the regressors' correlation, then one row of their correlation with the symbols.
        _recentRows = [.. Enumerable.Range(1, terms + 1).Select(row => new Correlations(Math.Min(row, terms)))];
        _sums = new double[(terms + 1) * terms];
        _factor = new double[terms * terms];
        _solution = new double[terms];
    }

    public int Symbols { get; private set; }

    public void Clear()
    {
        Flush();
        Array.Clear(_sums);
        Symbols = 0;
        _symbolEnergy = 0;
    }

    public void Add(Regressors regressors, ReadOnlySpan<float> symbols)
    {
        Array.Clear(_signal);
        for (int row = 0; row < _terms; row++)
        {
            regressors.Values.Slice(regressors.Offsets[row], symbols.Length).CopyTo(_signal);
            _recentRows[row].Add(regressors, _signal);
        }

        symbols.CopyTo(_signal);
        _recentRows[_terms].Add(regressors, _signal);
        Symbols += symbols.Length;
        _symbolEnergy += TensorPrimitives.SumOfSquares(symbols);
        if (++_blocks == BlocksPerFlush)
        {
            Flush();
        }
    }

    /// <summary>
    /// Returns the fit's gain on the symbols, which noise keeps under one, and its mean squared error.
    /// </summary>
    public (float Gain, float ErrorPower) Solve(Span<float> weights)
    {
        Flush();
        ReadOnlySpan<double> withSymbols = _sums.AsSpan(_terms * _terms);
        Factor(FitLoading);
        withSymbols.CopyTo(_solution);
        Cholesky.Substitute(_factor, _solution);
        double explained = 0;
        for (int term = 0; term < _terms; term++)
        {
            weights[term] = (float)_solution[term];
            explained += _solution[term] * withSymbols[term];
        }

        double gain = _symbolEnergy > 0 ? explained / _symbolEnergy : 1;
        return ((float)gain, (float)(Math.Max(0, _symbolEnergy - explained) / Symbols));
    }

    /// <summary>Writes the inverse of the regressors' mean correlation matrix.</summary>
    public void Invert(Span<float> inverse)
    {
        Flush();
        Factor(TrackingLoading);
        for (int row = 0; row < _terms; row++)
        {
            Array.Clear(_solution);
            _solution[row] = Symbols;
            Cholesky.Substitute(_factor, _solution);
            for (int column = 0; column < _terms; column++)
            {
                inverse[row * _terms + column] = (float)_solution[column];
            }
        }
    }

    private void Factor(double loading)
    {
        // Rounding can leave a singular matrix slightly negative. More loading always cures that.
        for (; loading < 1e12; loading *= 10)
        {
            _sums.AsSpan(0, _factor.Length).CopyTo(_factor);
            for (int term = 0; term < _terms; term++)
            {
                _factor[term * _terms + term] += loading * Symbols;
            }

            if (Cholesky.TryFactor(_factor, _terms))
            {
                return;
            }
        }

        throw new ArgumentException("The known symbols must be finite numbers from -1 to +1.");
    }

    private void Flush()
    {
        for (int row = 0; row <= _terms; row++)
        {
            for (int column = 0; column < Math.Min(row + 1, _terms); column++)
            {
                _sums[row * _terms + column] += _recentRows[row][column];
            }

            _recentRows[row].Clear();
        }

        _blocks = 0;
    }
}
