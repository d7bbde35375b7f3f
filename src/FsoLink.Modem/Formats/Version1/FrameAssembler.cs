using FsoLink.Coding.Interleaving;

namespace FsoLink.Modem.Formats.Version1;

/// <summary>
/// Numbers the frames found on the air, undoes whitening and interleaving, and accounts for those that were missed.
/// </summary>
internal sealed class FrameAssembler(FrameFormat format, ISoftFrameSink sink, IFrameDetector? detector = null)
{
    private const long NoTail = long.MaxValue;

    private readonly LongDeinterleaver? _deinterleaver = format.Interleaver is { } plan ? new(plan) : null;
    private readonly BlockInterleaver? _block = format.CreateBlockInterleaver();
    private readonly float[] _erasures = new float[format.Interleaver is null ? 0 : format.BodyValues];

    // Which of the air frames that the interleaver now spans were found.
    private readonly bool[] _found = new bool[format.InterleaverFrames];
    private int _foundCursor;
    private int _foundCount;

    private bool _joined;
    private bool _isTest;
    private int _transmission;
    private long _joinNumber;
    private long _nextAirNumber;
    private long _firstTailNumber = NoTail;
    private long? _loopPayloadFrames;
    private long _overdueFrames;

    // One air frame whose place in the samples is known. The others' places are reckoned from it.
    private long _anchorNumber;
    private long _anchorEndSample;

    // Frames that fell in dropped samples since the last one found.
    private long _pendingHostFrames;
    private bool _hostLossIsOpenEnded;
    private long _lastHostLossNumber;

    /// <summary>Whether a frame has been found that comes after the payload's last bit.</summary>
    public bool SawEnd => HasFinished && _nextAirNumber - format.DelayFrames > _firstTailNumber;

    public long FramesRepeated { get; private set; }

    /// <summary>One frame's time on the air.</summary>
    public int FrameSamples { get; init; }

    private bool HasFinished => _firstTailNumber != NoTail;

    /// <param name="header">What the frame says about itself.</param>
    /// <param name="bodyLlrs">Overwritten.</param>
    /// <param name="silentFrames">Whole frames of samples that held no frame, since the last one found.</param>
    /// <param name="endSample">Where this one ends.</param>
    public void OnFrame(FrameHeader header, Span<float> bodyLlrs, long silentFrames = 0, long endSample = 0)
    {
        var expected = new Expectation(
            _nextAirNumber,
            ElapsedFrames: silentFrames + _pendingHostFrames,
            OrLonger: _hostLossIsOpenEnded,
            HasFinished
        );
        Continuity continuity = _joined ? expected.Judge(header) : Continuity.Restarts;
        if (continuity == Continuity.Repeats)
        {
            FramesRepeated++;
            CountStall(silentFrames);
            SetOverdue(0);
            return;
        }

        long number = expected.NumberOf(header);
        if (continuity == Continuity.Restarts)
        {
            number = header.IsLeadIn ? header.NumberNear(0) : header.Sequence;
            bool isNextTurn = TryEndTurnOfLoop(number, expected.ElapsedFrames);
            EndTransmission(silentFrames);
            Join(isNextTurn ? Math.Min(0, number) : number, isTest: !header.CarriesStream);
        }
        else
        {
            CountStall(silentFrames - (number - _nextAirNumber));
        }

        if (header.IsIdle && number >= 0)
        {
            _firstTailNumber = Math.Min(_firstTailNumber, number);
        }

        _anchorNumber = number;
        _anchorEndSample = endSample;
        Miss(number - _nextAirNumber, silentFrames);
        Advance(bodyLlrs);
        SetOverdue(0);
    }

    /// <summary>The next so many frames that prove to be missing fell in samples that the host dropped.</summary>
    public void NoteHostLoss(long frames, bool orMore)
    {
        _pendingHostFrames += frames;
        _hostLossIsOpenEnded |= orMore;
    }

    /// <summary>No frame has been found for this many frames' time, and the stream goes on.</summary>
    public void NoteSilence(long silentFrames)
    {
        if (_joined && !HasFinished && silentFrames > 0)
        {
            // Only a frame with all of its interleaver's span in the silence is sure to be lost.
            long end = _nextAirNumber + _pendingHostFrames + silentFrames - format.DelayFrames;
            SetOverdue(Math.Max(0, end - Math.Max(0, _nextAirNumber)));
        }
    }

    /// <summary>The stream has ended, this many frames' time after the last frame found.</summary>
    public void Finish(long silentFrames)
    {
        EndTransmission(silentFrames);
        SetOverdue(0);
        sink.Flush();
    }

    private void SetOverdue(long frames)
    {
        if (frames != _overdueFrames)
        {
            _overdueFrames = frames;
            sink.OnOverdue(Slot(Math.Max(0, _nextAirNumber)), frames);
        }
    }

    // Time that the frames' numbers do not account for: the transmitter stood still. A single frame is within doubt.
    private void CountStall(long frames)
    {
        if (frames > 1 && !HasFinished && _nextAirNumber > 0)
        {
            FrameSlot next = Slot(Math.Max(0, _nextAirNumber - format.DelayFrames));
            sink.OnLost(next with { IsUnnumbered = true, HitByHost = false }, frames);
        }
    }

