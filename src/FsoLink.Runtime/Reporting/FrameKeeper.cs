using FsoLink.Modem.Formats;
using FsoLink.Runtime.Pipeline;

namespace FsoLink.Runtime.Reporting;

/// <summary>The soft values of one frame that was found.</summary>
internal sealed record KeptFrame(FrameSlot Slot, float[] SoftValues);

/// <summary>
/// Until a frame has been received, keeps the last few that were found, so that other codes can be tried.
/// </summary>
internal sealed class FrameKeeper(ISoftFrameSink next, FrameSizes sizes, FrameTally tally) : ISoftFrameSink
{
    private const int Capacity = 4;

    private readonly Lock _lock = new();
    private readonly float[] _values = new float[Capacity * sizes.MostSoftValues];
    private readonly (FrameSlot Slot, int Values)[] _frames = new (FrameSlot, int)[Capacity];
    private long _kept;

    /// <summary>Any thread may ask.</summary>
    public KeptFrame[] Copy()
    {
        KeptFrame At(int place) => new(_frames[place].Slot, Room(place)[.._frames[place].Values].ToArray());
        lock (_lock)
        {
            return [.. Enumerable.Range(0, (int)Math.Min(_kept, Capacity)).Select(At)];
        }
    }

    public void OnFrame(in FrameSlot slot, ReadOnlySpan<float> softValues)
    {
        if (tally.Received == 0)
        {
            lock (_lock)
            {
                int place = (int)(_kept++ % Capacity);
                _frames[place] = (slot, softValues.Length);
                softValues.CopyTo(Room(place));
            }
        }

        next.OnFrame(slot, softValues);
    }

    public void OnLost(in FrameSlot first, long count) => next.OnLost(first, count);

    public void OnOverdue(in FrameSlot first, long count) => next.OnOverdue(first, count);

    public void Flush() => next.Flush();

    private Span<float> Room(int place) => _values.AsSpan(place * sizes.MostSoftValues, sizes.MostSoftValues);
}
