using FsoLink.Dsp;

namespace FsoLink.Modem.Sync;

/// <summary>
/// Removes the DC spike and the frequency offset that all channels share. It finds both as <see
/// cref="CarrierRecovery"/> does, but leaves each path's phase to the pilots: two lasers arrive with phases of their
/// own, so the samples lie along no one axis for a phase loop to follow.
/// </summary>
internal sealed class OffsetRemover(SampleLayout used, IDemodulator inner) : SubcarrierDemodulator(used, inner)
{
    private const int RunSamples = 512;

    // The offset is estimated in each of the first windows, and then now and again.
    private const int EagerEstimates = 16;
    private const int WindowsPerLateEstimate = 16;
    private const int AveragedEstimates = 8;

    // Estimates that are within two bins of the spectrum agree.
    private const double AgreementRadians = 2 * Math.PI / SquaredSpectrum.WindowSamples;

    private readonly SquaredSpectrum _spectrum = new();
    private readonly SpikeRemover[] _spikes = new SpikeRemover[used.Planes];
    private readonly Mixer _mixer = new(RunSamples);
    private double _rate;
    private double _phase;
    private double _unconfirmedRate = double.NaN;
    private long _windows;
    private long _estimates;

    protected override double Recover(SampleBlock window)
    {
        for (int plane = 0; plane < _spikes.Length; plane++)
        {
            _spikes[plane].Apply(window.Plane(plane), window.Length);
        }

        _windows++;
        bool isDue = _windows % WindowsPerLateEstimate == 0 || _estimates < EagerEstimates || !Status.Locked;
        for (int plane = 0; isDue && plane < _spikes.Length; plane += 2)
        {
            _spectrum.Add(window.Plane(plane), window.Plane(plane + 1));
        }

        if (isDue && _spectrum.TakeOffset() is { } rate)
        {
            Follow(rate);
        }

        _mixer.Tune(-_rate);
        for (int start = 0; start < window.Length; start += RunSamples)
        {
            for (int plane = 0; plane < _spikes.Length; plane += 2)
            {
                _mixer.Turn(window.Plane(plane)[start..], window.Plane(plane + 1)[start..], -_phase - _rate * start);
            }
        }

        _phase = Math.IEEERemainder(_phase + _rate * window.Length, 2 * Math.PI);
        return _rate / (2 * Math.PI);
    }

    // Fades widen the line, so estimates are averaged. One that is far off counts only if the next agrees.
    private void Follow(double rate)
    {
        bool isFar = Math.Abs(rate - _rate) > AgreementRadians;
        bool isConfirmed = Math.Abs(rate - _unconfirmedRate) < AgreementRadians;
        _unconfirmedRate = isFar ? rate : double.NaN;
        if (isFar && isConfirmed)
        {
            _estimates = 0;
        }

        if (!isFar || _estimates == 0)
        {
            _estimates++;
            _rate += (rate - _rate) / Math.Min(_estimates, AveragedEstimates);
        }
    }
}
