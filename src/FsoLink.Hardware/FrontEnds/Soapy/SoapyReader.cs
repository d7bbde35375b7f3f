using FsoLink.Dsp;

namespace FsoLink.Hardware.FrontEnds.Soapy;

/// <summary>Fills blocks from a receive stream. A block never spans a gap.</summary>
internal sealed class SoapyReader(SoapyStream stream, double sampleRate)
{
    // The Red Pitaya's driver sleeps its whole timeout if too little is queued, so for it the timeout must be short.
    private const int PollMicroseconds = 1000;
    private const int EmptyPollsPerBlock = 20;

    // Others lose samples when a read times out: a LimeSDR drops what the first channel read if the second is late.
    private const int WaitMicroseconds = 100_000;

    // Until its first packet comes, SoapyRemote sends an acknowledgement at every read. The server leaves them unread,
    // and about 250 fill its socket. The real ones are then dropped, and the stream can stop for good at the end of one
    // window.
    private const int FirstRemoteWaitMicroseconds = 250_000;

    private readonly bool _polls = stream.Channels == 1 && !stream.Device.Habits.ReadsWaitForSamples;
    private readonly SampleTimeline _timeline = new(sampleRate);
    private readonly RepeatDetector _repeats = new(sampleRate);
    private bool _awaitsFirstRemotePacket = stream.Device.Arguments.IsRemote;

    // What was read after a gap in the middle of a block. It lies in the stream's buffers, and starts the next block.
    private (int Offset, int Samples, long DroppedBefore) _held;

    /// <summary>May give an empty block, so that the caller can look up now and then.</summary>
    public void Read(SampleBlock block)
    {
        stream.MoveToStart(_held.Offset, _held.Samples);
        block.Length = _held.Samples;
        block.DroppedBefore = _held.DroppedBefore;
        _held = default;
        if (stream.TakeLossReports() > 0)
        {
            _timeline.NoteLossReport();
        }

        Fill(block);
        Deinterleave(block);
        if (_repeats.IsRepeating(block.Plane(0)[..block.Length]))
        {
            throw new HardwareException(
                $"{stream.Device.Arguments} keeps returning the same old samples, so it has probably been unplugged. "
                    + "Check its cable and power."
            );
        }
    }

    private void Fill(SampleBlock block)
    {
        int emptyReadsLeft = _polls ? EmptyPollsPerBlock : 1;
        while (block.Length < block.Capacity && emptyReadsLeft > 0)
        {
            int count = ReadSome(block.Length, block.Capacity - block.Length, out long? nanoseconds);
            if (count <= 0)
            {
                emptyReadsLeft--;
                if (count is not (0 or SoapyNative.Timeout))
                {
                    _timeline.NoteOverflow();
                }

                continue;
            }

            long gap = _timeline.Advance(count, nanoseconds);
            if (!_timeline.IsStopped)
            {
                stream.ExpectProgress();
            }

            if (gap > 0 && block.Length > 0)
            {
                _held = (block.Length, count, gap);
                return;
            }

            block.DroppedBefore += gap;
            block.Length += count;
        }

        // A driver whose reads fail at once must not keep a core busy.
        if (block.Length == 0)
        {
            Thread.Sleep(1);
        }
    }

    private int ReadSome(int offset, int wanted, out long? nanoseconds)
    {
        int timeoutMicroseconds =
            _awaitsFirstRemotePacket ? FirstRemoteWaitMicroseconds
            : _polls ? PollMicroseconds
            : WaitMicroseconds;
        int count = stream.Read(offset, wanted, timeoutMicroseconds, out nanoseconds);
        _awaitsFirstRemotePacket &= count == SoapyNative.Timeout;

        // The Red Pitaya's driver reads all or nothing, and a full socket may never hold the whole request. So ask for
        // less and less.
        while (_polls && count == SoapyNative.Timeout && (wanted /= 2) > 0)
        {
            count = stream.Read(offset, wanted, 0, out nanoseconds);
        }

        if (SoapyLibrary.TakeLostPacket())
        {
            _timeline.NoteOverflow();
        }

        return count;
    }

    // At baseband the signal is on I alone, so a block of real samples takes only that.
    private void Deinterleave(SampleBlock block)
    {
        for (int plane = 0; plane < block.Layout.Planes; plane++)
        {
            (int channel, int part) = Math.DivRem(plane, block.Layout.PlanesPerChannel);
            ReadOnlySpan<float> pairs = stream.Buffer(channel);
            Span<float> values = block.Plane(plane)[..block.Length];
            for (int i = 0; i < values.Length; i++)
            {
                values[i] = pairs[2 * i + part];
            }
        }
    }
}
