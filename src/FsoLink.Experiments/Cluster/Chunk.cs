namespace FsoLink.Experiments.Cluster;

/// <summary>
/// A run of batches that one thread of one shard counts. Where chunks start does not depend on how many shards there
/// are.
/// </summary>
internal readonly record struct Chunk(long First, long PointBatches)
{
    // They grow with the point, so that a short one wastes little and a long one has few files. The largest takes a
    // minute or so.
    private const int Smallest = 8;
    private const int Largest = 16384;
    private const int GrowthDivisor = 64;

    public int Batches => (int)Math.Min(Math.Clamp(First / GrowthDivisor, Smallest, Largest), PointBatches - First);

    public long End => First + Batches;

    public bool IsPastTheEnd => First >= PointBatches;

    public Chunk Next => this with { First = End };

    /// <summary>This or the later one that holds the batch.</summary>
    public Chunk Reaching(long batch)
    {
        Chunk chunk = this;
        while (!chunk.IsPastTheEnd && chunk.End <= batch)
        {
            chunk = chunk.Next;
        }

        return chunk;
    }
}
