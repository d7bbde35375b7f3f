using FsoLink.Coding.Scppm;

namespace FsoLink.Modem.Formats.Hpe.Codewords;

/// <summary>
/// Numbers the codewords, and accounts for the time between the blocks that were heard. Only the interleaver's flush
/// marks the end of a transmission. Without that, darkness counts as loss once the signal comes back in step.
/// </summary>
internal sealed class CodewordStream
{
    private const double ClearFillNats = 20;

    // A block with less of its rows than this was cut by a gap or an end.
    private const double WholeShare = 0.98;

    // A block is in step if it starts within this share of a block, and of the time since the last, of its due.
    private const double StepTolerance = 1e-3;
    private const double ClockTolerance = 2e-5;

    // Samples that are lost unannounced put up to so long between two blocks. After longer, one that is out of step
    // begins a new transmission.
    private const int LongestSlipBlocks = 3;

    // The stages before this one take about so long over a block.
    private const int LagBlocks = 3;

    private readonly HpeLayout _layout;
    private readonly ISoftFrameSink _sink;
    private readonly Deinterleaver _deinterleaver;
    private readonly StreamProbe _probe;
    private double? _lastStartSample;
    private double _blockSamples;
    private long _hostGapSample = long.MinValue;
    private int _transmission;
    private long _nextNumber;
    private long _overdue;

    // Whether the test payload has borne the count out, and why it could since have fallen behind.
    private bool _isCountKnown;
    private Absence _lastGap;
    private volatile bool _sawEnd;

    public CodewordStream(HpeLayout layout, int mostIterations, ISoftFrameSink sink)
    {
        _layout = layout;
        _sink = sink;
        _deinterleaver = new Deinterleaver(layout);
        _probe = new StreamProbe(layout, mostIterations, _deinterleaver);
    }

    public bool SawEnd => _sawEnd;

    /// <summary>The host dropped samples up to this one.</summary>
    public void NoteHostGap(long sample) => _hostGapSample = sample;

    /// <summary>Lets an outage count while it lasts.</summary>
    public void NoteTime(long sample)
    {
        if (_lastStartSample is { } last && !_sawEnd)
        {
            SetOverdue(Math.Max(0, (long)((sample - last) / _blockSamples) - 1 - LagBlocks));
        }
    }

    /// <summary>
    /// Gives room for a block that was heard, to be filled and committed. Null if it has been given before.
    /// </summary>
    public SoftBlock? Claim(double startSample, double samples, double seenShare)
    {
        double elapsed = (startSample - _lastStartSample) / samples ?? double.PositiveInfinity;
        if (elapsed < 0.5)
        {
            return null;
        }

        if (_lastStartSample is not null)
        {
            Bridge(elapsed);
        }

        _lastStartSample = startSample;
        _blockSamples = samples;
        Absence cut = _hostGapSample > startSample - samples ? Absence.Dropped : Absence.Unseen;
        return _deinterleaver.Add(seenShare < WholeShare ? cut : Absence.None);
    }

    public void Commit()
    {
        PassCodeword();
        SetOverdue(0);
    }

    /// <summary>Whatever followed the last block may be only the background after the transmission.</summary>
    public void Finish()
    {
        Drain();
        SetOverdue(0);
    }

    private void Bridge(double elapsedBlocks)
    {
        long steps = (long)Math.Round(elapsedBlocks);
        bool isInStep = Math.Abs(elapsedBlocks - steps) < StepTolerance + ClockTolerance * steps;
        bool hasHostGap = _hostGapSample > _lastStartSample;
        if (_sawEnd || (!isInStep && !hasHostGap && elapsedBlocks > LongestSlipBlocks))
        {
            Drain();
            Restart();
            return;
        }

        if (!isInStep)
        {
            _probe.Forget();
        }

        Absence absence = hasHostGap ? Absence.Dropped : Absence.None;
        _lastGap = steps > 1 || !isInStep ? absence : _lastGap;
        long missed = steps - 1;
        for (int added = 0; missed > 0 && added <= _layout.DelayBlocks && !_sawEnd; added++, missed--)
        {
            AddErased(absence);
        }

        if (_sawEnd)
        {
            Restart();
        }
        else if (missed > 0)
        {
            _deinterleaver.Skip(missed);
            _sink.OnLost(NextSlot(absence), missed);
            _nextNumber += missed;
        }
    }

    private void Drain()
    {
        for (int added = 0; _lastStartSample is not null && added < _layout.DelayBlocks && !_sawEnd; added++)
        {
            AddErased(Absence.Unseen);
        }
    }

    private void Restart()
    {
        _transmission += _nextNumber > 0 ? 1 : 0;
        _nextNumber = 0;
        _isCountKnown = false;
        _sawEnd = false;
        _deinterleaver.Restart();
        _probe.Forget();
    }

    private void AddErased(Absence absence)
    {
        _lastStartSample += _blockSamples;
        _deinterleaver.Add(absence);
        PassCodeword();
    }

    private void PassCodeword()
    {
        CodewordSurvey survey = _deinterleaver.Survey(ahead: 0);
        if (survey.FillNats > ClearFillNats)
        {
            _sawEnd = _nextNumber > 0;
            return;
        }

        bool isUnseen = (survey.Absence & Absence.Unseen) != 0;
        if (survey.HeardShare * ScppmCode.CodeBits >= _layout.Code.BlockBits)
        {
            Pass(survey.Absence);
        }
        else if (isUnseen)
        {
            _nextNumber += _nextNumber > 0 ? 1 : 0;
        }
        else
        {
            _sink.OnLost(NextSlot(survey.Absence), count: 1);
            _nextNumber++;
        }

        // The flush ends a block before the first codeword of it would be complete.
        _sawEnd =
            _nextNumber > 0 && _layout.DelayBlocks > 0 && _deinterleaver.Survey(ahead: 1).FillNats > ClearFillNats;
    }

    private void Pass(Absence absence)
    {
        bool isWhole = (absence & Absence.Unseen) == 0;
        long? testNumber = _probe.Identify(_nextNumber, isWhole, out ReadOnlySpan<float> softValues);
        if (_isCountKnown && testNumber > _nextNumber)
        {
            _sink.OnLost(NextSlot(_lastGap), testNumber.Value - _nextNumber);
        }

        _isCountKnown |= testNumber is not null;
        _transmission += testNumber < _nextNumber ? 1 : 0;
        _nextNumber = testNumber ?? _nextNumber;
        _sink.OnFrame(NextSlot(absence) with { IsTest = testNumber is not null }, softValues);
        _nextNumber++;
    }

    private FrameSlot NextSlot(Absence absence) =>
        new()
        {
            Number = _nextNumber,
            Transmission = _transmission,
            PayloadBytes = _layout.Code.BlockBytes,
            Samples = (int)Math.Round(_blockSamples),
            EndSample = (long)(_lastStartSample!.Value + _blockSamples),
            HitByHost = (absence & Absence.Dropped) != 0,
            BeforeJoin = (absence & Absence.Unseen) != 0,
        };

    private void SetOverdue(long count)
    {
        if (count != _overdue)
        {
            _overdue = count;
            _sink.OnOverdue(NextSlot(Absence.None), count);
        }
    }
}
