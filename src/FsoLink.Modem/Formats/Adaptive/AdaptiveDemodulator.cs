using FsoLink.Dsp;
using FsoLink.Modem.Estimation;
using FsoLink.Modem.Formats.Version1;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem.Formats.Adaptive;

/// <summary>
/// Finds adaptive frames in a real stream. Each header says where the next frame starts, and only when none is there
/// does it search. Every step waits for all the samples that it reads, so nothing depends on the blocks' sizes.
/// </summary>
internal sealed class AdaptiveDemodulator : IDemodulator
{
    private const int WindowSamples = PreambleSearch.WindowSymbols * AdaptiveFrame.SamplesPerSymbol;
    private const int PieceSamples = 16384;

    // Enough before a stream for any step to look back, and after it to finish a search or a frame.
    private const int LeadingSamples = 256;
    private const int TrailingSamples = 2 * WindowSamples;

    // A frame that was due and missed may only have come a little early.
    private const int SearchBackSamples = 32;

    // Noise gives a preamble this good less than once in a hundred of the longest frames.
    private const double LikelySigmas = 5.5;

    // If so many headers fail in a row, the equaliser may be why.
    private const int FailuresBeforeForgetting = 64;

    private readonly SampleHistory _stream = new(2 * AdaptiveFrame.LongestSamples);
    private readonly PreambleSearch _search;
    private readonly RunReader _reader;
    private readonly FrameDemapper _demapper;
    private readonly FrameLedger _ledger;
    private readonly LinkSide? _ownSide;
    private Step _step = Step.Start;
    private AdaptiveHeader _header;
    private SamplePosition _peak;
    private long _windowStart;
    private int _copies;
    private int _failuresInARow;
    private double _lastGoodRate;

    /// <param name="ledger">Is given the frames.</param>
    /// <param name="ownSide">
    /// Frames from this end of a two-way link are its own reflection, and are passed over.
    /// </param>
    public AdaptiveDemodulator(FrameLedger ledger, LinkSide? ownSide)
    {
        _ledger = ledger;
        _ownSide = ownSide;
        _search = new PreambleSearch(_stream, AdaptiveFrame.SamplesPerSymbol, AdaptiveFrame.Preamble);
        _reader = new RunReader(_stream);
        _demapper = new FrameDemapper(_reader, Status);
    }

    private enum Step
    {
        Start,
        Scan,
        NextPeak,
        Preamble,
        Header,
        Body,
    }

    public SignalStatus Status { get; } = new();

    public void Push(SampleBlock block)
    {
        for (ReadOnlySpan<float> samples = block.Real(0); !samples.IsEmpty; )
        {
            if (_step == Step.Start)
            {
                _stream.Reset(Status.Samples - LeadingSamples);
                _stream.AppendLevel(samples[0], LeadingSamples);
                SearchFrom(Status.Samples - SearchBackSamples);
            }

            int count = Math.Min(samples.Length, PieceSamples);
            MakeRoom(count);
            _stream.Append(samples[..count]);
            Status.Samples += count;
            samples = samples[count..];
            Work();
        }
    }

    public void Interrupt()
    {
        if (_step != Step.Start)
        {
            MakeRoom(TrailingSamples);
            _stream.AppendLevel(_stream[_stream.End - 1], TrailingSamples);
            Work();
        }

        _step = Step.Start;
        Status.Locked = false;
    }

    private void MakeRoom(int samples)
    {
        if (_stream.FreeSamples < samples)
        {
            _stream.DiscardBefore(_windowStart - LeadingSamples);
        }
    }

    private void Work()
    {
        bool hasMoved = true;
        while (hasMoved)
        {
            hasMoved = _step switch
            {
                Step.Scan => TryScan(),
                Step.NextPeak => TakeNextPeak(),
                Step.Preamble => TryReadPreamble(),
                Step.Header => TryReadHeader(),
                _ => TryReadBody(),
            };
        }
    }

    private void SearchFrom(long sample)
    {
        Status.Locked = false;
        _windowStart = sample;
        _step = Step.Scan;
    }

    private bool TryScan()
    {
        int lookAheadSamples = (_search.LookAheadSymbols + Lanes.Widest) * AdaptiveFrame.SamplesPerSymbol;
        if (_windowStart + WindowSamples + lookAheadSamples + SymbolSampler.Reach > _stream.End)
        {
            return false;
        }

        Status.NoteSearched(_stream.From(_windowStart), WindowSamples);
        _search.Scan(_windowStart, PreambleSearch.WindowSymbols);
        _step = Step.NextPeak;
        return true;
    }

    private bool TakeNextPeak()
    {
        if (_search.TryNextPeak(out _peak))
        {
            _step = Step.Preamble;
        }
        else
        {
            SearchFrom(_windowStart + WindowSamples);
        }

        return true;
    }

    private bool TryReadPreamble()
    {
        if (!_reader.CanReadAt(Status.Locked ? _reader.Clock.Position : _peak + AdaptiveFrame.SamplesPerSymbol))
        {
            return false;
        }

        if (!Status.Locked)
        {
            _reader.Clock.Rate = _lastGoodRate;
            _reader.Acquire(_peak);
        }

        _reader.ReadPreamble();
        if (!Status.Locked)
        {
            _demapper.Restart();
        }

        _copies = 1;
        _step = Step.Header;
        return true;
    }

    // Only the header says how many copies it has, so it is tried after 1, 2, 4 and 8.
    private bool TryReadHeader()
    {
        if (!_reader.TryRead(_copies * AdaptiveFrame.RunsPerHeaderCopy, _demapper.NoiseVariance))
        {
            return false;
        }

        HeaderResult result = _demapper.DecodeHeader(_copies, out _header);
        if (result == HeaderResult.Unreadable && _copies < AdaptiveFrame.MostHeaderCopies)
        {
            _copies *= 2;
        }
        else if (result != HeaderResult.Valid || _copies > _header.Mode.HeaderCopies)
        {
            NoteFailure(result);
            GiveUp();
        }
        else if (_header.IsTwoWay && _header.Sender == _ownSide)
        {
            Status.Reflections++;
            GiveUp();
        }
        else
        {
            _step = Step.Body;
        }

        return true;
    }

    private void NoteFailure(HeaderResult result)
    {
        Status.ForeignHeaders += result == HeaderResult.Foreign ? 1 : 0;
        bool isLikely =
            Math.Abs(_reader.PreambleFit.Correlation)
            > Moments.CorrelationThreshold(LikelySigmas, AdaptiveFrame.PreambleSymbols);
        Status.HeaderFailures += isLikely && !Status.Locked ? 1 : 0;
        if (++_failuresInARow == FailuresBeforeForgetting)
        {
            _reader.Equalizer.Forget();
        }
    }

    private void GiveUp()
    {
        if (Status.Locked)
        {
            SearchFrom(_windowStart);
        }
        else
        {
            _step = Step.NextPeak;
        }
    }

    private bool TryReadBody()
    {
        AdaptiveMode mode = _header.Mode;
        if (!_reader.TryRead(mode.HeaderRuns + mode.BodyRuns(_header.Segments.Count), _demapper.NoiseVariance))
        {
            return false;
        }

        long endSample = _reader.Clock.Position.Whole;
        _lastGoodRate = _reader.Clock.Rate;
        _failuresInARow = 0;
        Status.Locked = true;
        Status.ClockOffsetPpm = _lastGoodRate * 1e6;
        Status.LastFrameEndSample = endSample;
        _ledger.OnFrame(_header, _demapper.Demap(_header), endSample);
        _windowStart = endSample - SearchBackSamples;
        _step = Step.Preamble;
        return true;
    }
}
