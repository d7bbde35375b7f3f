using System.Diagnostics;
using FsoLink.Modem.Formats;
using FsoLink.Runtime.Reporting;

namespace FsoLink.Runtime.Pipeline;

/// <summary>
/// Deals batches of frames to decoder threads in turn, and collects them in the same turn, which keeps their order.
/// With no threads, it decodes and delivers each batch at once. It may also do that for as long as decoding is light.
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
    private readonly IFrameDecoder[] _decoders;
    private readonly DecodingLoad? _load;
    private readonly int _batches;
    private FrameBatch? _filling;
    private int _turn;
    private long _busyTimestamps;

    public DecodeStage(StageGroup stages, IAirFormat air, FrameTally tally, int threads, bool keepsLightWork = false)
    {
        int largestFrames = FrameBatch.LargestFramesFor(air.Sizes);
        int batchValues = largestFrames * air.Sizes.MostSoftValues;
        _batches = Math.Clamp(MaxQueuedSoftValues / batchValues, 1, Math.Max(1, BatchesPerThread * threads));
        threads = Math.Min(threads, _batches);
        _tally = tally;
        _load = keepsLightWork ? new DecodingLoad() : null;
        _free = stages.Own(Handoff<FrameBatch>.Filled(_batches, () => new FrameBatch(air.Sizes, largestFrames)));
        _undecoded = [.. Enumerable.Range(0, threads).Select(_ => stages.Own(new Handoff<FrameBatch>(_batches)))];
        _decoded = [.. _undecoded.Select(_ => stages.Own(new Handoff<FrameBatch>(_batches)))];
        _decoders = [.. Enumerable.Range(0, Math.Max(1, threads)).Select(_ => air.CreateDecoder(batchValues))];
        foreach (int thread in Enumerable.Range(0, threads))
        {
            stages.Add("decode", () => DecodeAll(thread), _decoded[thread]);
        }

        if (threads > 0)
        {
            stages.Add("deliver", DeliverAll);
        }
    }

    /// <summary>For each thread, on average.</summary>
    public double BusySeconds => (double)BusyTimestamps / Stopwatch.Frequency / _decoders.Length;

    private long BusyTimestamps => Volatile.Read(ref _busyTimestamps);

    public void OnFrame(in FrameSlot slot, ReadOnlySpan<float> softValues)
    {
        BatchWithRoom(softValues.Length, slot.PayloadBytes)?.AddFrame(slot, softValues);
        if (_load is not null && _filling?.IsWorthDecodingBy(_decoders[0]) == true && KeepsWork())
        {
            Flush();
        }
    }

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
        if (_filling is not { IsEmpty: false } batch)
        {
            return;
        }

        if (_undecoded.Length == 0 || KeepsWork())
        {
            long start = BusyTimestamps;
            Decode(batch, _decoders[0]);
            _load?.NoteOwnWork(BusyTimestamps - start);
            Deliver(batch);
            return;
        }

        _filling = null;
        _undecoded[_turn].Put(batch);
        _turn = (_turn + 1) % _undecoded.Length;
    }

    public void Close()
    {
        Flush();
        Array.ForEach(_undecoded, handoff => handoff.Close());
    }

    // Once every other batch is free, all earlier frames have been delivered and the decoders are idle.
    private bool KeepsWork() => _load?.IsLight(BusyTimestamps) == true && _free.Count == _batches - 1;

    private void DecodeAll(int thread)
    {
        while (_undecoded[thread].Take() is { } batch)
        {
            Decode(batch, _decoders[thread]);
            _decoded[thread].Put(batch);
        }
    }

    private void Decode(FrameBatch batch, IFrameDecoder decoder)
    {
        long start = Stopwatch.GetTimestamp();
        batch.Decode(decoder);
        Interlocked.Add(ref _busyTimestamps, Stopwatch.GetTimestamp() - start);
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
            _free.Put(batch);
        }
    }

    private void Deliver(FrameBatch batch)
    {
        batch.Deliver(_tally);
        _tally.Payloads?.Flush();
    }
}
