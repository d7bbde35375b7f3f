using FsoLink.Dsp;

namespace FsoLink.Hardware.FrontEnds.Soapy;

/// <summary>
/// Finds the gaps in a receive stream. A bladeRF, a LimeSDR or a network can lose samples with no overflow code, so
/// every timestamp is held against the count of samples since the last.
/// </summary>
internal sealed class SampleTimeline(double sampleRate)
{
    // Nanoseconds are rounded, and the rate is known to 20 ppm.
    private const double SlackSamples = 1;
    private const double SlackPerSample = 20e-6;

    private long? _lastNanoseconds;
    private long _samplesSinceTimestamp;
    private bool _hasAdvanced;
    private bool _hasFallenBehind;
    private bool _hasOverflowed;

    /// <summary>Whether a clock that once ran gave the same time twice.</summary>
    public bool IsStopped { get; private set; }

    // A bladeRF with two channels stamps every read with the same time.
    private bool IsTrusted => _hasAdvanced && !_hasFallenBehind;

    /// <summary>Samples were lost just before the next read.</summary>
    public void NoteOverflow() => _hasOverflowed = true;

    /// <summary>
    /// Samples were lost at some time. A LimeSDR says so while earlier ones are still queued, so where timestamps will
    /// show the place it is left to them.
    /// </summary>
    public void NoteLossReport() => _hasOverflowed |= !IsTrusted;

    /// <summary>Takes one read, and returns how many samples are missing before it.</summary>
    public long Advance(int samples, long? nanoseconds)
    {
        long gap = _hasOverflowed ? SampleBlock.UnknownGap : 0;
        if (nanoseconds - _lastNanoseconds is { } elapsedNanoseconds)
        {
            double missing = elapsedNanoseconds * 1e-9 * sampleRate - _samplesSinceTimestamp;
            double slack = SlackSamples + SlackPerSample * _samplesSinceTimestamp;
            IsStopped = _hasAdvanced && elapsedNanoseconds == 0;
            _hasAdvanced |= elapsedNanoseconds > 0;
            _hasFallenBehind |= missing < -slack;
            if (_hasOverflowed || (IsTrusted && missing > slack))
            {
                gap = Math.Max(gap, (long)Math.Round(missing));
            }
        }

        if (nanoseconds is not null || _hasOverflowed)
        {
            _lastNanoseconds = nanoseconds;
            _samplesSinceTimestamp = 0;
        }

        _samplesSinceTimestamp += samples;
        _hasOverflowed = false;
        return gap;
    }
}
