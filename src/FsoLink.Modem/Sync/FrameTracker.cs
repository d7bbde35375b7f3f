using FsoLink.Dsp;
using FsoLink.Modem.Formats.Version1;

namespace FsoLink.Modem.Sync;

/// <summary>
/// Finds frames by their heads, for any scheme. Once locked it looks only where the next head is due. If that is
/// missing it searches the samples since the last one, in case some were lost, and otherwise coasts on, in case it is a
/// fade.
/// With several streams, a head in any one is enough.
/// </summary>
internal sealed class FrameTracker : IDemodulator
{
    private const int ChunkSamples = 4096;
    private const int MaxCoastFrames = 256;

    private readonly HeadFormat _head;
    private readonly IAirFrameSink _sink;
    private readonly IBodyReader _body;
    private readonly SampleHistory[] _streams;
    private readonly HeadFinder[] _finders;
    private readonly double[] _skewSamples;
    private readonly SymbolClock _clock;
    private readonly int _frameSymbols;
    private readonly int _eyeSymbolsFromEnd;
    private readonly double _dimensionsPerHeadSymbol;

    // Symbols that a frame can be read past its nominal end: margins, and the most that the clock can move within it.
    private readonly int _slackSymbols;

    private bool _started;
    private bool _ending;
    private long _searchFrom;
    private FrameHeader _expected;
    private int _missedFrames;
    private int _leadStream;

    /// <summary>The streams are the first planes of the blocks that are pushed.</summary>
    public FrameTracker(
        IScheme scheme,
        HeadFormat head,
        int streams,
        Func<SignalStatus, IBodyReader> createBody,
        IAirFrameSink sink
    )
    {
        _head = head;
        _sink = sink;
        _body = createBody(Status);
        _frameSymbols = scheme.FrameSamples / head.SamplesPerSymbol;
        _dimensionsPerHeadSymbol = head.SamplesPerSymbol / scheme.SamplesPerDimension;
        _slackSymbols = 3 * HeadReader.Margin + _frameSymbols / 256;

        // An eye is taken early, where the head's level still holds. But a body with brighter peaks than the head
        // starts dark.
        _eyeSymbolsFromEnd = Math.Max(
            SignalScope.EyeSymbols,
            (_frameSymbols - head.Symbols) / 8 * (scheme.PeakIntensity > 2 ? 2 : 7)
        );
        _clock = new SymbolClock(head.SamplesPerSymbol);
        int capacity =
            Samples(3 * (_frameSymbols + head.Symbols + 4 * _slackSymbols + PreambleSearch.WindowSymbols))
            + 8 * ChunkSamples;
        _streams = [.. Enumerable.Range(0, streams).Select(_ => new SampleHistory(capacity))];
        _skewSamples = new double[streams];
        _finders = Array.ConvertAll(_streams, stream => new HeadFinder(head, _frameSymbols, stream, _clock, Status));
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
                    _searchFrom = Status.Samples - Samples(2);
                }

