using System.Numerics.Tensors;
using FsoLink.Dsp.Filters;

namespace FsoLink.Dsp.Equalization;

/// <summary>
/// Block LMS-Newton: the gradient is multiplied by the inverse correlation matrix from training. Every mode then
/// follows at one speed, however coloured the input, where plain LMS would all but stop in a channel's weak band.
/// </summary>
internal sealed class TapTracker(NormalEquations equations, int terms, double timeConstantSymbols)
{
    // A step whose curvature is this many times what the matrix expects shows that the input has changed.
    private const float MostCurvatureRatio = 4;

    // After so many of those in a row, the matrix is measured again, over so many symbols for each term.
    private const int MostMisfits = 3;
    private const int MeasuredSymbolsPerTerm = 24;

    private readonly Correlations _recent = new(terms);
    private readonly float[] _gradient = new float[terms];
    private readonly float[] _direction = new float[terms];
    private readonly float[] _outputChange = new float[Regressors.BlockSymbols];
    private readonly float[] _inverse = new float[terms * terms];
    private readonly int _symbolsPerUpdate = (int)Math.Min(256, timeConstantSymbols / 16);
    private int _symbols;
    private int _misfits;
    private int _symbolsToMeasure;

    public double TimeConstantSymbols => timeConstantSymbols;

    /// <summary>Starts from the equations of training.</summary>
    public void Restart()
    {
        equations.Invert(_inverse);
        _misfits = 0;
        _symbolsToMeasure = 0;
        _recent.Clear();
        _symbols = 0;
    }

    public void Follow(Regressors regressors, ReadOnlySpan<float> errors, int symbols, Span<float> weights)
    {
        Measure(regressors, errors[..symbols]);
        _recent.Add(regressors, errors);
        _symbols += symbols;
        if (_symbols < _symbolsPerUpdate)
        {
            return;
        }

        for (int term = 0; term < terms; term++)
        {
            _gradient[term] = _recent[term] / _symbols;
        }

        for (int term = 0; term < terms; term++)
        {
            _direction[term] = TensorPrimitives.Dot(_inverse.AsSpan(term * terms, terms), _gradient);
        }

        float step = (float)Math.Min(_symbols / timeConstantSymbols, 1 / MostCurvatureRatio);
        step /= CheckCurvature(regressors, symbols);
        TensorPrimitives.MultiplyAdd(_direction, step, weights, weights);
        _recent.Clear();
        _symbols = 0;
    }

    /// <summary>
    /// A changed channel can excite a mode that was quiet in training, and Newton's step along it would overshoot.
    /// This measures the step on the last block, and returns what to divide it by.
    /// </summary>
    private float CheckCurvature(Regressors regressors, int symbols)
    {
        Fir.Correlate(regressors.Values, _direction, regressors.Offsets, 0, _outputChange);
        float measured = TensorPrimitives.SumOfSquares(_outputChange.AsSpan(0, symbols)) / symbols;
        float expected = TensorPrimitives.Dot(_gradient, _direction);
        if (!(expected > 1e-20f && measured > MostCurvatureRatio * expected))
        {
            _misfits = 0;
            return 1;
        }

        if (++_misfits >= MostMisfits && _symbolsToMeasure <= 0)
        {
            equations.Clear();
            _symbolsToMeasure = MeasuredSymbolsPerTerm * terms;
        }

        return measured / expected;
    }

    private void Measure(Regressors regressors, ReadOnlySpan<float> errors)
    {
        if (_symbolsToMeasure <= 0)
        {
            return;
        }

        equations.Add(regressors, errors);
        _symbolsToMeasure -= errors.Length;
        if (_symbolsToMeasure <= 0)
        {
            equations.Invert(_inverse);
            _misfits = 0;
        }
    }
}
