using System.CommandLine;
using FsoLink.Experiments;
using FsoLink.Experiments.Cluster;

namespace FsoLink.Cli.Commands;

/// <summary>What each task of a job array runs. It is not for users.</summary>
internal sealed class ShardCommand : FsoCommand
{
    private readonly Argument<string?> _folder;
    private readonly Option<string?> _threads;

    public ShardCommand(Host host)
        : base("shard", "Count for the sweep that --slurm submitted.", host)
    {
        Hidden = true;
        _folder = Positional("DIR", "The sweep's --out.", required: true);
        _threads = Flag("--threads", "N", "Default: 1.");
    }

    protected override int Execute()
    {
        Host.Error.WriteLine($"{DateTime.UtcNow:u} started on {Environment.MachineName}");
        return Shard.Run(
            new JobFolder(Value(_folder)!),
            Host.Catalog,
            (int)(Count(_threads, 1, Sweep.MaxThreads) ?? 1),
            Host.Stop
        )
            ? ExitStatus.Done
            : throw new OperationCanceledException();
    }
}
