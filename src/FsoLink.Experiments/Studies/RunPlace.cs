using FsoLink.Experiments.Cluster;

namespace FsoLink.Experiments.Studies;

/// <summary>Where and how an experiment runs.</summary>
/// <param name="Path">The folder of its results and its checkpoint. Null for none.</param>
/// <param name="Overwrite">Start afresh. Otherwise an unfinished run of the same experiment there is taken up.</param>
[Experimental("FsoLinkInternal")]
public sealed record RunPlace(string? Path, bool Overwrite)
{
    /// <summary>Null for this machine.</summary>
    public SlurmOptions? Slurm { get; init; }

    /// <summary>Takes a line of news about the cluster.</summary>
    public Action<string> Tell { get; init; } = _ => { };

    internal ExperimentResult Run(
        Experiment experiment,
        Checkpoint checkpoint,
        Action<double, string> progress,
        CancellationToken cancellation
    )
    {
        ExperimentResult result = Slurm is null
            ? new ExperimentRunner(experiment, checkpoint, PointRunner.Count, progress, cancellation).Run()
            : new SlurmFollower(new JobFolder(Path!), Slurm, Tell).Run(experiment, checkpoint, progress, cancellation);
        return experiment.Rule.MeasuresInformation ? result.WithInformation(cancellation) : result;
    }
}
