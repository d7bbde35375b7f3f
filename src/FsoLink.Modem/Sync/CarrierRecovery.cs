using System.Numerics.Tensors;
using FsoLink.Dsp;

namespace FsoLink.Modem.Sync;

/// <summary>
/// Turns complex samples of a real waveform on a subcarrier back into that waveform, up to its sign. The samples lie
/// along one turning axis, so it needs no pilot and serves every scheme: their square has a line at twice the
/// frequency offset, and their principal axis is the phase.
/// </summary>
internal sealed class CarrierRecovery
{
    public const int WindowSamples = 8192;

    private const int RunSamples = 128;

    // A line this many times the mean of the spectrum comes from noise once in a million windows.
    private const float LineThreshold = 23;

    private readonly Fft _fft = new(WindowSamples);
    private readonly Mixer _mixer = new(RunSamples);
    private readonly float[] _real = new float[WindowSamples], _imaginary = new float[WindowSamples];
    private Loop _loop;
    private float _spikeReal, _spikeImaginary;
    private int _windows;

    public double OffsetCyclesPerSample => _loop.Rate / (2 * Math.PI);

    /// <summary>The next window does not follow on from the last.</summary>
    public void Restart() => _loop.IsRunning = false;

    /// <summary>Takes up to a window of samples from buffers a window long, and leaves the waveform in <paramref name="real"/>.</summary>
    public void Recover(Span<float> real, Span<float> imaginary, int count)
    {
        // The DC spike is the mean over the last few windows.
        float share = (float)count / WindowSamples / Math.Min(++_windows, 4);
        RemoveSpike(real, count, ref _spikeReal, _windows == 1 ? 1 : share);
        RemoveSpike(imaginary, count, ref _spikeImaginary, _windows == 1 ? 1 : share);

        Loop before = _loop;
        if (!before.IsRunning || !Track(real, imaginary))
        {
            _loop = before;
            Acquire(real, imaginary);
            Track(real, imaginary);
        }

        _real.CopyTo(real);
    }

    private static void RemoveSpike(Span<float> values, int count, ref float spike, float share)
    {
        spike += share * (TensorPrimitives.Sum(values[..count]) / count - spike);
        TensorPrimitives.Subtract(values[..count], spike, values);
        values[count..].Clear();
    }

    // Leaves the loop as it is if there is no line, since that may be a fade.
    private void Acquire(ReadOnlySpan<float> real, ReadOnlySpan<float> imaginary)
    {
        float scale = WindowSamples / (TensorPrimitives.SumOfSquares(real) + TensorPrimitives.SumOfSquares(imaginary));
        for (int i = 0; i < WindowSamples; i++)
        {
            (_real[i], _imaginary[i]) = ((real[i] * real[i] - imaginary[i] * imaginary[i]) * scale, 2 * real[i] * imaginary[i] * scale);
        }

        _fft.Forward(_real, _imaginary);
        TensorPrimitives.Multiply(_real, _real, _real);
        TensorPrimitives.MultiplyAdd(_imaginary, _imaginary, _real, _real);
        int peak = TensorPrimitives.IndexOfMax(_real);
        if (!(_real[peak] > LineThreshold * TensorPrimitives.Sum(_real) / WindowSamples))
        {
            return;
        }

        // Between two bins, a line's amplitudes are in inverse proportion to its distances from them.
        double below = Math.Sqrt(_real[(peak - 1) & (WindowSamples - 1)]), above = Math.Sqrt(_real[(peak + 1) & (WindowSamples - 1)]), height = Math.Sqrt(_real[peak]);
        double bin = (peak < WindowSamples / 2 ? peak : peak - WindowSamples) + (above > below ? above / (above + height) : -below / (below + height));
        _loop = new Loop { IsRunning = true, Phase = _loop.Phase, Rate = Math.PI * bin / WindowSamples, Filter = new DriftFilter(phaseWander: 2e-7, rateWander: 1e-15) };
        _loop.Filter.Restart(phaseError: 1, rateError: 0.5 * Math.PI / WindowSamples);
    }

    // Writes the waveform to _real, and says whether the power lay clearly along the axis that was followed.
    private bool Track(ReadOnlySpan<float> real, ReadOnlySpan<float> imaginary)
    {
        real.CopyTo(_real);
        imaginary.CopyTo(_imaginary);
        if (!_loop.IsRunning)
        {
            return false;
        }

        double tunedRate = _loop.Rate, along = 0, elongation = 0;
        _mixer.Tune(-tunedRate);
        for (int start = 0; start < WindowSamples; start += RunSamples)
        {
            Span<float> x = _real.AsSpan(start, RunSamples), y = _imaginary.AsSpan(start, RunSamples);
            _mixer.Turn(x, y, -_loop.Phase - (_loop.Rate - tunedRate) * RunSamples / 2);
            Moments axes = Moments.Of(x, y);
            double xx = axes.VarianceX + axes.MeanX * axes.MeanX, yy = axes.VarianceY + axes.MeanY * axes.MeanY, xy = axes.Covariance + axes.MeanX * axes.MeanY;
            double spread = Math.Sqrt((xx - yy) * (xx - yy) + 4 * xy * xy), error = Math.Atan2(2 * xy, xx - yy) / 2;
            double variance = Math.Max(xx * yy - xy * xy, 0) / (RunSamples * spread * spread) + 1e-5;
            (along, elongation) = (along + xx - yy, elongation + spread);

            // Samples lost unannounced make the phase jump.
            if (variance < 0.01 && error * error > 16 * (variance + _loop.Filter.PhaseVariance))
            {
                _loop.Filter.PhaseVariance += 1;
            }

            (double phase, double rate) = _loop.Filter.Correct(error, variance);
            (double sine, double cosine) = Math.SinCos(phase);
            TensorPrimitives.Multiply(x, (float)cosine, x);
            TensorPrimitives.MultiplyAdd(y, (float)sine, x, x);
            _loop.Rate += rate;
            _loop.Phase = Math.IEEERemainder(_loop.Phase + phase + _loop.Rate * RunSamples, 2 * Math.PI);
            _loop.Filter.Advance(RunSamples);
        }

        return along > 0.4 * elongation;
    }

    private struct Loop
    {
        public bool IsRunning;
        public double Phase, Rate;
        public DriftFilter Filter;
    }
}
