using System.Diagnostics;
using FsoLink.Modem.Formats;
using FsoLink.Runtime.Reporting;

namespace FsoLink.Runtime.Pipeline;

/// <summary>
/// Deals batches of frames to decoder threads in turn, and collects them in the same turn, which keeps their order.
/// With no threads, it decodes and delivers each batch at once.
/// </summary>
internal sealed class DecodeStage : ISoftFrameSink, IClosable
{
    private const int BatchesPerThread = 3;

    // Keeps the batches of a very long frame, or of a very large machine, within 32 MB.
    private const int MaxQueuedSoftValues = 1 << 23;

    private readonly Handoff<FrameBatch> _free;
    private readonly Handoff<FrameBatch>[] _undecoded;
    private readonly Handoff<FrameBatch>[] _decoded;
    private readonly FrameTally _tally;
    private readonly IFrameDecoder? _ownDecoder;
    private FrameBatch? _filling;
    private int _turn;
    private long _busyTimestamps;

    public DecodeStage(StageGroup stages, IAirFormat air, FrameTally tally, int threads, bool hasLongBatches = false)
    {
        int largestFrames = FrameBatch.LargestFramesFor(air.Sizes, hasLongBatches);
        int batchValues = largestFrames * air.Sizes.MostSoftValues;
        int batches = Math.Clamp(
            MaxQueuedSoftValues / batchValues,
            1,
            hasLongBatches ? threads + 1 : Math.Max(1, BatchesPerThread * threads)
        );
        _tally = tally;
        _free = stages.Own(Handoff<FrameBatch>.Filled(batches, () => new FrameBatch(air.Sizes, largestFrames)));
        _undecoded =
        [
            .. Enumerable
                .Range(0, Math.Min(threads, batches))
                .Select(_ => stages.Own(new Handoff<FrameBatch>(batches))),
        ];
        _decoded = [.. _undecoded.Select(_ => stages.Own(new Handoff<FrameBatch>(batches)))];
        foreach ((Handoff<FrameBatch> input, Handoff<FrameBatch> output) in _undecoded.Zip(_decoded))
        {
            IFrameDecoder decoder = air.CreateDecoder(batchValues);
            stages.Add("decode", () => Decode(decoder, input, output), output);
        }

        if (threads == 0)
        {
            _ownDecoder = air.CreateDecoder(batchValues);
        }
        else
        {
            stages.Add("deliver", DeliverAll);
        }
    }

    /// <summary>For each thread, on average.</summary>
    public double BusySeconds =>
        (double)Volatile.Read(ref _busyTimestamps) / Stopwatch.Frequency / Math.Max(1, _decoded.Length);

    public void OnFrame(in FrameSlot slot, ReadOnlySpan<float> softValues) =>
        BatchWithRoom(softValues.Length, slot.PayloadBytes)?.AddFrame(slot, softValues);

    public void OnLost(in FrameSlot first, long count) => BatchWithRoom()?.AddLost(first, count);

    public void OnOverdue(in FrameSlot first, long count)
    {
        // No frame may ever come to fill the batch.
        BatchWithRoom()?.AddOverdue(first, count);
        Flush();
    }

    /// <summary>Has the second logged once the frames before its end have been counted.</summary>
    public void EndSecond(in SignalSecond second)
    {
        BatchWithRoom()?.EndOfSecond = second;
        Flush();
    }

    /// <summary>Sends off the batch that is being filled, so that a slow link does not wait for a full one.</summary>
    public void Flush()
    {
        if (_filling is not { } batch)
        {
            return;
        }

        _filling = null;
        if (_ownDecoder is null)
        {
            _undecoded[_turn].Put(batch);
            _turn = (_turn + 1) % _undecoded.Length;
        }
        else
        {
            batch.Decode(_ownDecoder);
            Deliver(batch);
        }
    }

    public void Close()
    {
        Flush();
        Array.ForEach(_undecoded, handoff => handoff.Close());
    }

    private void Decode(IFrameDecoder decoder, Handoff<FrameBatch> input, Handoff<FrameBatch> output)
    {
        while (input.Take() is { } batch)
        {
            long start = Stopwatch.GetTimestamp();
            batch.Decode(decoder);
            Interlocked.Add(ref _busyTimestamps, Stopwatch.GetTimestamp() - start);
            output.Put(batch);
        }
    }

    // Null once the run has been abandoned.
    private FrameBatch? BatchWithRoom(int softValues = 0, int payloadBytes = 0)
    {
        if (_filling?.HasRoomFor(softValues, payloadBytes) == false)
        {
            Flush();
        }

        return _filling ??= _free.Take();
    }

    private void DeliverAll()
    {
        for (int turn = 0; _decoded[turn].Take() is { } batch; turn = (turn + 1) % _decoded.Length)
        {
            Deliver(batch);
        }
    }

    private void Deliver(FrameBatch batch)
    {
        batch.Deliver(_tally);
        _tally.Payloads?.Flush();
        _free.Put(batch);
    }
}
