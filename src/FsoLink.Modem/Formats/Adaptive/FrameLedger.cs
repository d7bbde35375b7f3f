using FsoLink.Dsp;

namespace FsoLink.Modem.Formats.Adaptive;

/// <summary>
/// Numbers the adaptive frames that are found, and accounts for the time between them as frames lost.
/// </summary>
/// <param name="sink">Is given both.</param>
/// <param name="typical">Stands for the frames of an outage until one has been heard.</param>
internal sealed class FrameLedger(ISoftFrameSink sink, FrameSlot typical)
{
    private const int NumberMask = (1 << AdaptiveHeader.NumberBits) - 1;

    private FrameSlot _last = typical;
    private long _nextNumber;
    private int _transmission;
    private bool _hasStarted;
    private volatile bool _sawEnd;

    // Since the last frame that was found.
    private long _silenceStartSample;
    private long _droppedSamples;
    private bool _hasUnknownGap;
    private long _overdueFrames;

    public bool SawEnd => _sawEnd;

    public void OnFrame(in AdaptiveHeader header, ReadOnlySpan<float> softValues, long endSample)
    {
        OneWayControl oneWay = header.IsTwoWay
            ? new(OneWayStage.Payload, PayloadKind.Segments, IsStream: true)
            : OneWayControl.Of(header);
        AccountUpTo(header.Number, endSample - header.LengthSamples, oneWay.Stage == OneWayStage.LeadIn);
        _silenceStartSample = endSample;
        _sawEnd = oneWay.Stage == OneWayStage.LeadOut;
        if (oneWay.Stage != OneWayStage.Payload)
        {
            return;
        }

        _last = new FrameSlot
        {
            Number = _nextNumber++,
            Transmission = _transmission,
            Mode = header.ModeIndex,
            NoteValues = FrameSummary.SoftValues,
            PayloadBytes = header.Segments.Count * Segment.Bytes,
            Samples = header.LengthSamples,
            EndSample = endSample,
            IsTest = !oneWay.IsStream,
        };
        sink.OnFrame(_last, softValues);
    }

    public void NoteGap(long droppedSamples)
    {
        _droppedSamples += droppedSamples;
        _hasUnknownGap |= droppedSamples == SampleBlock.UnknownGap;
    }

    /// <summary>No frame has ended since the last one found, up to this sample.</summary>
    public void NoteSilence(long sample)
    {
        long frames = FramesDueBy(sample);
        if (frames > _overdueFrames)
        {
            _overdueFrames = frames;
            sink.OnOverdue(Missing(_last.Samples), frames);
        }
    }

    public void Finish(long sample)
    {
        Lose(Missing(_last.Samples), FramesDueBy(sample));
        sink.Flush();
    }

    private long FramesDueBy(long sample) =>
        _hasStarted && !_sawEnd ? Math.Max(0, sample - _silenceStartSample + _droppedSamples) / _last.Samples : 0;

    private FrameSlot Missing(long samples) =>
        _last with
        {
            Number = _nextNumber,
            Samples = (int)Math.Clamp(samples, 1, AdaptiveFrame.LongestSamples),
            EndSample = _silenceStartSample + samples,
            HitByHost = _droppedSamples > 0,
        };

    private void AccountUpTo(int number, long startSample, bool isLeadIn)
    {
        long silentSamples = Math.Max(0, startSample - _silenceStartSample) + _droppedSamples;
        long skipped = (number - _nextNumber) & NumberMask;
        long mostSkipped = _hasUnknownGap ? NumberMask / 2 : silentSamples / AdaptiveFrame.ShortestSamples + 1;
        bool followsOn = _hasStarted && skipped <= mostSkipped && !(isLeadIn && _nextNumber > 0);
        if (followsOn)
        {
            Lose(Missing(silentSamples / Math.Max(1, skipped)), skipped);
            _nextNumber += skipped;
        }
        else
        {
            // The transmitter has started again, so only the time says how much was missed.
            Lose(Missing(_last.Samples) with { IsUnnumbered = true }, isLeadIn ? 0 : FramesDueBy(startSample));
            _transmission += _hasStarted ? 1 : 0;
            _nextNumber = number;
        }

        _hasStarted = true;
        _droppedSamples = 0;
        _hasUnknownGap = false;
    }

    private void Lose(in FrameSlot first, long count)
    {
        if (count > 0)
        {
            sink.OnLost(first, count);
        }

        if (_overdueFrames > 0)
        {
            _overdueFrames = 0;
            sink.OnOverdue(first, 0);
        }
    }
}
