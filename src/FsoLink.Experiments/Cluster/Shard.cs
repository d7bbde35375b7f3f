using System.Collections.Concurrent;
using System.Diagnostics;
using FsoLink.Experiments.Simulation;
using FsoLink.Experiments.Studies;
using FsoLink.Runtime.Catalog;

namespace FsoLink.Experiments.Cluster;

/// <summary>
/// One task of a job array. Every shard walks the whole experiment, counts chunks that no other has claimed, and merges
/// all of them. So each sees for itself where a point ends and which comes next, and any one of them can finish the job
/// alone.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class Shard
{
    private static readonly TimeSpan MergeInterval = TimeSpan.FromMilliseconds(250);

    private readonly PointJob _job;
    private readonly ChunkStore _store;
    private readonly ConcurrentDictionary<Chunk, bool> _claimed = [];
    private readonly Lock _lock = new();
    private Chunk _awaited;
    private Chunk _cursor;
    private long _lastRescan = Stopwatch.GetTimestamp();
    private long _lastRenewal;

    private Shard(PointJob job, ChunkStore store)
    {
        _job = job;
        _store = store;
        _awaited = new Chunk(0, job.Batches);
        _cursor = new Chunk(0, job.Batches);
    }

    /// <summary>Returns whether the experiment is finished.</summary>
    public static bool Run(JobFolder folder, PartCatalog catalog, int threads, CancellationToken cancellation)
    {
        Experiment experiment = folder.ReadJob(catalog);
        experiment = experiment with { Rule = experiment.Rule with { Threads = threads } };
        var checkpoint = new Checkpoint(folder.Results, experiment, startAfresh: false) { IsReadOnly = true };
        string counts = folder.Counts(checkpoint.Fingerprint);
        PointEstimate Count(PointJob job, PointSums counted, Action<PointSums> progress, CancellationToken token) =>
            new Shard(job, new ChunkStore(counts, job)).Count(counted, token);
        return !new ExperimentRunner(experiment, checkpoint, Count, (_, _) => { }, cancellation).Run().Interrupted;
    }

    private PointEstimate Count(PointSums counted, CancellationToken cancellation)
    {
        var estimate = new PointEstimate(_job.Trial.BurstFrames) { Sums = counted };
        if (Tend(estimate))
        {
            WorkerThreads.Run(_job.Options.Threads, Work, MergeInterval, () => Tend(estimate), cancellation);
        }

        return estimate;
    }

    private bool Tend(PointEstimate estimate)
    {
        Chunk awaited = _store.Merge(estimate, _awaited);
        lock (_lock)
        {
            // A merge that is held up may be waiting for a dead shard's chunk, so the search goes back to it.
            bool isHeldUp = awaited == _awaited && Stopwatch.GetElapsedTime(_lastRescan) > ChunkStore.ClaimLifetime / 2;
            _lastRescan = isHeldUp || awaited != _awaited ? Stopwatch.GetTimestamp() : _lastRescan;
            _awaited = awaited;
            _cursor = isHeldUp || _cursor.First < awaited.First ? awaited : _cursor;
        }

        if (Stopwatch.GetElapsedTime(_lastRenewal) > ChunkStore.ClaimLifetime / 5)
        {
            _lastRenewal = Stopwatch.GetTimestamp();
            Array.ForEach([.. _claimed.Keys], chunk => _store.Renew(chunk));
        }

        return !_job.IsDone(estimate);
    }

    private void Work(CancellationToken cancellation)
    {
        BatchRunner runner = _job.Trial.CreateRunner();
        while (!cancellation.IsCancellationRequested)
        {
            if (Claim() is not { } chunk)
            {
                cancellation.WaitHandle.WaitOne(MergeInterval);
                continue;
            }

            try
            {
                _store.Write(
                    chunk,
                    Enumerable
                        .Range(0, chunk.Batches)
                        .Select(index => _job.Run(runner, chunk.First + index, cancellation))
                );
            }
            finally
            {
                _claimed.TryRemove(chunk, out _);
                _store.Release(chunk);
            }
        }
    }

    private Chunk? Claim()
    {
        lock (_lock)
        {
            while (!_cursor.IsPastTheEnd)
            {
                Chunk chunk = _cursor;
                _cursor = _cursor.Next;
                if (_store.TryClaim(chunk) && _claimed.TryAdd(chunk, true))
                {
                    return chunk;
                }
            }

            return null;
        }
    }
}
