namespace FsoLink.Experiments.Simulation;

/// <summary>Simulates one batch of frames. A batch depends on its seed alone.</summary>
internal delegate ErrorCounts BatchRunner(long frames, ulong seed, CancellationToken cancellation);

/// <summary>One point of a sweep at one fidelity.</summary>
internal interface ITrial
{
    long FramesPerBatch { get; }

    /// <summary>How many neighbouring frames can share one fade. 1 if frames fail independently.</summary>
    double BurstFrames { get; }

    /// <summary>Each thread needs its own.</summary>
    BatchRunner CreateRunner();
}
