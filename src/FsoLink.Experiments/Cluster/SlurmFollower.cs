using System.Diagnostics;
using FsoLink.Experiments.Studies;
using FsoLink.Runtime;

namespace FsoLink.Experiments.Cluster;

/// <summary>
/// Runs an experiment by merging what the shards count, and keeps them in the queue for as long as counts are missing.
/// </summary>
internal sealed class SlurmFollower(JobFolder folder, SlurmOptions options, Action<string> tell)
{
    private const int FruitlessSubmissions = 3;
    private const int QueueFailures = 10;

    private static readonly TimeSpan MergeInterval = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan LongestPoll = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan ExplanationWait = TimeSpan.FromSeconds(10);

    private readonly SlurmQueue _queue = new(folder, options);
    private readonly Stopwatch _clock = Stopwatch.StartNew();

    // For each shard, since the merge last moved.
    private readonly int[] _submissions = new int[options.Shards];
    private readonly HashSet<string> _reasonsTold = [];
    private TimeSpan _nextPoll;
    private int _queueFailures;
    private bool _hasPolled;
    private bool _hasSubmitted;

    public ExperimentResult Run(
        Experiment experiment,
        Checkpoint checkpoint,
        Action<double, string> progress,
        CancellationToken cancellation
    )
    {
        if (experiment.Curves.Any(curve => curve.Fidelity == Fidelity.Hardware))
        {
            throw new SettingsException("--slurm does not go with hardware fidelity, since the nodes have no bench.");
        }

        // Shards of whatever the folder held before are of no use now, and nor are any that can never start.
        QueuedShard[] earlier = _queue.LiveShards();
        if ((earlier.Length > 0 && !checkpoint.IsResumed) || earlier.Any(shard => shard.Remedy is not null))
        {
            _queue.Cancel();
        }

        if (!checkpoint.IsResumed)
        {
            folder.DeleteCounts();
        }

        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        string counts = folder.Counts(checkpoint.Fingerprint);
        PointEstimate Count(PointJob job, PointSums counted, Action<PointSums> report, CancellationToken token)
        {
            var store = new ChunkStore(counts, job);
            var estimate = new PointEstimate(job.Trial.BurstFrames) { Sums = counted };
            for (var awaited = new Chunk(0, job.Batches); ; token.WaitHandle.WaitOne(MergeInterval))
            {
                // The queue is asked first. A shard that ended because all was done has then left all its counts.
                int[] missing = job.IsDone(estimate) || token.IsCancellationRequested ? [] : MissingShards();
                long before = estimate.Sums.Batches;
                awaited = store.Merge(estimate, awaited);
                Array.Clear(_submissions, 0, estimate.Sums.Batches > before ? _submissions.Length : 0);
                report(estimate.Sums);
                if (job.IsDone(estimate) || token.IsCancellationRequested)
                {
                    _nextPoll = missing.Length > 0 || options.Detach ? TimeSpan.Zero : _nextPoll;
                    return estimate;
                }

                Submit(missing, experiment, checkpoint);
                if (options.Detach)
                {
                    CheckBeforeLeaving(token);
                    stop.Cancel();
                }
            }
        }

        ExperimentResult result = new ExperimentRunner(experiment, checkpoint, Count, progress, stop.Token).Run();
        if (result.Interrupted)
        {
            tell(
                $"The shards go on. The same command collects them, and 'scancel --name={_queue.JobName}' stops them."
            );
        }
        else
        {
            Finish();
        }

        return result;
    }

    // The results are whole by now, and shards that are left end by themselves, so a failure here is only worth a word.
    private void Finish()
    {
        try
        {
            _queue.Cancel();
            folder.DeleteCounts();
        }
        catch (IOException error)
        {
            tell(error.Message);
        }
    }

    // A controller serves a whole site, so it is asked less often as the job goes on.
    private int[] MissingShards()
    {
        if (_clock.Elapsed < _nextPoll)
        {
            return [];
        }

        _nextPoll =
            _clock.Elapsed
            + TimeSpan.FromSeconds(Math.Clamp(_clock.Elapsed.TotalSeconds / 10, 1, LongestPoll.TotalSeconds));
        try
        {
            QueuedShard[] live = _queue.LiveShards();
            CheckWaiting(live);
            _queueFailures = 0;
            _hasPolled = true;
            return [.. Enumerable.Range(0, options.Shards).Except(live.Select(shard => shard.Index))];
        }
        catch (IOException) when (_hasPolled && ++_queueFailures < QueueFailures)
        {
            return [];
        }
    }

    private void CheckBeforeLeaving(CancellationToken cancellation)
    {
        TimeSpan end = _clock.Elapsed + ExplanationWait;
        QueuedShard[] live = _queue.LiveShards();
        while (
            live.Any(shard => shard.IsUnexplained)
            && _clock.Elapsed < end
            && !cancellation.WaitHandle.WaitOne(TimeSpan.FromSeconds(1))
        )
        {
            live = _queue.LiveShards();
        }

        CheckWaiting(live);
    }

    // Slurm accepts a job that breaks a limit, and then leaves it pending for good.
    private void CheckWaiting(QueuedShard[] live)
    {
        if (live.Length > 0 && live.All(shard => shard.Remedy is not null))
        {
            _queue.Cancel();
            throw new SettingsException(
                $"Slurm will never start the shards ({live[0].PendingReason}), so they were cancelled. "
                    + $"{live[0].Remedy}."
            );
        }

        foreach (QueuedShard shard in live.Where(shard => shard.IsHeldUp && _reasonsTold.Add(shard.PendingReason!)))
        {
            string advice = shard.IsUnexplained ? " Check --time, --threads and --partition." : "";
            tell($"Slurm holds shards back: {shard.PendingReason}.{advice}");
        }
    }

    private void Submit(int[] missing, Experiment experiment, Checkpoint checkpoint)
    {
        int[] shards = Array.FindAll(missing, shard => _submissions[shard] < FruitlessSubmissions);
        if (shards.Length == 0 && missing.Length == options.Shards)
        {
            string log = folder.Log(0);
            string reason = File.Exists(log)
                ? $"{log} ends: {File.ReadLines(log).LastOrDefault() ?? "(empty). Is --time long enough?"}"
                : $"None wrote a log, so the nodes may not see {folder.Results}.";
            throw new IOException($"Every shard ended {FruitlessSubmissions} times with nothing counted. {reason}");
        }

        if (shards.Length > 0)
        {
            folder.WriteJob(experiment);
            checkpoint.Save();
            string job = _queue.Submit(shards);
            Array.ForEach(shards, shard => _submissions[shard]++);
            tell(
                $"{(_hasSubmitted || shards.Length < options.Shards ? "Resubmitted" : "Submitted")} "
                    + $"{(shards is [var only] ? $"shard {only}" : $"{shards.Length} shards")} as job {job}."
            );
            _hasSubmitted = true;
        }
    }
}
