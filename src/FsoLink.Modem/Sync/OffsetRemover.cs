using FsoLink.Dsp;

namespace FsoLink.Modem.Sync;

/// <summary>
/// Removes the DC spike and the frequency offset that all channels share. It leaves each path's phase to the pilots.
/// </summary>
internal sealed class OffsetRemover(SampleLayout used, IDemodulator inner) : SubcarrierDemodulator(used, inner)
{
    private const int RunSamples = 512;
    private const int EagerWindows = 16;
    private const int WindowsPerLateLook = 16;
    private const double BinRadians = Math.PI / SquaredSpectrum.WindowSamples;

    private readonly SquaredSpectrum _spectrum = new();
    private readonly SpikeRemover[] _spikes = new SpikeRemover[used.Planes];
    private readonly Mixer _mixer = new(RunSamples);
    private double _rate;
    private double _phase;
    private double _doubted = double.NaN;
    private long _windows;
    private long _looks;

    protected override double Recover(SampleBlock window)
    {
        bool isDue = ++_windows % WindowsPerLateLook == 0 || _looks < EagerWindows || !Status.Locked;
        for (int plane = 0; plane < _spikes.Length; plane++)
        {
            _spikes[plane].Apply(window.Plane(plane), window.Length);
            if (isDue && plane % 2 == 1)
            {
                _spectrum.Add(window.Plane(plane - 1), window.Plane(plane));
            }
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
        bool isFar = Math.Abs(rate - _rate) > 2 * BinRadians;
        _looks = isFar && Math.Abs(rate - _doubted) < 2 * BinRadians ? 0 : _looks;
        _doubted = isFar ? rate : double.NaN;
        _rate += isFar && _looks > 0 ? 0 : (rate - _rate) / Math.Min(++_looks, 8);
    }
}
