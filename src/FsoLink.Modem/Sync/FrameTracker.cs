using System.Runtime.InteropServices;
using FsoLink.Dsp;
using FsoLink.Modem.Equalization;
using FsoLink.Modem.Estimation;
using FsoLink.Modem.Formats.Version1;

namespace FsoLink.Modem.Sync;

/// <summary>
/// Finds frames by their sync headers, for any scheme. Once locked it looks only where the next is due. If that is
/// missing it searches the samples since the last one, in case some were lost, and otherwise coasts on, in case it is a
/// fade. With several streams, a sync header in any one is enough.
/// </summary>
internal sealed class FrameTracker : IDemodulator
{
    private const int ChunkSamples = 4096;
    private const int MaxCoastFrames = 256;
    private const int LongestHopSymbols = SyncHeaderDetector.SkewSearchSymbols + 1;

    // Within a frame the clock moves by less than one symbol in this many.
    private const int SymbolsPerSlackSymbol = 256;

    // A stream's last frame may fall short by a few symbols, and by what a fast clock takes from it.
    private const int EdgeSymbols = 2;
    private const int SymbolsPerMissingSymbol = 2048;

    private readonly SyncHeaderFormat _sync;
    private readonly IAirFrameSink _sink;
    private readonly IBodyReader _body;
    private readonly List<float> _tappedSymbols = [];
    private readonly SampleHistory[] _streams;
    private readonly SyncHeaderDetector[] _detectors;
    private readonly double[] _skewSamples;
    private readonly SymbolClock _clock;
    private readonly int _frameSymbols;
    private readonly int _eyeSymbolsFromEnd;
    private readonly double _dimensionsPerSyncSymbol;

    // Symbols that a frame can be read past its nominal end: margins, and the most that the clock can move within it.
    private readonly int _slackSymbols;

    private bool _started;
    private bool _ending;
    private long _searchFrom;
    private SamplePosition _due;
    private FrameHeader _expected;
    private int _missedFrames;
    private int _leadStream;

    /// <summary>The streams are the first planes of the blocks that are pushed.</summary>
    public FrameTracker(
        IScheme scheme,
        SyncHeaderFormat sync,
        int streams,
        Func<SignalStatus, IBodyReader> createBody,
        IAirFrameSink sink,
        EqualizerKind equalizer = EqualizerKind.Auto
    )
    {
        _sync = sync;
        _sink = sink;
        _body = createBody(Status);
        _frameSymbols = scheme.FrameSamples / sync.SamplesPerSymbol;
        _dimensionsPerSyncSymbol = sync.SamplesPerSymbol / scheme.SamplesPerDimension;
        _slackSymbols = 3 * SyncHeaderReader.Margin + _frameSymbols / SymbolsPerSlackSymbol;

        // An eye is taken early, where the sync header's level still holds. But a body with brighter peaks than the
        // sync header starts dark.
        int eighthsFromEnd = scheme.PeakIntensity > 2 ? 2 : 7;
        _eyeSymbolsFromEnd = Math.Max(SignalScope.EyeSymbols, (_frameSymbols - sync.Symbols) / 8 * eighthsFromEnd);
        _clock = new SymbolClock(sync.SamplesPerSymbol);

        // The frame before, in case it must be searched, the frame itself, and as much again so as to discard seldom.
        int stepSymbols = _frameSymbols + sync.Symbols + 4 * _slackSymbols + PreambleSearch.WindowSymbols;
        int capacity = Samples(3 * stepSymbols) + 8 * ChunkSamples;
        _streams = [.. Enumerable.Range(0, streams).Select(_ => new SampleHistory(capacity))];
        _skewSamples = new double[streams];
        _detectors = Array.ConvertAll(_streams, stream => new SyncHeaderDetector(
            sync,
            _frameSymbols,
            stream,
            _clock,
            Status
        )
        {
            Reader = { Equalizes = equalizer != EqualizerKind.None },
        });
    }

    public SignalStatus Status { get; } = new();

