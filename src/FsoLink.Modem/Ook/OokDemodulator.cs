using FsoLink.Dsp;
using FsoLink.Modem.Framing;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem.Ook;

/// <summary>
/// Finds frames. Once locked it looks only where the next head is due. If that is missing it searches the samples
/// since the last one, in case some were lost, and otherwise coasts on, in case it is a fade.
/// </summary>
internal sealed class OokDemodulator : IDemodulator
{
    private const int ChunkSamples = 4096;
    private const int MaxCoastFrames = 256;

    // How far above noise a correlation must stand: a head where one is due, a preamble that needs no second opinion,
    // and the next frame's head as that second opinion.
    private const double DueSigmas = 4.3;
    private const double CertainSigmas = 8;
    private const double ConfirmingSigmas = 5;

    // Noise gives a preamble this good once in some hundreds of frames.
    private const double LikelySigmas = 5.5;

    private readonly OokScheme _scheme;
    private readonly IAirFrameSink _sink;
    private readonly SymbolSampler _sampler;
    private readonly SymbolClock _clock;
    private readonly PreambleSearch _search;
    private readonly HeadReader _head;
    private readonly BodyReader _body;

    // Symbols that a frame can be read past its nominal end: margins, and the most that the clock can move within it.
    private readonly int _slackSymbols;
    private readonly int _endPaddingSamples;

    private bool _started, _ending;
    private float _lastSample;
    private long _searchFrom;
    private FrameHeader _expected;
    private int _missedFrames;

    public OokDemodulator(OokScheme scheme, IAirFrameSink sink)
    {
        (_scheme, _sink) = (scheme, sink);
        _slackSymbols = 3 * HeadReader.Margin + scheme.FrameSymbols / 256;
        _sampler = new SymbolSampler(scheme.SamplesPerSymbol, 3 * (scheme.FrameSymbols + scheme.HeadSymbols + 4 * _slackSymbols) + 4 * ChunkSamples);
        _clock = new SymbolClock(scheme.SamplesPerSymbol);
        _search = new PreambleSearch(_sampler, scheme.SamplesPerSymbol, scheme.Preamble);
        var equalizer = new LinearEqualizer();
        _head = new HeadReader(scheme, _sampler, equalizer);
        _body = new BodyReader(scheme, _sampler, equalizer, _clock, Status);
        _endPaddingSamples = Samples(2 * _slackSymbols);
    }

    public SignalStatus Status { get; } = new();

    public void Push(SampleBlock block)
    {
        for (ReadOnlySpan<float> samples = block.Real(0); !samples.IsEmpty;)
        {
            ReadOnlySpan<float> chunk = samples[..Math.Min(ChunkSamples, samples.Length)];
            samples = samples[chunk.Length..];
            if (!_started)
            {
                Start(chunk[0]);
            }

            MakeRoom(chunk.Length);
            _sampler.Append(chunk);
            _lastSample = chunk[^1];
            Status.Samples += chunk.Length;
            Drain();
        }
    }

    public void Interrupt()
    {
        if (_started)
        {
            MakeRoom(_endPaddingSamples);
            _sampler.AppendLevel(_lastSample, _endPaddingSamples);
            _ending = true;
            Drain();
        }

        (_started, _ending, Status.Locked) = (false, false, false);
    }

    private int Samples(int symbols) => symbols * _scheme.SamplesPerSymbol;

    // A frame may begin at the very first sample, and the filters read a little before it.
    private void Start(float firstSample)
    {
        _sampler.Reset(Status.Samples - Samples(_slackSymbols));
        _sampler.AppendLevel(firstSample, Samples(_slackSymbols));
        (_searchFrom, _started) = (Status.Samples - Samples(2), true);
    }

    private void MakeRoom(int samples)
    {
        if (_sampler.FreeSamples < samples)
        {
            _sampler.DiscardBefore(_searchFrom - Samples(_scheme.HeadSymbols + _slackSymbols));
        }
    }

    // Whether a frame that starts here is all in the buffer. At the end of the stream, it must lie within the real samples.
    private bool HoldsFrame(long start, int furtherSymbols = 0) => _ending
        ? start + Samples(_scheme.FrameSymbols - 2 - _scheme.FrameSymbols / 2048) <= Status.Samples
        : start + Samples(_scheme.FrameSymbols + 2 * _slackSymbols + furtherSymbols) <= _sampler.End;

