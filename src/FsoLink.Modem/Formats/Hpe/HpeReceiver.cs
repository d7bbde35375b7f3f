using FsoLink.Dsp;
using FsoLink.Modem.Formats.Hpe.Blocks;
using FsoLink.Modem.Formats.Hpe.Clock;
using FsoLink.Modem.Formats.Hpe.Codewords;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem.Formats.Hpe;

/// <summary>
/// The blind receiver, in three stages. <see cref="SlotClock"/> turns samples into slots, <see cref="BlockFramer"/>
/// those into blocks of soft values, and <see cref="CodewordStream"/> those into numbered codewords. Each keeps its
/// input while it searches, and so starts from the beginning of what it finds.
/// </summary>
internal sealed class HpeReceiver : IAirReceiver
{
    private readonly ISoftFrameSink _sink;
    private readonly CodewordStream _codewords;
    private readonly SlotClock _clock;
    private readonly IDemodulator _demodulator;

    public HpeReceiver(HpeLayout layout, int mostIterations, SampleLayout received, ISoftFrameSink sink)
    {
        _sink = sink;
        _codewords = new CodewordStream(layout, mostIterations, sink);
        _clock = new SlotClock(layout, Status, new BlockFramer(layout, Status, _codewords));
        _demodulator = SubcarrierDemodulator.WrapIfComplex(received, _clock);
    }

    public SignalStatus Status { get; } = new();

    public bool SawEnd => _codewords.SawEnd;

    /// <summary>Codewords have no numbers by which to know a repeat.</summary>
    public long FramesRepeated => 0;

    public void Push(SampleBlock block)
    {
        if (block.DroppedBefore > 0)
        {
            _codewords.NoteHostGap(_clock.EndSample + block.DroppedBefore);
        }

        if (block.DroppedBefore + block.DarkBefore > 0)
        {
            _demodulator.Interrupt();
            _clock.Skip(block.DroppedBefore + block.DarkBefore);
        }

        _demodulator.Push(block);
        _codewords.NoteTime(_clock.EndSample);
    }

    public void Finish()
    {
        _demodulator.Interrupt();
        _codewords.Finish();
        _sink.Flush();
    }
}