    public void Push(SampleBlock block)
    {
        for (int done = 0; done < block.Length; done += ChunkSamples)
        {
            int count = Math.Min(ChunkSamples, block.Length - done);
            for (int stream = 0; stream < _streams.Length; stream++)
            {
                // A frame may begin at the very first sample, and the filters read a little before it.
                if (!_started)
                {
                    _streams[stream].Reset(Status.Samples - Samples(_slackSymbols));
                    _streams[stream].AppendLevel(block.Plane(stream)[0], Samples(_slackSymbols));
                    _searchFrom = Status.Samples - Samples(EdgeSymbols);
                }

                WithRoom(_streams[stream], count).Append(block.Plane(stream).Slice(done, count));
            }

            _started = true;
            Status.Samples += count;
            Drain();
            SetAsideLastFrame();
        }
    }

    public void Interrupt()
    {
        if (_started)
        {
            int padding = Samples(2 * _slackSymbols);
            foreach (SampleHistory stream in _streams)
            {
                WithRoom(stream, padding).AppendLevel(stream[stream.End - 1], padding);
            }

            _ending = true;
            Drain();
        }

        _started = false;
        _ending = false;
        Status.Locked = false;
    }

    private int Samples(int symbols) => symbols * _sync.SamplesPerSymbol;

    private SampleHistory WithRoom(SampleHistory stream, int samples)
    {
        if (stream.FreeSamples < samples)
        {
            stream.DiscardBefore(FirstNeededFor(_searchFrom));
        }

        return stream;
    }

    private long FirstNeededFor(long sample) =>
        Math.Min(sample, Status.Samples) - Samples(_sync.Symbols + _slackSymbols);

    // It is read again only if the next frame is missing.
    private void SetAsideLastFrame()
    {
        for (int stream = 0; Status.Locked && _missedFrames == 0 && stream < _streams.Length; stream++)
        {
            _streams[stream].SetAside(FirstNeededFor(_searchFrom), FirstNeededFor(_clock.Position.Whole));
        }
    }

    // Whether a frame that starts here is all in the buffer. At the end of the stream, it must lie within the real
    // samples.
    private bool HoldsFrame(long start, int furtherSymbols = 0)
    {
        if (_ending)
        {
            int leastSymbols = _frameSymbols - EdgeSymbols - _frameSymbols / SymbolsPerMissingSymbol;
            return start + Samples(leastSymbols) <= Status.Samples;
        }

        return start + Samples(_frameSymbols + 2 * _slackSymbols + furtherSymbols) <= _streams[0].End;
    }

    private void Drain()
    {
        bool hasAdvanced = true;
        while (hasAdvanced)
        {
            hasAdvanced = Status.Locked ? Track() : SearchUpTo(_searchFrom + Samples(PreambleSearch.WindowSymbols));
        }
    }

    // Each step waits until all that it could read has arrived, so its outcome cannot depend on the block size.
    private bool Track()
    {
        if (!HoldsFrame(_clock.Position.Whole))
        {
            // Lost samples may have pulled a last frame forward.
            return _ending && SearchUpTo(_clock.Position.Whole) && _searchFrom < _clock.Position.Whole;
        }

        _due = _clock.Position;
        for (int turn = 0; turn < _detectors.Length; turn++)
        {
            int stream = (_leadStream + turn) % _detectors.Length;
            FrameHeader header = _expected;
            if (_detectors[stream].ReadDue(ref header) is { } fit)
            {
                Deliver(stream, header, fit);
                return true;
            }
        }

        long found = Status.FramesFound;
        if (!SearchUpTo(_clock.Position.Whole + Samples(_sync.PreambleSymbols / 2)))
        {
            return false;
        }

        if (Status.FramesFound == found)
        {
            _clock.Advance(_frameSymbols);
            _expected = _expected.Next();
            _missedFrames++;
            Status.Locked = _missedFrames < MaxCoastFrames;
        }

        return true;
    }