    private void Drain()
    {
        while (Status.Locked ? Track() : SearchUpTo(_searchFrom + Samples(PreambleSearch.WindowSymbols)))
        {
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

        if (TryReadDueFrame())
        {
            return true;
        }

        long found = Status.FramesFound;
        if (!SearchUpTo(_clock.Position.Whole + Samples(_scheme.PreambleSymbols / 2)))
        {
            return false;
        }

        if (Status.FramesFound == found)
        {
            _clock.Advance(_scheme.FrameSymbols);
            _expected = _expected.Next();
            Status.Locked = ++_missedFrames < MaxCoastFrames;
        }

        return true;
    }

    private bool TryReadDueFrame()
    {
        FrameHeader header = _expected;
        SamplePosition start = HeadStart();
        _head.Load(start);
        Moments fit = _head.Verify(ref header);
        if (!Stands(fit, DueSigmas, _scheme.HeadSymbols))
        {
            return false;
        }

        // A sample or two lost or gained leaves the head in view, but further off than the clock can account for.
        (double late, double error) = _head.MeasureTiming(_head.Known);
        if (Math.Abs(late) > 0.15 + 3 * Math.Sqrt(error * error + _clock.PhaseVariance))
        {
            _clock.Restart(Refine(start, _head.Known, out error), error);
            fit = _head.Verify(ref header);
            if (!Stands(fit, DueSigmas, _scheme.HeadSymbols))
            {
                return false;
            }
        }
        else if (Math.Abs(_clock.Correct(late, error * error)) > 0.05)
        {
            _head.Load(HeadStart());
            fit = _head.Assume(header);
        }

        Deliver(header, fit);
        return true;
    }

    // The head is read at one instant, which is right for its middle.
    private SamplePosition HeadStart() => _clock.Ahead(_scheme.HeadSymbols / 2.0) + -Samples(_scheme.HeadSymbols) / 2.0;

    private static bool Stands(Moments fit, double sigmas, int symbols) => Math.Abs(fit.Correlation) > Moments.CorrelationThreshold(sigmas, symbols);

    private SamplePosition Refine(SamplePosition start, ReadOnlySpan<float> known, out double errorSymbols)
    {
        errorSymbols = 0;
        for (int round = 0; round < 2; round++)
        {
            (double late, errorSymbols) = _head.MeasureTiming(known);
            start += late * _scheme.SamplesPerSymbol;
            _head.Load(start);
        }

        return start;
    }

    private void Deliver(FrameHeader header, Moments fit)
    {
        _searchFrom = _clock.Position.Whole + Samples(_scheme.PreambleSymbols);
        Span<float> llrs = _body.Read(_head, fit);
        (_expected, _missedFrames, Status.Locked, Status.LastFrameEndSample) = (header.Next(), 0, true, _clock.Position.Whole);
        _sink.OnFrame(header, llrs);
    }

    // Searches on, and delivers the first frame that starts before the given sample. False if it must wait for samples.
    private bool SearchUpTo(long endSample)
    {
        if (!HoldsFrame(_ending ? _searchFrom : endSample, _scheme.HeadSymbols + _slackSymbols))
        {
            return false;
        }

        while (_searchFrom < endSample)
        {
            long lastReadable = _sampler.End - Samples(_search.LookAheadSymbols) - SymbolSampler.Reach;
            int symbols = (int)Math.Min(PreambleSearch.WindowSymbols, (Math.Min(endSample, lastReadable) - _searchFrom - 1) / _scheme.SamplesPerSymbol + 1);
            if (_searchFrom >= lastReadable)
            {
                _searchFrom = endSample;
                break;
            }

            NoteSignal(symbols / Lanes.Widest * Lanes.Widest);
            _search.Scan(_searchFrom, symbols);
            _searchFrom += Samples(symbols);
            while (_search.TryNextPeak(out SamplePosition peak))
            {
                if (HoldsFrame(peak.Whole) && TryAcquire(peak))
                {
                    return true;
                }
            }
        }

        return true;
    }

    private void NoteSignal(int symbols)
    {
        if (symbols >= 256)
        {
            Status.SearchedWindows++;
            Status.WindowsWithSignal += _sampler.HoldsSignal(_searchFrom, symbols) ? 1 : 0;
        }
    }

    private bool TryAcquire(SamplePosition peak)
    {
        _head.Load(peak);
        SamplePosition start = Refine(peak, _scheme.Preamble, out double errorSymbols);
        HeaderResult result = _head.Decode(_head.PreambleFit, out FrameHeader header);
        bool certain = Stands(Moments.Of(_scheme.Preamble, _head.Raw[HeadReader.Margin..]), CertainSigmas, _scheme.PreambleSymbols);
        if (result == HeaderResult.Unreadable && (certain || Status.FramesFound == 0))
        {
            // A slow laser can close the eye, so that the header is legible only once equalised.
            _head.ResetEqualizer();
            _head.TrainEqualizer(_scheme.Preamble);
            result = _head.Decode(_head.PreambleFit, out header);
            if (result != HeaderResult.Valid)
            {
                _head.ResetEqualizer();
            }
        }

        if (result != HeaderResult.Valid)
        {
            Status.HeaderFailures += Stands(_head.PreambleFit, LikelySigmas, _scheme.PreambleSymbols) ? 1 : 0;
            Status.ForeignHeaders += certain && result == HeaderResult.Foreign ? 1 : 0;
            return false;
        }

        if (!certain && !NextHeadFollows(start, header.Next()))
        {
            return false;
        }

        _head.Load(start);
        Moments fit = _head.Assume(header);
        _clock.Restart(start, errorSymbols);
        Deliver(header, fit);
        return true;
    }

    // Noise passes the preamble and the header's CRC about once in 1e9 samples. It will not do so twice, a frame apart.
    private bool NextHeadFollows(SamplePosition start, FrameHeader next)
    {
        int reach = 1 + _scheme.FrameSymbols / 2500;
        if (start.Whole + Samples(_scheme.FrameSymbols + _scheme.HeadSymbols + 2 * HeadReader.Margin + reach) > _sampler.End)
        {
            return false;
        }

        for (int halfSymbols = -reach; halfSymbols <= reach; halfSymbols++)
        {
            _head.Load(start + Samples(2 * _scheme.FrameSymbols + halfSymbols) / 2.0);
            if (Stands(_head.Assume(next), ConfirmingSigmas, _scheme.HeadSymbols))
            {
                return true;
            }
        }

        return false;
    }
}
