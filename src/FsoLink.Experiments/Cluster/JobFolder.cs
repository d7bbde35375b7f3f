using System.Text.Json;
using FsoLink.Captures.Files;
using FsoLink.Experiments.Studies;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog;

namespace FsoLink.Experiments.Cluster;

/// <summary>
/// What the shards share, inside the folder of results: the experiment as it was submitted, their counts and their
/// logs.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class JobFolder(string results)
{
    private const int MaxBytes = 64 << 20;

    internal string Results { get; } = Path.TrimEndingDirectorySeparator(Path.GetFullPath(results));

    internal string Root => Path.Combine(Results, "slurm");

    private string JobPath => Path.Combine(Root, "job.json");

    /// <summary>Each experiment has its own, so a shard that outlives --force can spoil nothing.</summary>
    internal string Counts(string fingerprint) => Path.Combine(Root, "counts-" + fingerprint[..16]);

    internal string Log(int shard) => Path.Combine(Root, FormattableString.Invariant($"shard-{shard}.log"));

    /// <summary>Profiles are written whole, so nothing in a node's environment can change them.</summary>
    internal void WriteJob(Experiment experiment)
    {
        var job = new Job(
            1,
            experiment.Axis,
            experiment.CountsBits,
            experiment.Rule.FrameErrors,
            experiment.Rule.MaxFrames,
            experiment.Rule.Seed,
            Array.ConvertAll(experiment.Curves, curve => new JobCurve(
                curve.Profile.ToJsonElement(),
                curve.Points,
                curve.Fidelity,
                curve.Target
            ))
        );
        Directory.CreateDirectory(Root);
        OutputFile.WriteText(JobPath, JsonSerializer.Serialize(job, Checkpoint.JsonOptions), overwrite: true);
    }

    internal Experiment ReadJob(PartCatalog catalog)
    {
        Job job = Checkpoint.Read<Job>(JobPath, MaxBytes);
        Curve[] curves = Array.ConvertAll(job.Curves, curve => new Curve(
            "",
            LinkProfile.FromStored(curve.Profile, JobPath, catalog),
            curve.Points,
            curve.Fidelity,
            curve.Target
        ));
        return new Experiment(
            "",
            job.Axis,
            job.CountsBits,
            new SweepOptions
            {
                Points = [],
                FrameErrors = job.Errors,
                MaxFrames = job.MaxFrames,
                Seed = job.Seed,
            },
            curves,
            []
        );
    }

    /// <summary>A shard that is just ending may still hold a file. What it leaves does no harm.</summary>
    internal void DeleteCounts()
    {
        try
        {
            Array.ForEach(Directory.Exists(Root) ? Directory.GetDirectories(Root, "counts-*") : [], folder =>
                Directory.Delete(folder, recursive: true)
            );
        }
        catch (IOException) { }
    }

    private sealed record JobCurve(JsonElement Profile, string[] Points, Fidelity Fidelity, double? Target);

    private sealed record Job(
        int FormatVersion,
        string Axis,
        bool CountsBits,
        long Errors,
        long MaxFrames,
        ulong Seed,
        JobCurve[] Curves
    );
}