    // No later frame will say how many were missed, so the time does. None counts past a tail that was heard.
    private void EndTransmission(long silentFrames)
    {
        if (_joined)
        {
            Miss(_pendingHostFrames + silentFrames, silentFrames);
        }
    }

    // A fade over the seam of a looping waveform hides idle frames, which are no loss. The last tail that was heard
    // gives the loop's length. If this frame comes just when that says, it is known which payload frames were missed.
    private bool TryEndTurnOfLoop(long number, long elapsedFrames)
    {
        _loopPayloadFrames = HasFinished ? _firstTailNumber : _loopPayloadFrames;
        long? turnFrames =
            FrameFormat.LeadInFrames + _loopPayloadFrames + format.DelayFrames + FrameFormat.LeadOutFrames;
        if (_nextAirNumber + elapsedFrames - turnFrames - number is not (>= -1 and <= 1))
        {
            return false;
        }

        _firstTailNumber = _loopPayloadFrames!.Value;
        return true;
    }

    private void Join(long number, bool isTest)
    {
        if (_joined)
        {
            // Empty the deinterleaver of the last transmission, and count nothing that comes out.
            _firstTailNumber = long.MinValue;
            MissRun(format.DelayFrames, byHost: false);
            _transmission++;
        }

        _joinNumber = number;
        _nextAirNumber = _joinNumber;
        _isTest = isTest;
        _firstTailNumber = NoTail;
        _lastHostLossNumber = long.MinValue;

        long firstToCome = _joinNumber - format.DelayFrames;
        long lostToHost = Math.Min(_pendingHostFrames, firstToCome);
        if (lostToHost > 0)
        {
            FrameSlot first = Slot(firstToCome - lostToHost);
            sink.OnLost(first with { HitByHost = true, BeforeJoin = false, EndSample = 0 }, lostToHost);
        }

        _joined = true;
        _pendingHostFrames = 0;
    }

    private void Miss(long frames, long silentFrames)
    {
        // A gap of unknown length takes the blame for all but the silence. It may cost one frame to lock again.
        long mostByHost = _hostLossIsOpenEnded ? frames - Math.Max(0, silentFrames - 1) : _pendingHostFrames;
        long byHost = Math.Clamp(mostByHost, 0, frames);
        _pendingHostFrames = 0;
        _hostLossIsOpenEnded = false;
        MissRun(byHost, byHost: true);
        MissRun(frames - byHost, byHost: false);
    }

    private void MissRun(long frames, bool byHost)
    {
        if (byHost && frames > 0)
        {
            _lastHostLossNumber = _nextAirNumber + frames - 1;
        }

        // Once the deinterleaver holds only erasures, the rest need not pass through it one by one.
        long oneByOne = format.DelayFrames > 0 ? Math.Min(frames, format.DelayFrames + 1) : 0;
        for (int frame = 0; frame < oneByOne; frame++)
        {
            Advance([]);
        }

        long first = Math.Max(0, _nextAirNumber - format.DelayFrames);
        _nextAirNumber += frames - oneByOne;
        long end = Math.Min(_firstTailNumber, _nextAirNumber - format.DelayFrames);
        if (end > first)
        {
            sink.OnLost(Slot(first) with { HitByHost = byHost }, end - first);
        }
    }

    // Empty for a frame that was missed.
    private void Advance(Span<float> observed)
    {
        Span<float> llrs = detector is null ? observed : detector.Push(observed);
        bool found = !llrs.IsEmpty;
        if (found)
        {
            format.Whitening.Remove(llrs);
        }
        else
        {
            llrs = _erasures;
            llrs.Clear();
        }

        _deinterleaver?.Push(llrs);
        _foundCount += (found ? 1 : 0) - (_found[_foundCursor] ? 1 : 0);
        _found[_foundCursor] = found;
        _foundCursor = (_foundCursor + 1) % _found.Length;

        long number = _nextAirNumber++ - format.DelayFrames;
        if (number < 0 || number >= _firstTailNumber)
        {
            return;
        }

        // No decoder can recover more bits than arrived.
        if ((long)_foundCount * format.BodyBits >= (long)_found.Length * format.MessageBits)
        {
            _block?.Deinterleave(llrs);
            sink.OnFrame(Slot(number), llrs[..format.BodyValues]);
        }
        else if (number >= _joinNumber)
        {
            sink.OnLost(Slot(number), 1);
        }
    }

    private FrameSlot Slot(long number) =>
        new()
        {
            Number = number,
            Transmission = _transmission,
            PayloadBytes = format.PayloadBytes,
            Samples = FrameSamples,
            EndSample = _anchorEndSample + (number + format.DelayFrames - _anchorNumber) * FrameSamples,
            IsTest = _isTest,
            HitByHost = _lastHostLossNumber >= number,
            BeforeJoin = number < _joinNumber,
        };
}
