using FsoLink.Modem.Formats.Version1;

namespace FsoLink.Runtime.Pipeline;

/// <summary>Decodes on the receiver's own thread, for work that is already spread over the cores.</summary>
internal sealed class InlineDecoder : ICodedFrameSink
{
    private readonly FrameDecoder _decoder;
    private readonly FrameBatch _batch;
    private readonly FrameTally _tally;

    public InlineDecoder(FrameFormat format, FrameTally tally)
    {
        _decoder = new FrameDecoder(format, FrameBatch.FramesFor(format));
        _tally = tally;
        _batch = new FrameBatch(format, _decoder.FramesPerBatch);
    }

    public void OnFrame(FrameSlot slot, ReadOnlySpan<float> llrs)
    {
        _batch.AddFrame(slot, llrs);
        FlushIfFull();
    }

    public void OnLost(FrameSlot first, long count)
    {
        _batch.AddLost(first, count);
        FlushIfFull();
    }

    public void Flush()
    {
        _batch.Decode(_decoder);
        _batch.Deliver(_tally);
    }

    private void FlushIfFull()
    {
        if (_batch.IsFull)
        {
            Flush();
        }
    }
}
