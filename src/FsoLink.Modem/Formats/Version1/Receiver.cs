using FsoLink.Dsp;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem.Formats.Version1;

/// <summary>Samples in, numbered frames of LLRs out. It knows nothing but the scheme and the frame format.</summary>
internal sealed class Receiver
{
    private readonly int _frameSamples;
    private readonly IFrameDetector? _detector;
    private readonly FrameAssembler _assembler;
    private readonly IDemodulator _demodulator;
    private readonly SampleScreen _screen;
    private long _lastGapSample;

    public Receiver(FrameFormat format, IScheme scheme, SampleLayout layout, ICodedFrameSink sink)
    {
        _frameSamples = scheme.FrameSamples;
        _detector = scheme.CreateDetector();
        _assembler = new FrameAssembler(format, sink, _detector)
        {
            EndSampleOf = frames => Status.LastFrameEndSample + frames * _frameSamples,
        };
        _demodulator = scheme.CreateDemodulator(layout, _assembler);
        _screen = new SampleScreen(Status, layout.Planes);
    }

    public SignalStatus Status => _demodulator.Status;

    /// <summary>Whether the transmitter has been heard to finish.</summary>
    public bool SawEnd => _assembler.SawEnd;

    /// <summary>Samples that are not finite are mended in the block itself.</summary>
    public void Push(SampleBlock block)
    {
        if (block.DroppedBefore > 0)
        {
            _demodulator.Interrupt();

            // The gap also takes the frame that it cuts at each end.
            long cutSamples =
                Math.Max(0, Status.Samples - Math.Max(Status.LastFrameEndSample, _lastGapSample)) % _frameSamples;
            _assembler.NoteHostLoss(
                (cutSamples + block.DroppedBefore + _frameSamples - 1) / _frameSamples,
                orMore: block.DroppedBefore == SampleBlock.UnknownGap
            );
            _lastGapSample = Status.Samples;
        }

        _screen.Mend(block);
        _demodulator.Push(block);
        Status.SearchesBounded = _detector?.SearchesBounded ?? 0;
    }

    public void Finish()
    {
        _demodulator.Interrupt();
        _assembler.Finish((Status.Samples - Status.LastFrameEndSample + _frameSamples / 16) / _frameSamples);
        Status.SearchesBounded = _detector?.SearchesBounded ?? 0;
    }
}
