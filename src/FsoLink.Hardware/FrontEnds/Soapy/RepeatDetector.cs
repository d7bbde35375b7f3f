using System.Runtime.InteropServices;

namespace FsoLink.Hardware.FrontEnds.Soapy;

/// <summary>
/// Notices a driver that goes on returning its old buffers after the device has gone. Noise keeps real samples from
/// ever repeating, so a long stretch that has been seen before, bit for bit, did not come from an ADC.
/// </summary>
internal sealed class RepeatDetector(double sampleRate)
{
    /// <summary>Longer than the periodic burst of a calibration, which a loopback with no noise does repeat.</summary>
    public const int StretchSamples = 1 << 17;

    // What is kept when the history is full holds a stretch, and a ring of eight buffers of 65536 before it.
    private const int HistorySamples = 1 << 20;
    private const int KeptSamples = HistorySamples / 4 * 3;
    private const int SilenceSamples = 1024;
    private const double SearchIntervalSeconds = 0.2;

    private readonly float[] _history = new float[HistorySamples];
    private readonly double _samplesPerSearch = Math.Max(StretchSamples / 4, SearchIntervalSeconds * sampleRate);
    private int _length;
    private int _samplesScreened;
    private long _samplesSinceSearch;

    /// <summary>Takes the next values of one part of one channel.</summary>
    public bool IsRepeating(ReadOnlySpan<float> values)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(values.Length, HistorySamples - KeptSamples);
        if (_length + values.Length > HistorySamples)
        {
            Forget(_length - KeptSamples);
        }

        values.CopyTo(_history.AsSpan(_length));
        _length += values.Length;
        _samplesSinceSearch += values.Length;
        ForgetUpToSilence();
        if (_samplesSinceSearch < _samplesPerSearch || _length <= StretchSamples)
        {
            return false;
        }

        _samplesSinceSearch = 0;
        ReadOnlySpan<int> bits = MemoryMarshal.Cast<float, int>(_history.AsSpan(0, _length));
        return bits[..^1].LastIndexOf(bits[^StretchSamples..]) >= 0;
    }

    // A saturated or silent input is constant, which repeats too but is no fault of the driver's.
    private void ForgetUpToSilence()
    {
        while (_samplesScreened + SilenceSamples <= _length)
        {
            ReadOnlySpan<int> bits = MemoryMarshal.Cast<float, int>(_history.AsSpan(_samplesScreened, SilenceSamples));
            _samplesScreened += SilenceSamples;
            if (!bits.ContainsAnyExcept(bits[0]))
            {
                Forget(_samplesScreened);
            }
        }
    }

    private void Forget(int samples)
    {
        _history.AsSpan(samples.._length).CopyTo(_history);
        _length -= samples;
        _samplesScreened -= samples;
    }
}
