using System.Runtime.ExceptionServices;
using FsoLink.Dsp;
using FsoLink.Experiments.Simulation;

namespace FsoLink.Experiments;

/// <summary>
/// Runs one point on many threads. Batches are numbered and seeded by number, and are counted strictly in that order;
/// any that finish past the stopping point are thrown away. So the counts do not depend on the threads.
/// </summary>
internal sealed class PointRunner(ITrial trial, SweepOptions options, ulong pointSeed)
{
    private static readonly TimeSpan ProgressInterval = TimeSpan.FromMilliseconds(100);

    private readonly Lock _lock = new();
    private readonly Dictionary<long, ErrorCounts> _finishedEarly = [];
    private readonly PointEstimate _estimate = new(trial.BurstFrames);
    private long _batchesStarted, _batchesCounted;
    private ExceptionDispatchInfo? _fault;

    private bool IsDone => _estimate.Total.FrameErrors >= options.FrameErrors && _estimate.HasEnoughBursts;

    /// <summary>Goes on after the batches that are already summed. Reports the share that is done on the calling thread. Cancelling gives the batches counted so far.</summary>
    public PointEstimate Run(PointSums counted, Action<double, PointSums>? progress, CancellationToken cancellation)
    {
        (_estimate.Sums, _batchesStarted, _batchesCounted) = (counted, counted.Batches, counted.Batches);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        long batches = (options.MaxFrames - 1) / trial.FramesPerBatch + 1;
        Thread[] threads = [.. Enumerable.Range(0, IsDone || cancellation.IsCancellationRequested ? 0 : (int)Math.Clamp(batches - counted.Batches, 0, options.Threads)).Select(_ => new Thread(() => Work(batches, stop)) { IsBackground = true })];
        Array.ForEach(threads, thread => thread.Start());
        foreach (Thread thread in threads)
        {
            while (!thread.Join(ProgressInterval))
            {
                Report(progress);
            }
        }

        _fault?.Throw();
        Report(progress);
        return _estimate;
    }

    private void Report(Action<double, PointSums>? progress)
    {
        PointSums sums;
        lock (_lock)
        {
            sums = _estimate.Sums;
        }

        progress?.Invoke(Math.Min(1, Math.Max((double)sums.Total.FrameErrors / options.FrameErrors, (double)sums.Total.Frames / options.MaxFrames)), sums);
    }

    private void Work(long batches, CancellationTokenSource stop)
    {
        try
        {
            BatchRunner run = trial.CreateRunner();
            for (long batch; (batch = Interlocked.Increment(ref _batchesStarted) - 1) < batches;)
            {
                long frames = Math.Min(trial.FramesPerBatch, options.MaxFrames - batch * trial.FramesPerBatch);
                if (Count(batch, run(frames, VectorRandom.DeriveSeed(pointSeed, (ulong)batch), stop.Token)))
                {
                    stop.Cancel();
                }
            }
        }
        catch (OperationCanceledException)
        {
            // The point is done, or the sweep is being stopped.
        }
        catch (Exception error)
        {
            _fault = ExceptionDispatchInfo.Capture(error);
            stop.Cancel();
        }
    }

    private bool Count(long batch, ErrorCounts counts)
    {
        lock (_lock)
        {
            _finishedEarly[batch] = counts;
            while (!IsDone && _finishedEarly.Remove(_batchesCounted, out ErrorCounts next))
            {
                _batchesCounted++;
                _estimate.Add(next);
            }

            return IsDone;
        }
    }
}
