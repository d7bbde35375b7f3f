using FsoLink.Dsp;
using FsoLink.Hardware;

namespace FsoLink.Runtime.Pipeline;

/// <summary>
/// Reads the front end into pooled blocks. When the pool is empty, a file or an unpaced simulation waits; a real-time
/// front end cannot, so its newest samples are dropped and counted. A front end that is quick to read may
/// instead be read by the thread that takes the blocks, which then finds them in its own cache.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class CaptureStage
{
    private const int MaxQueuedValues = 1 << 23;
    private const double QueueSeconds = 0.5;
    private const int FewestBlocks = 16;

    private readonly StageGroup _stages;
    private readonly IFrontEnd _frontEnd;
    private readonly Handoff<SampleBlock> _free;
    private readonly Stack<SampleBlock> _returned = new(FewestBlocks);
    private long _samples;
    private long _samplesDropped;
    private long _gaps;
    private long _underflows;

    internal CaptureStage(StageGroup stages, IFrontEnd frontEnd, double sampleRate, bool hasOwnThread)
    {
        _stages = stages;
        _frontEnd = frontEnd;
        double queuedSamples = frontEnd.IsRealTime
            ? Math.Min(QueueSeconds * sampleRate, MaxQueuedValues / frontEnd.Layout.Planes)
            : 0;
        Blocks = hasOwnThread ? Math.Max(FewestBlocks, (int)(queuedSamples / frontEnd.BlockCapacity)) : 1;
        _free = stages.Own(Handoff<SampleBlock>.Filled(Blocks, NewBlock));
        Output = stages.Own(new Handoff<SampleBlock>(Blocks));
        if (hasOwnThread)
        {
            stages.Add("capture", Capture, Output, isSource: true);
        }
    }

    internal int Blocks { get; }

    internal Handoff<SampleBlock> Output { get; }

    /// <summary>Samples per channel that were passed on.</summary>
    internal long Samples => Volatile.Read(ref _samples);

    public long SamplesDropped => Volatile.Read(ref _samplesDropped);

    public long Gaps => Volatile.Read(ref _gaps);

    public long Underflows => Volatile.Read(ref _underflows);

    /// <summary>Whether the front end came to its end, as opposed to being stopped.</summary>
    internal bool ReachedEnd { get; private set; }

    internal double QueueFill => Math.Max(0, 1 - (double)(_free.Count + _returned.Count) / Blocks);

    /// <summary>
    /// A source that waits for room gets it a few blocks at a time, since waking it costs as much as a block's work.
    /// </summary>
    internal void Return(SampleBlock block)
    {
        _returned.Push(block);
        if (_frontEnd.IsRealTime || _returned.Count >= Blocks / 2)
        {
            while (_returned.TryPop(out SampleBlock? free))
            {
                _free.Put(free);
            }
        }
    }

    /// <summary>
    /// Reads the next block on the caller's thread, if the stage has none of its own. Null at the end.
    /// </summary>
    internal SampleBlock? Read()
    {
        try
        {
            if (!_stages.IsStopping && _free.Take() is { } block && _frontEnd.Read(block))
            {
                Count(block, block.DroppedBefore);
                return block;
            }

            ReachedEnd = !_stages.IsCutShort;
        }
        catch (Exception error)
        {
            // As with any source, what it has given is still received.
            _stages.Stop(error);
        }

        return null;
    }

    private SampleBlock NewBlock() => new(_frontEnd.Layout, _frontEnd.BlockCapacity);

    private void Capture()
    {
        SampleBlock block = NewBlock();
        long dropped = 0;
        while (!_stages.IsStopping && _frontEnd.Read(block))
        {
            dropped += block.DroppedBefore;
            Volatile.Write(ref _underflows, _underflows + block.Underflows);

            // Once dropping, wait for some room, so that an overload makes a few long gaps and not one per block.
            SampleBlock? next =
                !_frontEnd.IsRealTime ? _free.Take()
                : dropped > block.DroppedBefore && _free.Count < Blocks / 4 ? null
                : _free.TryTake();
            if (next is null)
            {
                dropped += block.Length;
                continue;
            }

            Pass(block, dropped);
            block = next;
            dropped = 0;
        }

        ReachedEnd = !_stages.IsCutShort;
        _stages.NoteCaptureEnded();
        if (dropped > 0 && _free.Take() is { } last)
        {
            last.Length = 0;
            last.Underflows = 0;
            Pass(last, dropped);
        }
    }

    private void Pass(SampleBlock block, long dropped)
    {
        block.DroppedBefore = dropped;
        Count(block, dropped);
        Output.Put(block);
    }

    private void Count(SampleBlock block, long dropped)
    {
        Volatile.Write(ref _samples, _samples + block.Length);
        Volatile.Write(ref _samplesDropped, _samplesDropped + dropped);
        Volatile.Write(ref _gaps, _gaps + (dropped > 0 ? 1 : 0));
    }
}
