using System.Diagnostics;

namespace FsoLink.Runtime.Pipeline;

/// <summary>
/// Judges whether decoding is light beside demodulation. If so, moving the soft values to another core's cache and
/// waking its thread cost about as much as that core would save.
/// </summary>
internal sealed class DecodingLoad
{
    private const double LightShareOfDemodulation = 0.5;

    private static readonly long WindowTimestamps = Stopwatch.Frequency / 50;

    private long _windowStart = Stopwatch.GetTimestamp();
    private long _decodingBeforeWindow;
    private long _ownDecodingInWindow;
    private bool _isLight;

    /// <summary>The demodulator's thread spent this long decoding.</summary>
    public void NoteOwnWork(long timestamps) => _ownDecodingInWindow += timestamps;

    /// <summary>As it was in the last whole window.</summary>
    /// <param name="decodingTimestamps">The time that all threads have spent decoding so far.</param>
    public bool IsLight(long decodingTimestamps)
    {
        long now = Stopwatch.GetTimestamp();
        if (now - _windowStart >= WindowTimestamps)
        {
            long demodulating = now - _windowStart - _ownDecodingInWindow;
            _isLight = decodingTimestamps - _decodingBeforeWindow < LightShareOfDemodulation * demodulating;
            _windowStart = now;
            _decodingBeforeWindow = decodingTimestamps;
            _ownDecodingInWindow = 0;
        }

        return _isLight;
    }
}
