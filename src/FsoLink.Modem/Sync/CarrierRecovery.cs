using System.Numerics.Tensors;
using FsoLink.Dsp;
using FsoLink.Modem.Estimation;

namespace FsoLink.Modem.Sync;

/// <summary>
/// Turns complex samples of a real waveform on a subcarrier back into that waveform, up to its sign. The samples lie
/// along one turning axis, so it needs no pilot and serves every scheme: their square has a line at twice the
/// frequency offset, and their principal axis is the phase.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class CarrierRecovery
{
    public const int WindowSamples = SquaredSpectrum.WindowSamples;

    private const int RunSamples = 128;

    // The variances that the oscillators' phase, in radians, and their frequency gain with each sample.
    private const double PhaseWander = 2e-7;
    private const double RateWander = 1e-15;

    // No run's phase is trusted more than this, in radians squared.
    private const double LeastPhaseVariance = 1e-5;

    // A run whose phase is known this well, and is off by this many sigma, has met a jump.
    private const double ClearPhaseVariance = 0.01;
    private const double JumpSigmas = 4;

    // The mean cosine of twice the phase error, above which the loop is locked.
    private const double LockedAlignment = 0.4;

    private readonly SquaredSpectrum _spectrum = new();
    private readonly Mixer _mixer = new(RunSamples);
    private readonly float[] _real = new float[WindowSamples];
    private readonly float[] _imaginary = new float[WindowSamples];
    private Loop _loop;
    private SpikeRemover _realSpike;
    private SpikeRemover _imaginarySpike;

    internal double OffsetCyclesPerSample => _loop.Rate / (2 * Math.PI);

    /// <summary>The next window does not follow on from the last.</summary>
    internal void Restart() => _loop.IsRunning = false;

    /// <summary>
    /// Takes up to a window of samples from buffers a window long, and leaves the waveform in <paramref name="real"/>.
    /// </summary>
    public void Recover(Span<float> real, Span<float> imaginary, int count)
    {
        _realSpike.Apply(real, count);
        _imaginarySpike.Apply(imaginary, count);
        Loop before = _loop;
        if (!before.IsRunning || !Track(real, imaginary))
        {
            _loop = before;
            Acquire(real, imaginary);
            Track(real, imaginary);
        }

        _real.CopyTo(real);
    }

    // Leaves the loop as it is if there is no line, since that may be a fade.
    private void Acquire(ReadOnlySpan<float> real, ReadOnlySpan<float> imaginary)
    {
        _spectrum.Add(real, imaginary);
        if (_spectrum.TakeOffset() is { } rate)
        {
            _loop = new Loop
            {
                IsRunning = true,
                Phase = _loop.Phase,
                Rate = rate,
                Filter = new DriftFilter(PhaseWander, RateWander),
            };
            // The spectrum gives the frequency to half a bin.
            _loop.Filter.Restart(phaseError: 1, rateError: 0.5 * Math.PI / WindowSamples);
        }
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

        double tunedRate = _loop.Rate;
        double along = 0;
        double elongation = 0;
        _mixer.Tune(-tunedRate);
        for (int start = 0; start < WindowSamples; start += RunSamples)
        {
            Span<float> x = _real.AsSpan(start, RunSamples);
            Span<float> y = _imaginary.AsSpan(start, RunSamples);
            _mixer.Turn(x, y, -_loop.Phase - (_loop.Rate - tunedRate) * RunSamples / 2);
            Moments axes = Moments.Of(x, y);
            double xx = axes.VarianceX + axes.MeanX * axes.MeanX;
            double yy = axes.VarianceY + axes.MeanY * axes.MeanY;
            double xy = axes.Covariance + axes.MeanX * axes.MeanY;
            double spread = Math.Sqrt((xx - yy) * (xx - yy) + 4 * xy * xy);
            double phaseErrorRadians = Math.Atan2(2 * xy, xx - yy) / 2;
            double variance = Math.Max(xx * yy - xy * xy, 0) / (RunSamples * spread * spread) + LeastPhaseVariance;
            along += xx - yy;
            elongation += spread;

            // Samples lost unannounced make the phase jump.
            double jumpThreshold = JumpSigmas * JumpSigmas * (variance + _loop.Filter.PhaseVariance);
            if (variance < ClearPhaseVariance && phaseErrorRadians * phaseErrorRadians > jumpThreshold)
            {
                _loop.Filter.PhaseVariance += 1;
            }

            (double phase, double rate) = _loop.Filter.Correct(phaseErrorRadians, variance);
            (double sine, double cosine) = Math.SinCos(phase);
            TensorPrimitives.Multiply(x, (float)cosine, x);
            TensorPrimitives.MultiplyAdd(y, (float)sine, x, x);
            _loop.Rate += rate;
            _loop.Phase = Math.IEEERemainder(_loop.Phase + phase + _loop.Rate * RunSamples, 2 * Math.PI);
            _loop.Filter.Advance(RunSamples);
        }

        return along > LockedAlignment * elongation;
    }

    private struct Loop
    {
        public bool IsRunning;
        public double Phase;
        public double Rate;
        public DriftFilter Filter;
    }
}
