using System.Numerics.Tensors;
using FsoLink.Dsp;
using FsoLink.Dsp.Filters;
using FsoLink.Modem.Estimation;

namespace FsoLink.Modem.Sync;

/// <summary>
/// A symbol-spaced least-squares equaliser with unit gain, trained on the known symbols of many frames.
/// </summary>
internal sealed class LinearEqualizer
{
    /// <summary>Symbols that it reads on each side of the one that it gives.</summary>
    public const int Reach = 4;

    private const int TapCount = 2 * Reach + 1;
    private const double Memory = 0.95;

    // Pulls the taps towards "no equaliser" as much as this many symbols of a flat, noisy channel would.
    private const double PriorSymbols = 48;

    private readonly float[] _taps = new float[TapCount];
    private readonly double[] _gram = new double[TapCount * TapCount];
    private readonly double[] _cross = new double[TapCount];
    private double _targetEnergy;
    private double _noiseSum;
    private double _weight;

    public LinearEqualizer() => Reset();

    /// <summary>How many runs of symbols the taps rest on.</summary>
    public int Trainings { get; private set; }

    public void Reset()
    {
        Array.Clear(_taps);
        Array.Clear(_gram);
        Array.Clear(_cross);
        _taps[Reach] = 1;
        _targetEnergy = 0;
        _noiseSum = 0;
        _weight = 0;
        Trainings = 0;
    }

    /// <summary>The input starts <see cref="Reach"/> symbols before the output.</summary>
    public void Apply(ReadOnlySpan<float> input, Span<float> output) => Fir.Correlate(input, _taps, output);

    /// <summary>
    /// Learns from symbols that were sent as <paramref name="known"/> (+-1), which start <see cref="Reach"/> into the
    /// input.
    /// </summary>
    public void Train(ReadOnlySpan<float> input, ReadOnlySpan<float> known, Span<float> scratch)
    {
        int count = known.Length;
        Moments fit = Moments.Of(known, input[Reach..]);
        if (!(fit.VarianceY > 0))
        {
            return;
        }

        // At unit power every frame counts alike, and one with an outlier in it cannot swamp the others.
        Span<float> centred = scratch[..(count + TapCount - 1)];
        TensorPrimitives.Subtract(input[..centred.Length], (float)fit.Level, centred);
        TensorPrimitives.Multiply(centred, (float)(1 / Math.Sqrt(fit.VarianceY)), centred);
        double amplitude = fit.Slope / Math.Sqrt(fit.VarianceY);
        for (int lag = 0; lag < TapCount; lag++)
        {
            _cross[lag] = Memory * _cross[lag] + amplitude * TensorPrimitives.Dot(centred.Slice(lag, count), known);
            double product = TensorPrimitives.Dot(centred.Slice(lag, count), centred[..count]);
            for (int row = lag, column = 0; row < TapCount; row++, column++)
            {
                _gram[row * TapCount + column] = Memory * _gram[row * TapCount + column] + product;

                // Down a diagonal the window slides by one symbol.
                product +=
                    row + 1 < TapCount
                        ? centred[row + count] * centred[column + count] - centred[row] * centred[column]
                        : 0;
            }
        }

        _targetEnergy = Memory * _targetEnergy + amplitude * amplitude * count;
        _noiseSum = Memory * _noiseSum + fit.Residual / fit.VarianceY;
        _weight = Memory * _weight + 1;
        Trainings++;
        Solve();
    }

    private void Solve()
    {
        Span<double> matrix = stackalloc double[TapCount * TapCount];
        Span<double> taps = stackalloc double[TapCount];
        _gram.CopyTo(matrix);
        _cross.CopyTo(taps);
        for (int tap = 0; tap < TapCount; tap++)
        {
            matrix[tap * TapCount + tap] += tap == Reach ? 0 : PriorSymbols * _noiseSum / _weight;
        }

        if (!Cholesky.TrySolve(matrix, taps))
        {
            return;
        }

        double gain = TensorPrimitives.Dot<double>(taps, _cross) / _targetEnergy;
        for (int tap = 0; tap < TapCount && gain > 0; tap++)
        {
            _taps[tap] = (float)(taps[tap] / gain);
        }
    }
}
