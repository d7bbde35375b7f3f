using System.Diagnostics;
using FsoLink.Modem.Formats.Version1;

namespace FsoLink.Runtime.Pipeline;

/// <summary>
/// Deals batches of frames to decoder threads in turn, and collects them in the same turn, which keeps their order.
/// </summary>
internal sealed class DecodeStage : ICodedFrameSink, IClosable
{
    private const int BatchesPerThread = 3;

    // Keeps the batches of a very long frame, or of a very large machine, within 32 MB.
    private const int MaxQueuedLlrs = 1 << 23;

    private readonly Handoff<FrameBatch> _free;
    private readonly Handoff<FrameBatch>[] _undecoded;
    private readonly Handoff<FrameBatch>[] _decoded;
    private FrameBatch? _filling;
    private int _turn;
    private long _busyTimestamps;

    public DecodeStage(StageGroup stages, FrameFormat format, FrameTally tally, int threads)
    {
        int batches = Math.Min(
            BatchesPerThread * threads,
            MaxQueuedLlrs / Math.Max(format.BodyValues, FrameBatch.TargetLlrs)
        );
        _free = stages.Own(
            Handoff<FrameBatch>.Filled(batches, () => new FrameBatch(format, FrameBatch.FramesFor(format)))
        );
        _undecoded =
        [
            .. Enumerable
                .Range(0, Math.Min(threads, batches))
                .Select(_ => stages.Own(new Handoff<FrameBatch>(batches))),
        ];
        _decoded = [.. _undecoded.Select(_ => stages.Own(new Handoff<FrameBatch>(batches)))];
        foreach ((Handoff<FrameBatch> input, Handoff<FrameBatch> output) in _undecoded.Zip(_decoded))
        {
            var decoder = new FrameDecoder(format, FrameBatch.FramesFor(format));
            stages.Add("decode", () => Decode(decoder, input, output), output);
        }

        stages.Add("deliver", () => Deliver(tally));
    }

    /// <summary>For each thread, on average.</summary>
    public double BusySeconds => (double)Volatile.Read(ref _busyTimestamps) / Stopwatch.Frequency / _decoded.Length;

    public void OnFrame(FrameSlot slot, ReadOnlySpan<float> llrs) => BatchWithRoom()?.AddFrame(slot, llrs);

    public void OnLost(FrameSlot first, long count) => BatchWithRoom()?.AddLost(first, count);

    /// <summary>Sends off the batch that is being filled, so that a slow link does not wait for a full one.</summary>
    public void Flush()
    {
        if (_filling is not null)
        {
            _undecoded[_turn].Put(_filling);
            _filling = null;
            _turn = (_turn + 1) % _undecoded.Length;
        }
    }

    public void Close()
    {
        Flush();
        Array.ForEach(_undecoded, handoff => handoff.Close());
    }

    private void Decode(FrameDecoder decoder, Handoff<FrameBatch> input, Handoff<FrameBatch> output)
    {
        while (input.Take() is { } batch)
        {
            long start = Stopwatch.GetTimestamp();
            batch.Decode(decoder);
            Interlocked.Add(ref _busyTimestamps, Stopwatch.GetTimestamp() - start);
            output.Put(batch);
        }
    }

    private FrameBatch? BatchWithRoom()
    {
        if (_filling is { IsFull: true })
        {
            Flush();
        }

        return _filling ??= _free.Take();
    }

    private void Deliver(FrameTally tally)
    {
        for (int turn = 0; _decoded[turn].Take() is { } batch; turn = (turn + 1) % _decoded.Length)
        {
            batch.Deliver(tally);
            tally.Payloads?.Flush();
            _free.Put(batch);
        }
    }
}
