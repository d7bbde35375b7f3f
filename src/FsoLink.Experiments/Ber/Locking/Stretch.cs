namespace FsoLink.Experiments.Ber.Locking;

/// <summary>Consecutive symbols of a stream.</summary>
internal readonly record struct Stretch(long First, int Count)
{
    public long End => First + Count;

    public Stretch Take(int count) => new(First, Math.Min(Count, count));

    public Stretch Skip(int count) => new(First + count, Count - count);

    public Stretch Last(int count) => Skip(Math.Max(0, Count - count));
}
