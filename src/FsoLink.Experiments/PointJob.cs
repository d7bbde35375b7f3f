using FsoLink.Dsp;
using FsoLink.Experiments.Simulation;

namespace FsoLink.Experiments;

/// <summary>
/// Counts a point's batches in order, after those that are already summed, and reports on the calling thread.
/// Cancelling gives the batches so far.
/// </summary>
internal delegate PointEstimate PointCounter(
    PointJob job,
    PointSums counted,
    Action<PointSums> progress,
    CancellationToken cancellation
);

/// <summary>
/// One simulated point as numbered batches. Each is seeded by its number, so it counts the same wherever it runs.
/// </summary>
/// <param name="Key">Tells it from the other points of its experiment.</param>
/// <param name="Trial">What a batch does.</param>
/// <param name="Options">The stopping rule.</param>
/// <param name="Seed">The point's own.</param>
internal sealed record PointJob(string Key, ITrial Trial, SweepOptions Options, ulong Seed)
{
    public long Batches => (Options.MaxFrames - 1) / Trial.FramesPerBatch + 1;

    public ErrorCounts Run(BatchRunner runner, long batch, CancellationToken cancellation) =>
        runner(
            Math.Min(Trial.FramesPerBatch, Options.MaxFrames - batch * Trial.FramesPerBatch),
            VectorRandom.DeriveSeed(Seed, (ulong)batch),
            cancellation
        );

    public bool IsDone(PointEstimate estimate) =>
        estimate.Sums.Batches >= Batches
        || (estimate.Total.FrameErrors >= Options.FrameErrors && estimate.HasEnoughBursts);
}
