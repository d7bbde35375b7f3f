using FsoLink.Coding.Interleaving;

namespace FsoLink.Modem.Formats.Version1;

/// <summary>A payload frame's place in the stream.</summary>
/// <param name="Number">Counted from 0, and not wrapped.</param>
/// <param name="IsTest">It should hold the test payload.</param>
/// <param name="HitByHost">The host dropped samples that carried some of it.</param>
/// <param name="BeforeJoin">
/// Some of it went by before the receiver joined, so a failure says nothing about the channel.
/// </param>
/// <param name="EndSample">About where in the received samples its last bits end.</param>
internal readonly record struct FrameSlot(
    long Number,
    bool IsTest,
    bool HitByHost,
    bool BeforeJoin,
    long EndSample = 0
);

internal interface ICodedFrameSink
{
    /// <summary>Enough of a frame arrived to try to decode it.</summary>
    void OnFrame(FrameSlot slot, ReadOnlySpan<float> llrs);

    /// <summary>A run of frames, from this one on, never arrived.</summary>
    void OnLost(FrameSlot first, long count);

    /// <summary>No more frames are coming for now.</summary>
    void Flush() { }
}

/// <summary>
/// Numbers the frames found on the air, undoes whitening and interleaving, and accounts for those that were missed.
/// </summary>
internal sealed class FrameAssembler(FrameFormat format, ICodedFrameSink sink, IFrameDetector? detector = null)
    : IAirFrameSink
{
    private readonly LongDeinterleaver? _deinterleaver = format.Interleaver is { } plan ? new(plan) : null;
    private readonly BlockInterleaver? _block = format.CreateBlockInterleaver();
    private readonly float[] _erasures = new float[format.Interleaver is null ? 0 : format.BodyValues];

    // Which of the air frames that the interleaver now spans were found.
    private readonly bool[] _found = new bool[format.InterleaverFrames];
    private int _foundCursor;
    private int _foundCount;

    private bool _joined;
    private bool _isTest;
    private bool _hostLossIsOpenEnded;
    private long _joinNumber;
    private long _nextAirNumber;
    private long _lastFoundNumber;
    private long _firstTailNumber;
    private long _lastHostLossNumber;
    private long _pendingHostFrames;

    /// <summary>Whether a frame has been found that comes after the payload's last bit.</summary>
    public bool SawEnd =>
        _joined && _firstTailNumber != long.MaxValue && _nextAirNumber > _firstTailNumber + format.DelayFrames;

    /// <summary>The sample at which the air frame so many after the one last found ends.</summary>
    public Func<long, long>? EndSampleOf { get; init; }

    public void OnFrame(FrameHeader header, Span<float> bodyLlrs)
    {
        long number = header.NumberNear(_nextAirNumber);
        if (_joined && number == _nextAirNumber - 1)
        {
            // A transmitter that stalls within a head can make one frame appear twice.
            return;
        }

        if (!_joined || number < _nextAirNumber || (!header.IsIdle && number > _firstTailNumber))
        {
            // The first frame, or a transmitter that has started again.
            Join(header);
            number = _nextAirNumber;
        }

        if (header.IsIdle && number >= 0)
        {
            _firstTailNumber = Math.Min(_firstTailNumber, number);
        }

        _lastFoundNumber = number;
        Miss(number - _nextAirNumber);
        Advance(bodyLlrs);
    }

    /// <summary>The next so many frames that prove to be missing fell in samples that the host dropped.</summary>
    public void NoteHostLoss(long frames, bool orMore)
    {
        _pendingHostFrames = _pendingHostFrames + frames;
        _hostLossIsOpenEnded = _hostLossIsOpenEnded || orMore;
    }

    /// <summary>The stream has ended, this many frames' time after the last frame found.</summary>
    public void Finish(long framesSinceLastFound)
    {
        if (_joined)
        {
            Miss(Math.Max(Math.Min(framesSinceLastFound, format.DelayFrames), _pendingHostFrames));
        }

        sink.Flush();
    }

    private void Join(FrameHeader header)
    {
        if (_joined)
        {
            _firstTailNumber = long.MinValue;
            MissRun(format.DelayFrames, byHost: false);
        }

        long signed = header.NumberNear(0);
        _nextAirNumber = header.IsIdle && signed is < 0 and >= -FrameFormat.LeadInFrames ? signed : header.Sequence;
        _isTest = !header.CarriesStream;
        _joinNumber = _nextAirNumber;
        long lostToHost = Math.Min(_pendingHostFrames, _joinNumber - format.DelayFrames);
        if (!_joined && lostToHost > 0)
        {
            sink.OnLost(
                new FrameSlot(
                    _joinNumber - format.DelayFrames - lostToHost,
                    _isTest,
                    HitByHost: true,
                    BeforeJoin: false
                ),
                lostToHost
            );
        }

        _joined = true;
        _firstTailNumber = long.MaxValue;
        _lastHostLossNumber = long.MinValue;
        _pendingHostFrames = 0;
    }

    private void Miss(long frames)
    {
        long byHost = _hostLossIsOpenEnded ? frames : Math.Min(frames, _pendingHostFrames);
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
        for (
            int flushed = 0;
            frames > 0 && format.DelayFrames > 0 && flushed <= format.DelayFrames;
            flushed++, frames--
        )
        {
            Advance([]);
        }

        long first = Math.Max(0, _nextAirNumber - format.DelayFrames);
        _nextAirNumber += frames;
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
            (llrs = _erasures).Clear();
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
        new(
            number,
            _isTest,
            _lastHostLossNumber >= number,
            number < _joinNumber,
            EndSampleOf?.Invoke(number + format.DelayFrames - _lastFoundNumber) ?? 0
        );
}
