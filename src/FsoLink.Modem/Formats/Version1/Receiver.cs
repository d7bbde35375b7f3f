using FsoLink.Dsp;

namespace FsoLink.Modem.Formats.Version1;

/// <summary>
/// Samples in, numbered frames of LLRs out. It times the silence between the frames that the demodulator finds, so that
/// the assembler can count it as loss.
/// </summary>
internal sealed class Receiver : IAirReceiver, IAirFrameSink
{
    // A frame is found only once it has all arrived, and a window of the search after it.
    private const int LagFrames = 2;
    private const int LagSamples = 4096;

    // The share of a frame by which a measured silence may fall short, since its two ends are estimates.
    private const double TimingTolerance = 1.0 / 128;

    // Waiting for their frames. While none is found, the oldest make way.
    private const int MostErasures = 1024;

    private readonly IScheme _scheme;
    private readonly int _frameSamples;
    private readonly IFrameDetector? _detector;
    private readonly FrameAssembler _assembler;
    private readonly IDemodulator _demodulator;
    private readonly Queue<(long FirstSample, int Count)> _erasures = new(MostErasures);

    // The end of the last frame found, or the last gap in the samples if that came later.
    private long _silenceStartSample;

    // Whole frames of silence between the last frame found and that gap.
    private long _silentFramesBeforeGap;

    // By the transmitter's clock, as it was measured before the silence.
    private double _receivedFrameSamples;

    public Receiver(FrameFormat format, IScheme scheme, SampleLayout layout, ISoftFrameSink sink)
    {
        _scheme = scheme;
        _frameSamples = scheme.FrameSamples;
        _receivedFrameSamples = _frameSamples;
        _detector = scheme.CreateDetector();
        _assembler = new FrameAssembler(format, sink, _detector) { FrameSamples = _frameSamples };
        _demodulator = scheme.CreateDemodulator(layout, this);
    }

    public SignalStatus Status => _demodulator.Status;

    public bool SawEnd => _assembler.SawEnd;

    public long FramesRepeated => _assembler.FramesRepeated;

    public void Push(SampleBlock block)
    {
        if (block.DroppedBefore > 0)
        {
            NoteGap(block.DroppedBefore);
        }

        _demodulator.Push(block);
        _assembler.NoteSilence(SilentFramesUntil(Status.Samples - (long)LagFrames * _frameSamples - LagSamples));
        Status.SearchesBounded = _detector?.SearchesBounded ?? 0;
    }

    public void Erase(long firstSample, int count)
    {
        if (_erasures.Count == MostErasures)
        {
            _erasures.Dequeue();
        }

        _erasures.Enqueue((firstSample, count));
    }

    public void Finish()
    {
        _demodulator.Interrupt();
        _assembler.Finish(SilentFramesUntil(Status.Samples));
        Status.SearchesBounded = _detector?.SearchesBounded ?? 0;
    }

    void IAirFrameSink.OnFrame(FrameHeader header, Span<float> bodyLlrs)
    {
        long endSample = Status.LastFrameEndSample;
        long silentFrames = SilentFramesUntil(endSample - _frameSamples);
        _silenceStartSample = endSample;
        _silentFramesBeforeGap = 0;
        _receivedFrameSamples = _frameSamples * (1 + Status.ClockOffsetPpm * 1e-6);
        ApplyErasures(bodyLlrs, endSample);
        _assembler.OnFrame(header, bodyLlrs, silentFrames, endSample);
    }

    private void ApplyErasures(Span<float> bodyLlrs, long endSample)
    {
        while (_erasures.TryPeek(out var erasure) && erasure.FirstSample < endSample)
        {
            _erasures.Dequeue();
            double sinceStart = _frameSamples * (1 - (endSample - erasure.FirstSample) / _receivedFrameSamples);
            if (sinceStart + erasure.Count > 0)
            {
                _scheme.Erase(bodyLlrs, (int)sinceStart, erasure.Count);
            }
        }
    }

    private void NoteGap(long droppedSamples)
    {
        _demodulator.Interrupt();

        // The gap also takes the frame that it cuts at each end.
        long sinceStart = Math.Max(0, Status.Samples - _silenceStartSample);
        (long wholeFrames, long cutSamples) = Math.DivRem(sinceStart, _frameSamples);
        long hitFrames = (cutSamples + droppedSamples + _frameSamples - 1) / _frameSamples;
        _assembler.NoteHostLoss(hitFrames, orMore: droppedSamples == SampleBlock.UnknownGap);
        _silentFramesBeforeGap += wholeFrames;
        _silenceStartSample = Status.Samples;
    }

    private long SilentFramesUntil(long sample)
    {
        double frames = Math.Max(0, sample - _silenceStartSample) / _receivedFrameSamples;
        return _silentFramesBeforeGap + (long)(frames + TimingTolerance);
    }
}
