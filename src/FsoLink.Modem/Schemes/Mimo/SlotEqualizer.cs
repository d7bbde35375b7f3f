using System.Numerics.Tensors;
using FsoLink.Dsp;
using FsoLink.Dsp.Filters;

namespace FsoLink.Modem.Schemes.Mimo;

/// <summary>
/// One stream's filter, with taps half a slot apart. It is trained for the highest ratio of what some mix of the two
/// lasers explains to what none does. So it needs no gains, and can align two lasers that are a fraction of a slot
/// apart.
/// </summary>
internal sealed class SlotEqualizer(int rowLength)
{
    /// <summary>Slots that it reads on each side of the one that it gives.</summary>
    public const int Reach = 3;

    private const int Taps = 2 * (2 * Reach + 1);
    private const int Slots = SlotFrame.TrainingSlots;
    private const int EagerTrainings = 32;
    private const int FramesPerLateTraining = 8;
    private const double Memory = 0.98;

    // Pulls the taps towards "no equaliser" as much as this many slots of noise would.
    private const double PriorSlots = 32;

    // Noise explains this many of its variances once in a million frames.
    private const double LeastEvidence = 28;

    // A level, a slope and the two lasers' training, made orthonormal.
    private static readonly float[][] Basis = MakeBasis();

    private readonly int[] _offsets = [.. Enumerable.Range(0, Taps).Select(tap => tap % 2 * rowLength + tap / 2)];
    private readonly float[] _taps = [.. Enumerable.Range(0, Taps).Select(tap => tap == 2 * Reach ? 1f : 0)];
    private readonly float[] _residuals = new float[Taps * Slots];
    private readonly double[] _signal = new double[Taps * Taps];
    private readonly double[] _noise = new double[Taps * Taps];
    private double _weight;
    private long _frames;
    private long _trainings;

    /// <summary>
    /// The input is a row of slots, then a row of the instants between them. Each starts <see cref="Reach"/> before the
    /// output.
    /// </summary>
    public void Apply(ReadOnlySpan<float> rows, Span<float> output) => Fir.Correlate(rows, _taps, _offsets, 0, output);

    /// <summary>Takes the same rows, which begin with the training slots.</summary>
    public void Train(ReadOnlySpan<float> rows)
    {
        if (++_frames % FramesPerLateTraining != 0 && _trainings >= EagerTrainings)
        {
            return;
        }

        Span<float> parts = stackalloc float[Taps * Basis.Length];
        for (int tap = 0; tap < Taps; tap++)
        {
            Span<float> residual = Residual(tap);
            rows.Slice(_offsets[tap], Slots).CopyTo(residual);
            for (int axis = 0; axis < Basis.Length; axis++)
            {
                float part = parts[axis * Taps + tap] = TensorPrimitives.Dot(residual, Basis[axis]);
                TensorPrimitives.MultiplyAdd(Basis[axis], -part, residual, residual);
            }
        }

        ReadOnlySpan<float> first = parts.Slice(2 * Taps, Taps);
        ReadOnlySpan<float> second = parts[(3 * Taps)..];
        double explained = Math.Pow(first[2 * Reach], 2) + Math.Pow(second[2 * Reach], 2);
        double unexplained = TensorPrimitives.SumOfSquares(Residual(2 * Reach));
        if (!(explained > LeastEvidence * unexplained / Slots) || !double.IsNormal(explained))
        {
            return;
        }

        // At unit power every frame counts alike, and one with an outlier in it cannot swamp the others.
        double scale = 1 / (explained + unexplained);
        for (int row = 0; row < Taps; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                int at = row * Taps + column;
                int mirror = column * Taps + row;
                _signal[at] = _signal[mirror] =
                    Memory * _signal[at]
                    + scale * ((double)first[row] * first[column] + (double)second[row] * second[column]);
                _noise[at] = _noise[mirror] =
                    Memory * _noise[at] + scale * TensorPrimitives.Dot(Residual(row), Residual(column));
            }
        }

        _weight = Memory * _weight + 1;
        _trainings += 1;
        Improve();
    }

    private static float[][] MakeBasis()
    {
        float[][] basis =
        [
            [.. Enumerable.Repeat(1f, Slots)],
            [.. Enumerable.Range(0, Slots).Select(slot => (float)slot)],
            [.. SlotFrame.Training[0]],
            [.. SlotFrame.Training[1]],
        ];
        for (int axis = 0; axis < basis.Length; axis++)
        {
            foreach (float[] earlier in basis[..axis])
            {
                TensorPrimitives.MultiplyAdd(
                    earlier,
                    -TensorPrimitives.Dot(earlier, basis[axis]),
                    basis[axis],
                    basis[axis]
                );
            }

            TensorPrimitives.Divide(basis[axis], TensorPrimitives.Norm(basis[axis]), basis[axis]);
        }

        return basis;
    }

    private Span<float> Residual(int tap) => _residuals.AsSpan(tap * Slots, Slots);

    // One step of the power method towards the best generalised eigenvector, scaled to the centre tap's gain.
    private void Improve()
    {
        Span<double> matrix = stackalloc double[Taps * Taps];
        Span<double> taps = stackalloc double[Taps];
        Span<double> next = stackalloc double[Taps];
        TensorPrimitives.ConvertChecked<float, double>(_taps, taps);
        double noise = 0;
        for (int row = 0; row < Taps; row++)
        {
            next[row] = TensorPrimitives.Dot<double>(_signal.AsSpan(row * Taps, Taps), taps);
            noise += taps[row] * TensorPrimitives.Dot<double>(_noise.AsSpan(row * Taps, Taps), taps);
        }

        _noise.CopyTo(matrix);
        for (int tap = 0; tap < Taps; tap++)
        {
            matrix[tap * Taps + tap] +=
                1e-6 * _weight + (tap == 2 * Reach ? 0 : PriorSlots * noise / (_weight * Slots));
        }

        ReadOnlySpan<double> centre = _signal.AsSpan(2 * Reach * Taps, Taps);
        if (
            Cholesky.TrySolve(matrix, next)
            && TensorPrimitives.Dot<double>(next, centre) / centre[2 * Reach] is > 0 and var gain
        )
        {
            TensorPrimitives.Divide<double>(next, gain, next);
            TensorPrimitives.ConvertChecked<double, float>(next, _taps);
        }
    }
}