                WithRoom(_streams[stream], count).Append(block.Plane(stream).Slice(done, count));
            }

            _started = true;
            Status.Samples = Status.Samples + count;
            Drain();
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

    private int Samples(int symbols) => symbols * _head.SamplesPerSymbol;

    private SampleHistory WithRoom(SampleHistory stream, int samples)
    {
        if (stream.FreeSamples < samples)
        {
            stream.DiscardBefore(Math.Min(_searchFrom, stream.End) - Samples(_head.Symbols + _slackSymbols));
        }

        return stream;
    }

    // Whether a frame that starts here is all in the buffer. At the end of the stream, it must lie within the real
    // samples.
    private bool HoldsFrame(long start, int furtherSymbols = 0) =>
        _ending
            ? start + Samples(_frameSymbols - 2 - _frameSymbols / 2048) <= Status.Samples
            : start + Samples(_frameSymbols + 2 * _slackSymbols + furtherSymbols) <= _streams[0].End;

    private void Drain()
    {
        while (Status.Locked ? Track() : SearchUpTo(_searchFrom + Samples(PreambleSearch.WindowSymbols))) { }
    }

    // Each step waits until all that it could read has arrived, so its outcome cannot depend on the block size.
    private bool Track()
    {
        if (!HoldsFrame(_clock.Position.Whole))
        {
            // Lost samples may have pulled a last frame forward.
            return _ending && SearchUpTo(_clock.Position.Whole) && _searchFrom < _clock.Position.Whole;
        }

        for (int turn = 0; turn < _finders.Length; turn++)
        {
            int stream = (_leadStream + turn) % _finders.Length;
            FrameHeader header = _expected;
            if (_finders[stream].ReadDue(ref header) is { } fit)
            {
                Deliver(stream, header, fit);
                return true;
            }
        }

        long found = Status.FramesFound;
        if (!SearchUpTo(_clock.Position.Whole + Samples(_head.PreambleSymbols / 2)))
        {
            return false;
        }

        if (Status.FramesFound == found)
        {
            _clock.Advance(_frameSymbols);
            _expected = _expected.Next();
            Status.Locked = ++_missedFrames < MaxCoastFrames;
        }

        return true;
    }

    private void Deliver(int stream, FrameHeader header, Moments fit)
    {
        HeadReader head = _finders[stream].Reader;
        _searchFrom = _clock.Position.Whole + Samples(_head.PreambleSymbols);
        _leadStream = stream;
        fit = head.Learn(fit);
        for (int other = 0; other < _finders.Length; other++)
        {
            _skewSamples[other] = other == stream ? _finders[other].SkewSamples : _finders[other].FollowSkew(header);
        }

        _clock.Advance(_head.Symbols);
        Span<float> llrs = _body.Read(new FoundFrame(header, _streams, head, fit, _clock, _skewSamples));
        (double amplitude, double noiseVariance) = _body.Measured
            ?? (Math.Abs(fit.Slope), head.Noise.LatestVariance * _dimensionsPerHeadSymbol);
        Status.AddFrame(amplitude, noiseVariance);
        Status.Scope?.OnFrame?.Invoke(_clock.Position.Whole, amplitude, noiseVariance);
        Status.Scope?.OnHead?.Invoke(Math.Abs(fit.Slope));
        if (Status.Scope is { Kind: ScopeKind.Eye, WantsPoints: true } scope)
        {
            scope.AddEye(head, fit, _clock.Ahead(-_eyeSymbolsFromEnd) + _skewSamples[stream], _head.SamplesPerSymbol);
        }

        _expected = header.Next();
        _missedFrames = 0;
        Status.Locked = true;
        Status.LastFrameEndSample = _clock.Position.Whole;
        Status.ClockOffsetPpm = _clock.Rate * 1e6;
        _sink.OnFrame(header, llrs);
    }

    // Searches on, and delivers the first frame that starts before the given sample. False if it must wait for samples.
    private bool SearchUpTo(long endSample)
    {
        if (!HoldsFrame(_ending ? _searchFrom : endSample, _head.Symbols + _slackSymbols))
        {
            return false;
        }

        long lastReadable = _streams[0].End - Samples(_finders[0].LookAheadSymbols) - SymbolSampler.Reach;
        while (_searchFrom < Math.Min(endSample, lastReadable))
        {
            long start = _searchFrom;
            int symbols = (int)
                Math.Min(
                    PreambleSearch.WindowSymbols,
                    (Math.Min(endSample, lastReadable) - start - 1) / _head.SamplesPerSymbol + 1
                );
            _searchFrom += Samples(symbols);
            for (int stream = 0; stream < _finders.Length; stream++)
            {
                _finders[stream].Scan(start, symbols);
                while (_finders[stream].TryNextPeak(out SamplePosition peak))
                {
                    if (
                        HoldsFrame(peak.Whole)
                        && _finders[stream].Acquire(peak, Status.Locked ? _expected : null, out FrameHeader header)
                            is { } fit
                    )
                    {
                        Deliver(stream, header, fit);
                        return true;
                    }
                }
            }
        }

        _searchFrom = Math.Max(_searchFrom, endSample);
        return true;
    }
}
