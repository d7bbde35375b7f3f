using FsoLink.Modem.Formats;

namespace FsoLink.Runtime.Pipeline;

/// <summary>Decodes on the receiver's own thread, for work that is already spread over the cores.</summary>
internal sealed class InlineDecoder : ISoftFrameSink
{
    private readonly IFrameDecoder _decoder;
    private readonly FrameBatch _batch;
    private readonly FrameTally _tally;
    private readonly int _framesPerBatch;

    public InlineDecoder(IAirFormat air, FrameTally tally)
    {
        _decoder = air.CreateDecoder(FrameBatch.LargestFramesFor(air.Sizes) * air.Sizes.MostSoftValues);
        _tally = tally;
        _framesPerBatch = Math.Min(_decoder.FramesPerBatch, FrameBatch.LargestFramesFor(air.Sizes));
        _batch = new FrameBatch(air.Sizes, _framesPerBatch);
    }

    public void OnFrame(in FrameSlot slot, ReadOnlySpan<float> softValues)
    {
        _batch.AddFrame(slot, softValues);
        FlushIfFull();
    }

    public void OnLost(in FrameSlot first, long count)
    {
        _batch.AddLost(first, count);
        FlushIfFull();
    }

    public void OnOverdue(in FrameSlot first, long count)
    {
        _batch.AddOverdue(first, count);
        Flush();
    }

    public void Flush()
    {
        _batch.Decode(_decoder);
        _batch.Deliver(_tally);
    }

    private void FlushIfFull()
    {
        if (_batch.Count >= _framesPerBatch)
        {
            Flush();
        }
    }
}
