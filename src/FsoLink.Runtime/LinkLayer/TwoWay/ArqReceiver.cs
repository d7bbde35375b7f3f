using FsoLink.Coding;

namespace FsoLink.Runtime.LinkLayer.TwoWay;

/// <summary>The receiving half of selective retransmission: holds what comes early, and says what it lacks.</summary>
internal sealed class ArqReceiver
{
    private readonly SegmentWindow _window = new();

    // One more than the highest segment that is held.
    private long _end;

    // Where the next report starts. One that cannot hold all the runs leaves the rest to the next.
    private long _reportFrom;

    /// <summary>The first segment that has not been delivered.</summary>
    public long NextExpected { get; private set; }

    /// <summary>The next segment to deliver, or nothing.</summary>
    public ReadOnlySpan<byte> Ready =>
        _window[NextExpected] == SegmentState.Received ? _window.Payload(NextExpected) : [];

    public void Reset()
    {
        _window.Set(NextExpected, _end, SegmentState.Missing);
        NextExpected = 0;
        _end = 0;
        _reportFrom = 0;
    }

    /// <summary>A segment's full number, or null if it has come before.</summary>
    public long? Wanted(ushort number)
    {
        long full = SegmentWindow.Unwrap(number, NextExpected);
        return full < NextExpected + SegmentWindow.Size && _window[full] == SegmentState.Missing ? full : null;
    }

    public void Add(long number, ReadOnlySpan<byte> payload)
    {
        payload.CopyTo(_window.Payload(number));
        _window[number] = SegmentState.Received;
        _end = Math.Max(_end, number + 1);
    }

    /// <summary>What was <see cref="Ready"/> has been delivered.</summary>
    public void Advance() => MoveTo(NextExpected + 1);

    /// <summary>Lets go of what the sender has given up. True if that leaves a gap.</summary>
    public bool SkipTo(ushort floor)
    {
        long full = SegmentWindow.Unwrap(floor, NextExpected);
        bool skips = full > NextExpected && full <= NextExpected + SegmentWindow.Size;
        if (skips)
        {
            MoveTo(full);
        }

        return skips;
    }

    /// <summary>
    /// Writes whether the report reaches the last segment held, whether its first run was received, where it starts,
    /// and then the lengths of the runs that were received and missed in turn.
    /// </summary>
    public void WriteReport(ref BitWriter bits)
    {
        long first = _reportFrom > NextExpected && _reportFrom < _end ? _reportFrom : NextExpected;
        BitWriter completeFlag = bits;
        bits.Write(false);
        bits.Write(_window[first] == SegmentState.Received);
        bits.TryWriteCount((int)(first - NextExpected) + 1);
        while (first < _end)
        {
            SegmentState other = _window[first] == SegmentState.Received ? SegmentState.Missing : SegmentState.Received;
            long end = _window.Find(first, _end, other);
            if (!bits.TryWriteCount((int)(end - first)))
            {
                break;
            }

            first = end;
        }

        completeFlag.Write(first >= _end);
        _reportFrom = first < _end ? first : 0;
    }

    private void MoveTo(long number)
    {
        _window.Set(NextExpected, number, SegmentState.Missing);
        NextExpected = number;
        _end = Math.Max(_end, number);
    }
}