    private void Deliver(int stream, FrameHeader header, Moments fit)
    {
        SyncHeaderReader sync = _detectors[stream].Reader;
        LetLead(stream, wasDue: Status.Locked && header == _expected);
        _searchFrom = _clock.Position.Whole + Samples(_sync.PreambleSymbols);
        fit = sync.Learn(fit);
        for (int other = 0; other < _detectors.Length; other++)
        {
            _skewSamples[other] =
                other == stream ? _detectors[other].SkewSamples : _detectors[other].FollowSkew(header);
        }

        _clock.Advance(_sync.Symbols);
        Span<float> llrs = _body.Read(new FoundFrame(header, _streams, sync, fit, _clock, _skewSamples));
        (double amplitude, double noiseVariance) = _body.Measured
            ?? (Math.Abs(fit.Slope), sync.Noise.ReportedVariance * _dimensionsPerSyncSymbol);
        Status.AddFrame(amplitude, noiseVariance);
        if (Status.OnSymbols is { } tap && !header.IsIdle)
        {
            _tappedSymbols.Clear();
            _body.AddSymbols(_tappedSymbols);
            tap(
                header.Sequence,
                10 * Math.Log10(amplitude * amplitude / noiseVariance),
                CollectionsMarshal.AsSpan(_tappedSymbols)
            );
        }

        Status.Scope?.OnFrame?.Invoke(_clock.Position.Whole, amplitude, noiseVariance);
        Status.Scope?.OnSyncHeader?.Invoke(Math.Abs(fit.Slope));
        if (Status.Scope is { Kind: ScopeKind.Eye, WantsPoints: true } scope)
        {
            scope.AddEye(sync, fit, _clock.Ahead(-_eyeSymbolsFromEnd) + _skewSamples[stream], _sync.SamplesPerSymbol);
        }

        _expected = header.Next();
        _missedFrames = 0;
        Status.Locked = true;
        Status.LastFrameEndSample = _clock.Position.Whole;
        Status.ClockOffsetPpm = _clock.Rate * 1e6;
        _sink.OnFrame(header, llrs);
    }

    // Puts the clock on this stream. If that has only hopped to another laser, the other streams stay where they were.
    private void LetLead(int stream, bool wasDue)
    {
        double jumpSamples = _clock.Position - _due;
        bool isHop = wasDue && Math.Abs(jumpSamples) > Samples(1) && Math.Abs(jumpSamples) < Samples(LongestHopSymbols);
        double leadSkewSamples = _detectors[stream].SkewSamples;
        _clock.Shift(leadSkewSamples);
        _leadStream = stream;
        for (int other = 0; other < _detectors.Length; other++)
        {
            double skewSamples = _detectors[other].SkewSamples - leadSkewSamples;
            skewSamples -= isHop && other != stream ? jumpSamples : 0;
            _detectors[other].SkewSamples = skewSamples;
        }
    }

    // Searches on, and delivers the first frame that starts before the given sample. False if it must wait for samples.
    private bool SearchUpTo(long endSample)
    {
        if (!HoldsFrame(_ending ? _searchFrom : endSample, _sync.Symbols + _slackSymbols))
        {
            return false;
        }

        long lastReadable = _streams[0].End - Samples(_detectors[0].LookAheadSymbols) - SymbolSampler.Reach;
        long stop = Math.Min(endSample, lastReadable);
        while (_searchFrom < stop)
        {
            long start = _searchFrom;
            long symbolsLeft = (stop - start - 1) / _sync.SamplesPerSymbol + 1;
            int symbols = (int)Math.Min(PreambleSearch.WindowSymbols, symbolsLeft);
            _searchFrom += Samples(symbols);
            for (int stream = 0; stream < _detectors.Length; stream++)
            {
                if (TryAcquire(stream, start, symbols))
                {
                    return true;
                }
            }
        }

        _searchFrom = Math.Max(_searchFrom, endSample);
        return true;
    }

    private bool TryAcquire(int stream, long startSample, int symbols)
    {
        SyncHeaderDetector detector = _detectors[stream];
        FrameHeader? due = Status.Locked ? _expected : null;
        detector.Scan(startSample, symbols);
        while (detector.TryNextPeak(out SamplePosition peak))
        {
            if (HoldsFrame(peak.Whole) && detector.Acquire(peak, due, out FrameHeader header) is { } fit)
            {
                Deliver(stream, header, fit);
                return true;
            }
        }

        return false;
    }
}
