using System.Numerics;

namespace FsoLink.Dsp.Interference;

/// <summary>
/// Cancels lines, lamps and flicker, and then blanks impulses. While there is something to cancel, it holds the samples
/// back and works on overlapping windows. While there is not, they pass straight to the blanker, and only now and then
/// is a window of them searched. The stream's first window is always held, so that its first frames are clean.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class RoomCleaner : ICleaner
{
    // More than a period of mains flicker, and a dozen of a lamp that is dimmed at 1 kHz.
    private const double WindowSeconds = 0.013;
    private const int ShortestWindow = 1 << 15;
    private const int LongestWindow = 1 << 18;

    // A fit is worst at its window's ends, so this share of each is left to the neighbouring window.
    private const int MarginsPerWindow = 16;

    // Windows from one search to the next.
    private const int CalmInterval = 256;

    // Under poor reception the interval starts short, and doubles with each search, since the cause may be another.
    private const int ShortestTroubledInterval = 4;
    private const int LongestTroubledInterval = 32;

    private readonly int _windowSamples;
    private readonly int _marginSamples;
    private readonly InterferenceLog _log;
    private readonly ICleanSink _sink;
    private readonly Blanker _blanker;
    private readonly ChannelCanceller[] _channels;

    // The last window and what has come since. Its first _passed samples have gone out.
    private readonly SampleBlock _raw;
    private readonly SampleBlock _cleaned;
    private int _passed;
    private int _samplesToWindowEnd;
    private int _windowsSinceSearch = CalmInterval;
    private int _troubledInterval = ShortestTroubledInterval;
    private bool _holds = true;
    private bool _searches = true;

    public RoomCleaner(SampleLayout layout, int windowSamples, OwnSignal own, InterferenceLog log, ICleanSink sink)
    {
        _windowSamples = windowSamples;
        _marginSamples = windowSamples / MarginsPerWindow;
        _samplesToWindowEnd = windowSamples;
        _log = log;
        _sink = sink;
        _blanker = new Blanker(layout, own, log, sink);
        _raw = new SampleBlock(layout, 2 * windowSamples);
        _cleaned = new SampleBlock(layout, ImpulseSearch.HopSamples);
        var shared = new Workspace(windowSamples, layout.IsComplex);
        _channels =
        [
            .. Enumerable
                .Range(0, layout.Channels)
                .Select(_ => new ChannelCanceller(shared, own, new Window(windowSamples, layout.IsComplex))),
        ];
    }

    private bool HasInterference => Array.Exists(_channels, channel => channel.HasInterference);

    public static int WindowSamplesAt(double sampleRate) =>
        (int)
            BitOperations.RoundUpToPowerOf2(
                (uint)Math.Clamp(WindowSeconds * sampleRate, ShortestWindow, LongestWindow)
            );

    public void Push(SampleBlock block, ReadOnlySpan<(float Low, float High)> bounds = default)
    {
        for (int done = 0; done < block.Length; )
        {
            int count = Math.Min(block.Length - done, _samplesToWindowEnd);
            if (_holds || _searches)
            {
                _raw.Append(block, done, count);
            }

            if (!_holds)
            {
                _blanker.Push(block, done, count, bounds);
                _passed = _raw.Length;
            }

            done += count;
            _samplesToWindowEnd -= count;
            if (_samplesToWindowEnd == 0)
            {
                EndWindow();
            }
        }
    }

    public void Flush()
    {
        if (_passed < _raw.Length)
        {
            _holds = Clean(keptBack: 0);
        }

        _raw.Length = 0;
        _passed = 0;
        _samplesToWindowEnd = _windowSamples;
        _blanker.Flush();
    }

    // It allocates, but only when something is found where there was nothing.
    private bool IsBetterRaw(int first)
    {
        int samples = _raw.Length - first;
        var raw = new SampleBlock(_raw.Layout, samples);
        var cleaned = new SampleBlock(_raw.Layout, samples);
        raw.Append(_raw, first, samples);
        CopyCleaned(0, samples, cleaned);
        return _sink.PrefersRaw(raw, cleaned);
    }

    private void CopyCleaned(int firstInWindow, int count, SampleBlock destination)
    {
        for (int plane = 0; plane < _raw.Layout.Planes; plane++)
        {
            (int channel, int part) = Math.DivRem(plane, _raw.Layout.PlanesPerChannel);
            _channels[channel].Window.Plane(part).Slice(firstInWindow, count).CopyTo(destination.Plane(plane));
        }

        destination.Length = count;
    }

    private void EndWindow()
    {
        if (_holds || _searches)
        {
            _holds = Clean(keptBack: _marginSamples);
        }

        _windowsSinceSearch = _searches ? 1 : _windowsSinceSearch + 1;
        bool isTroubled = _sink.TakeTrouble();
        _searches = _windowsSinceSearch >= (isTroubled ? _troubledInterval : CalmInterval);
        if (_searches)
        {
            _troubledInterval = isTroubled
                ? Math.Min(2 * _troubledInterval, LongestTroubledInterval)
                : ShortestTroubledInterval;
        }

        // The whole window is kept, so that the stream's last one can be as long as the others.
        int spent = _holds ? _raw.Length - _windowSamples : _raw.Length;
        _raw.Discard(spent);
        _passed -= spent;
        _samplesToWindowEnd = _holds ? _windowSamples - 2 * _marginSamples : _windowSamples;
    }

    // Gives out the last window up to so many samples from its end. With no interference in it, it gives out all of it
    // as it came, and returns false.
    private bool Clean(int keptBack)
    {
        int first = Math.Max(0, _raw.Length - _windowSamples);
        bool hadInterference = HasInterference;
        for (int channel = 0; channel < _channels.Length; channel++)
        {
            _channels[channel].Clean(_raw, channel, first, _searches);
        }

        bool isMistaken = !hadInterference && HasInterference && IsBetterRaw(first);
        foreach (ChannelCanceller channel in _channels)
        {
            if (isMistaken)
            {
                channel.Forget();
            }

            channel.Report(_log);
        }

        if (!HasInterference)
        {
            _blanker.Push(_raw, _passed, _raw.Length - _passed);
            _passed = _raw.Length;
            return false;
        }

        while (_passed < _raw.Length - keptBack)
        {
            CopyCleaned(_passed - first, Math.Min(_cleaned.Capacity, _raw.Length - keptBack - _passed), _cleaned);
            _blanker.Push(_cleaned, 0, _cleaned.Length);
            _passed += _cleaned.Length;
            _log.CancelledSamples += _cleaned.Length;
        }

        return true;
    }
}
