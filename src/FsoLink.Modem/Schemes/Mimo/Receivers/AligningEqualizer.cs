using System.Numerics.Tensors;
using FsoLink.Dsp;
using FsoLink.Dsp.Filters;

namespace FsoLink.Modem.Schemes.Mimo.Receivers;

/// <summary>
/// One stream's filter, with taps half a slot apart. It is trained for the highest ratio of what some mix of the two
/// lasers explains to what none does. So it needs no gains, and can align two lasers that are a fraction of a slot
/// apart.
/// </summary>
/// <remarks>
/// It is no <see cref="Estimation.LeastSquares"/> fit: with two lasers fading apart there is no one target to fit.
/// </remarks>
internal sealed class AligningEqualizer(int rowLength)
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

    // Keeps the taps finite where there is no noise at all.
    private const double LeastLoading = 1e-6;

    private const int CentreTap = 2 * Reach;

    private readonly int[] _offsets = [.. Enumerable.Range(0, Taps).Select(tap => tap % 2 * rowLength + tap / 2)];
    private readonly float[] _taps = [.. Enumerable.Range(0, Taps).Select(tap => tap == CentreTap ? 1f : 0)];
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

        Span<float> parts = stackalloc float[TrainingBasis.Axes];
        Span<float> first = stackalloc float[Taps];
        Span<float> second = stackalloc float[Taps];
        for (int tap = 0; tap < Taps; tap++)
        {
            rows.Slice(_offsets[tap], Slots).CopyTo(Residual(tap));
            TrainingBasis.Project(Residual(tap), parts);
            first[tap] = parts[TrainingBasis.FirstLaserAxis];
            second[tap] = parts[TrainingBasis.FirstLaserAxis + 1];
        }

        double explained = Math.Pow(first[CentreTap], 2) + Math.Pow(second[CentreTap], 2);
        double unexplained = TensorPrimitives.SumOfSquares(Residual(CentreTap));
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
                double signal = (double)first[row] * first[column] + (double)second[row] * second[column];
                _signal[at] = Memory * _signal[at] + scale * signal;
                _noise[at] = Memory * _noise[at] + scale * TensorPrimitives.Dot(Residual(row), Residual(column));
                _signal[mirror] = _signal[at];
                _noise[mirror] = _noise[at];
            }
        }

        _weight = Memory * _weight + 1;
        _trainings++;
        Improve();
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
                LeastLoading * _weight + (tap == CentreTap ? 0 : PriorSlots * noise / (_weight * Slots));
        }

        if (!Cholesky.TrySolve(matrix, next))
        {
            return;
        }

        ReadOnlySpan<double> centre = _signal.AsSpan(CentreTap * Taps, Taps);
        double gain = TensorPrimitives.Dot<double>(next, centre) / centre[CentreTap];
        if (gain > 0)
        {
            TensorPrimitives.Divide<double>(next, gain, next);
            TensorPrimitives.ConvertChecked<double, float>(next, _taps);
        }
    }
}
