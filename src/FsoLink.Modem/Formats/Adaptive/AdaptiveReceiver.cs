using FsoLink.Dsp;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem.Formats.Adaptive;

/// <summary>Samples in, adaptive frames of soft values out, at baseband or from a subcarrier.</summary>
internal sealed class AdaptiveReceiver(FrameLedger ledger, SampleLayout layout, LinkSide? ownSide) : IAirReceiver
{
    private readonly IDemodulator _demodulator = SubcarrierDemodulator.WrapIfComplex(
        layout,
        new AdaptiveDemodulator(ledger, ownSide)
    );

    public SignalStatus Status => _demodulator.Status;

    public bool SawEnd => ledger.SawEnd;

    public long FramesRepeated => 0;

    public void Push(SampleBlock block)
    {
        if (block.DroppedBefore > 0)
        {
            _demodulator.Interrupt();
            ledger.NoteGap(block.DroppedBefore);
        }

        _demodulator.Push(block);

        // A frame is found only once it has all arrived, and the next may be the longest.
        ledger.NoteSilence(Status.Samples - AdaptiveFrame.LongestSamples - AdaptiveFrame.LongestSamples / 8);
    }

    public void Finish()
    {
        _demodulator.Interrupt();

        // The frame that the stream's end has cut was not lost.
        ledger.Finish(Status.Samples - AdaptiveFrame.LongestSamples);
    }
}
