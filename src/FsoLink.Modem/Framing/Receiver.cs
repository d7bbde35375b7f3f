using FsoLink.Dsp;

namespace FsoLink.Modem.Framing;

/// <summary>Samples in, numbered frames of LLRs out. It knows nothing but the scheme and the frame format.</summary>
internal sealed class Receiver
{
    private readonly int _frameSamples;
    private readonly FrameAssembler _assembler;
    private readonly IDemodulator _demodulator;
    private long _lastGapSample;

    public Receiver(FrameFormat format, IScheme scheme, ICodedFrameSink sink)
    {
        _frameSamples = scheme.FrameSamples;
        _assembler = new FrameAssembler(format, sink);
        _demodulator = scheme.CreateDemodulator(_assembler);
    }

    public SignalStatus Status => _demodulator.Status;

    public void Push(SampleBlock block)
    {
        if (block.DroppedBefore > 0)
        {
            _demodulator.Interrupt();

            // The gap also takes the frame that it cuts at each end.
            long cutSamples = (Status.Samples - Math.Max(Status.LastFrameEndSample, _lastGapSample)) % _frameSamples;
            _assembler.NoteHostLoss((Math.Max(0, cutSamples) + block.DroppedBefore + _frameSamples - 1) / _frameSamples);
            _lastGapSample = Status.Samples;
        }

        _demodulator.Push(block);
    }

    public void Finish()
    {
        _demodulator.Interrupt();
        _assembler.Finish((Status.Samples - Status.LastFrameEndSample + _frameSamples / 16) / _frameSamples);
    }
}
