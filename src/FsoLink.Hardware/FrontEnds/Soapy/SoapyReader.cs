using FsoLink.Dsp;

namespace FsoLink.Hardware.FrontEnds.Soapy;

/// <summary>Fills blocks from a receive stream. A block never spans a gap.</summary>
internal sealed class SoapyReader(SoapyStream stream, double sampleRate)
{
    // The Red Pitaya's driver sleeps its whole timeout if too little is queued, so it must be short.
    private const int TimeoutMicroseconds = 1000;
    private const int EmptyReadsPerBlock = 20;

    // Until its first packet comes, SoapyRemote sends an acknowledgement at every read. The server leaves them unread,
    // and about 250 fill its socket. The real ones are then dropped, and the stream can stop for good at the end of one
    // window.
    private const int FirstRemoteTimeoutMicroseconds = 250_000;

    private bool _awaitsFirstRemotePacket = stream.Device.Arguments.IsRemote;
    private bool _overflowed;
    private long? _originNanoseconds;
    private long _samplesSinceOrigin;

    /// <summary>May give an empty block, so that the caller can look up now and then.</summary>
    public void Read(SampleBlock block)
    {
        block.Length = 0;
        block.DroppedBefore = 0;
        _overflowed |= stream.TakeLossReports() > 0;
        for (int emptyReads = 0; block.Length < block.Capacity && emptyReads < EmptyReadsPerBlock; )
        {
            int count = ReadSome(block.Length, block.Capacity - block.Length, out long? time);
            if (count > 0)
            {
                stream.ExpectProgress();
                block.DroppedBefore += MeasureGap(time);
                block.Length += count;
                _samplesSinceOrigin += count;
            }
            else if (count is 0 or SoapyNative.Timeout)
            {
                emptyReads = _awaitsFirstRemotePacket ? EmptyReadsPerBlock : emptyReads + 1;
            }
            else
            {
                _overflowed = true;
                emptyReads = block.Length > 0 ? EmptyReadsPerBlock : emptyReads + 1;
            }
        }

        // At baseband the signal is on I alone, so a block of real samples takes only that.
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

    private int ReadSome(int offset, int wanted, out long? time)
    {
        int count = stream.Read(
            offset,
            wanted,
            _awaitsFirstRemotePacket ? FirstRemoteTimeoutMicroseconds : TimeoutMicroseconds,
            out time
        );
        _awaitsFirstRemotePacket &= count == SoapyNative.Timeout;

        // The Red Pitaya's driver reads all or nothing, and a full socket may never hold the whole request. So ask for
        // less and less.
        while (count == SoapyNative.Timeout && !_awaitsFirstRemotePacket && (wanted /= 2) > 0)
        {
            count = stream.Read(offset, wanted, 0, out time);
        }

        return count;
    }

    // Timestamps, where there are any, say how much an overflow took.
    private long MeasureGap(long? time)
    {
        long gap = !_overflowed
            ? 0
            : Math.Max(
                SampleBlock.UnknownGap,
                (long)Math.Round((time - _originNanoseconds) * 1e-9 * sampleRate - _samplesSinceOrigin ?? 0)
            );
        if (time is not null || _overflowed)
        {
            _originNanoseconds = time;
            _samplesSinceOrigin = 0;
        }

        _overflowed = false;
        return gap;
    }
}
