using FsoLink.Experiments.Simulation;

namespace FsoLink.Experiments;

/// <summary>
/// Runs one point on this machine's threads. Batches are counted strictly in order, and any that finish past the
/// stopping point are thrown away. So the counts do not depend on the threads.
/// </summary>
internal sealed class PointRunner
{
    private static readonly TimeSpan ProgressInterval = TimeSpan.FromMilliseconds(100);

    private readonly Lock _lock = new();
    private readonly Dictionary<long, ErrorCounts> _finishedEarly = [];
    private readonly PointJob _job;
    private readonly PointEstimate _estimate;
    private long _batchesStarted;

    private PointRunner(PointJob job, PointSums counted)
    {
        _job = job;
        _estimate = new PointEstimate(job.Trial.BurstFrames) { Sums = counted };
        _batchesStarted = counted.Batches;
    }

    /// <summary>A <see cref="PointCounter"/>.</summary>
    public static PointEstimate Count(
        PointJob job,
        PointSums counted,
        Action<PointSums> progress,
        CancellationToken cancellation
    )
    {
        var runner = new PointRunner(job, counted);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        int threads =
            job.IsDone(runner._estimate) || cancellation.IsCancellationRequested
                ? 0
                : (int)Math.Min(job.Batches - counted.Batches, job.Options.Threads);
        WorkerThreads.Run(
            threads,
            token => runner.Work(stop, token),
            ProgressInterval,
            () => runner.Report(progress),
            stop.Token
        );
        runner.Report(progress);
        return runner._estimate;
    }

    private bool Report(Action<PointSums> progress)
    {
        PointSums sums;
        lock (_lock)
        {
            sums = _estimate.Sums;
        }

        progress(sums);
        return true;
    }

    private void Work(CancellationTokenSource done, CancellationToken cancellation)
    {
        BatchRunner runner = _job.Trial.CreateRunner();
        for (long batch; (batch = Interlocked.Increment(ref _batchesStarted) - 1) < _job.Batches; )
        {
            if (Add(batch, _job.Run(runner, batch, cancellation)))
            {
                done.Cancel();
            }
        }
    }

    private bool Add(long batch, ErrorCounts counts)
    {
        lock (_lock)
        {
            _finishedEarly[batch] = counts;
            while (!_job.IsDone(_estimate) && _finishedEarly.Remove(_estimate.Sums.Batches, out ErrorCounts next))
            {
                _estimate.Add(next);
            }

            return _job.IsDone(_estimate);
        }
    }
}
