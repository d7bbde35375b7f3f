using System.Diagnostics;
using FsoLink.Modem.Formats;
using FsoLink.Runtime.Reporting;

namespace FsoLink.Runtime.Pipeline;

/// <summary>A pooled run of frames on its way through a decoder, with the losses between them in their order.</summary>
internal sealed class FrameBatch
{
    /// <summary>Large enough that waking a thread costs little beside the decoding.</summary>
    private const int TargetSoftValues = 1 << 16;

    // With no thread to wake, a smaller batch does better, since it stays in the cache.
    private const int OwnThreadSoftValues = 1 << 13;

    // Room for short frames, in a format whose longest fills a batch by itself.
    private const int FewestEntries = 64;

    private readonly SoftFrames _frames;
    private readonly Entry[] _entries;

    /// <param name="sizes">The air format's.</param>
    /// <param name="largestFrames">How many frames of the largest size it must hold.</param>
    public FrameBatch(FrameSizes sizes, int largestFrames)
    {
        _entries = new Entry[Math.Max(largestFrames, FewestEntries)];
        _frames = new SoftFrames(
            _entries.Length,
            largestFrames * sizes.MostSoftValues,
            largestFrames * sizes.MostPayloadBytes
        );
    }

    private enum Fate
    {
        Found,
        Lost,
        Overdue,
    }

    /// <summary>Frames and runs of lost ones.</summary>
    public int Count { get; private set; }

    /// <summary>Set if a second of signal ends after the last of them.</summary>
    public SignalSecond? EndOfSecond { get; set; }

    public bool IsEmpty => Count == 0 && EndOfSecond is null;

    /// <summary>How many frames of the largest size make a batch that is worth a thread's time.</summary>
    public static int LargestFramesFor(FrameSizes sizes) => Math.Max(1, TargetSoftValues / sizes.MostSoftValues);

    public bool HasRoomFor(int softValues, int payloadBytes) =>
        Count < _entries.Length && _frames.HasRoomFor(softValues, payloadBytes);

    /// <summary>Whether it has enough for a decoder on the thread that fills it.</summary>
    public bool IsWorthDecodingBy(IFrameDecoder decoder) =>
        _frames.Count >= decoder.FramesPerBatch && _frames.SoftValueCount >= OwnThreadSoftValues;

    public void AddFrame(in FrameSlot slot, ReadOnlySpan<float> softValues)
    {
        _frames.Add(slot, softValues);
        _entries[Count++].Fate = Fate.Found;
    }

    public void AddLost(in FrameSlot first, long count) => _entries[Count++] = new Entry(Fate.Lost, first, count);

    public void AddOverdue(in FrameSlot first, long count) => _entries[Count++] = new Entry(Fate.Overdue, first, count);

    public void Decode(IFrameDecoder decoder) => decoder.Decode(_frames);

    /// <summary>Hands everything over in order, and empties the batch.</summary>
    public void Deliver(FrameTally tally)
    {
        int frame = 0;
        foreach (ref Entry entry in _entries.AsSpan(0, Count))
        {
            switch (entry.Fate)
            {
                case Fate.Found:
                    tally.AddDecoded(
                        _frames.Slot(frame),
                        _frames.Verdict(frame),
                        _frames.Payload(frame),
                        _frames.SoftValues(frame)
                    );
                    frame++;
                    break;
                case Fate.Lost:
                    tally.AddLost(entry.First, entry.Frames);
                    break;
                case Fate.Overdue:
                    tally.SetOverdue(entry.First, entry.Frames);
                    break;
            }
        }

        Debug.Assert(frame == _frames.Count);
        if (EndOfSecond is { } second)
        {
            tally.History?.Add(second, tally);
        }

        EndOfSecond = null;
        Count = 0;
        _frames.Clear();
    }

    private record struct Entry(Fate Fate, FrameSlot First, long Frames);
}
