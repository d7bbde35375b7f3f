using FsoLink.Coding;
using FsoLink.Modem.Formats.Adaptive;

namespace FsoLink.Runtime.LinkLayer.TwoWay;

/// <summary>
/// The sending half of selective retransmission. It needs no timer: a segment is sent again once the peer has heard a
/// frame as late as the one that carried it, and still lacks it.
/// </summary>
internal sealed class ArqSender(MessagePacker packer, DirectionMeter meter)
{
    private readonly SegmentWindow _window = new();
    private readonly Entry[] _entries = new Entry[SegmentWindow.Size];
    private long _acknowledged;
    private long _next;

    /// <summary>Segments before this one have been acknowledged or given up.</summary>
    public long Floor { get; private set; }

    public bool IsIdle => Floor == _next;

    public void Reset()
    {
        GiveUpBefore(long.MaxValue);
        _acknowledged = 0;
        _next = 0;
        Floor = 0;
        packer.Reset();
    }

    /// <summary>Gives up the segments that entered the link before this sample.</summary>
    public void GiveUpBefore(long sample)
    {
        for (; Floor < _next && At(Floor).Contents.QueuedSample < sample; Floor++)
        {
            meter.PacketsDropped += At(Floor).Contents.Packets;
        }
    }

    /// <summary>
    /// Writes a frame's segments: the oldest that are missing, and new ones if that leaves none waiting.
    /// </summary>
    public SegmentList Plan(long frame, int mostSegments, bool takesFresh, Span<byte> segments)
    {
        long firstRetry = _window.Find(Floor, _next, SegmentState.Missing);
        long retry = firstRetry;
        uint retryMask = 0;
        int count = 0;
        for (; count < mostSegments && retry < Math.Min(_next, firstRetry + SegmentList.RetrySpan); count++)
        {
            retryMask |= 1u << (int)(retry - firstRetry);
            Send(retry, frame, segments[(count * Segment.Bytes)..]);
            retry = _window.Find(retry, _next, SegmentState.Missing);
        }

        long firstFresh = _next;
        for (takesFresh &= retry == _next; takesFresh && count < mostSegments && TryPack(frame); count++)
        {
            Send(_next++, frame, segments[(count * Segment.Bytes)..]);
        }

        return new SegmentList((ushort)firstRetry, retryMask, (ushort)firstFresh, (int)(_next - firstFresh));
    }

    /// <summary>Takes what the peer says that it has. True if it has delivered more.</summary>
    public bool OnReport(ushort nextExpected, long heardFrame, ref BitReader report, long nowSample)
    {
        long acknowledged = SegmentWindow.Unwrap(nextExpected, _acknowledged);
        if (acknowledged > _next)
        {
            // An old report, or an absurd one.
            return false;
        }

        bool hasAdvanced = acknowledged > _acknowledged;
        _acknowledged = acknowledged;
        for (; Floor < acknowledged; Floor++)
        {
            meter.Bytes += At(Floor).Contents.UserBytes;
            meter.Latency.Add(nowSample - At(Floor).Contents.QueuedSample);
        }

        ReadRuns(heardFrame, ref report);
        return hasAdvanced;
    }

    private ref Entry At(long number) => ref _entries[SegmentWindow.Place(number)];

    private bool TryPack(long frame)
    {
        if (_next - _acknowledged == SegmentWindow.Size || packer.Pack(_window.Payload(_next)) is not { } contents)
        {
            return false;
        }

        At(_next) = new Entry(contents, FirstFrame: frame, LastFrame: frame);
        return true;
    }

    private void Send(long number, long frame, Span<byte> place)
    {
        _window.Payload(number).CopyTo(place);
        _window[number] = SegmentState.InFlight;
        At(number).LastFrame = frame;
    }

    private void ReadRuns(long heardFrame, ref BitReader report)
    {
        bool isComplete = report.ReadFlag();
        bool isReceived = report.ReadFlag();
        if (!report.TryReadCount(out int offset))
        {
            return;
        }

        long first = _acknowledged + offset - 1;
        for (; first < _next && report.TryReadCount(out int length); isReceived = !isReceived)
        {
            long end = Math.Min(first + length, _next);
            if (isReceived)
            {
                _window.Set(first, end, SegmentState.Received);
            }
            else
            {
                MarkMissing(first, end, heardFrame);
            }

            first = end;
        }

        if (isComplete)
        {
            MarkMissing(first, _next, heardFrame);
        }
    }

    private void MarkMissing(long first, long end, long heardFrame)
    {
        for (long number = first; number < end && At(number).FirstFrame <= heardFrame; number++)
        {
            if (_window[number] == SegmentState.InFlight && At(number).LastFrame <= heardFrame)
            {
                _window[number] = SegmentState.Missing;
            }
        }
    }

    private record struct Entry(SegmentContents Contents, long FirstFrame, long LastFrame);
}
