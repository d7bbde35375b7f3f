using System.CommandLine;
using FsoLink.Cli.Views;
using FsoLink.Experiments;
using FsoLink.Experiments.Cluster;
using FsoLink.Experiments.Studies;
using FsoLink.Runtime;

namespace FsoLink.Cli.Commands;

/// <summary>Where a sweep runs, and where its results go.</summary>
internal sealed class PlaceFlags(FsoCommand command, string outHelp)
{
    // Slurm's default MaxArraySize.
    private const int DefaultShards = 16;
    private const int MaxShards = 1000;

    private readonly Option<string?> _out = command.Flag(
        "--out",
        "DIR",
        outHelp + " A stopped run goes on from there."
    );
    private readonly Option<bool> _force = command.Switch("--force", "Start afresh, and replace files that exist.");
    private readonly Option<string?> _threads = command.Flag(
        "--threads",
        "N",
        "Default: one for each core, or one for each shard. The counts do not depend on it."
    );
    private readonly Option<bool> _slurm = command.Switch(
        "--slurm",
        "Run as a Slurm job array, follow it, resubmit shards that fail, and merge. The nodes must see --out."
    );
    private readonly Option<string?> _shards = command.Flag(
        "--shards",
        "N",
        $"Tasks in the array. Default: {DefaultShards}."
    );
    private readonly Option<string?>[] _passedOn =
    [
        command.Flag("--partition", "NAME", "For sbatch."),
        command.Flag("--time", "LIMIT", "For sbatch, as in 4:00:00."),
        command.Flag("--account", "NAME", "For sbatch."),
    ];

    private readonly Option<bool> _detach = command.Switch(
        "--detach",
        "Submit, merge what is there, and return. The same command collects later."
    );

    public int? Threads => (int?)command.Count(_threads, 1, Sweep.MaxThreads);

    /// <summary>Stopping before the end is what --detach asks for.</summary>
    public int Status(bool isInterrupted) =>
        isInterrupted && (!command.Value(_detach) || command.Host.Stop.IsCancellationRequested)
            ? ExitStatus.Unmet
            : ExitStatus.Done;

    public RunPlace Read()
    {
        var place = new RunPlace(command.Value(_out), command.Value(_force))
        {
            Tell = line => command.Host.Error.WriteLine(Text.Printable(line)),
        };
        Option<string?>[] given = [.. _passedOn.Where(flag => command.Value(flag) is not null)];
        if (!command.Value(_slurm))
        {
            string? stray =
                given is [var first, ..] ? first.Name
                : command.Value(_shards) is not null ? _shards.Name
                : command.Value(_detach) ? _detach.Name
                : null;
            return stray is null ? place : throw new SettingsException($"{stray} goes with --slurm.");
        }

        string[] sbatch = Array.ConvertAll(given, flag => $"{flag.Name}={command.Value(flag)}");
        return place.Path is null
            ? throw new SettingsException("--slurm needs --out, with a folder that the nodes share.")
            : place with
            {
                Slurm = new SlurmOptions(
                    command.Host.Tool,
                    (int)(command.Count(_shards, 1, MaxShards) ?? DefaultShards),
                    Threads ?? 1,
                    sbatch,
                    command.Value(_detach)
                ),
            };
    }
}
