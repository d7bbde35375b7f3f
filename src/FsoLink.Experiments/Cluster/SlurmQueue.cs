using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using FsoLink.Runtime;

namespace FsoLink.Experiments.Cluster;

/// <summary>How to run on a cluster.</summary>
/// <param name="Tool">The words that start this program.</param>
/// <param name="Shards">Tasks in the job array.</param>
/// <param name="Threads">Cores for each.</param>
/// <param name="SbatchOptions">Passed on as they are, with no shell between.</param>
/// <param name="Detach">Return once the shards are in the queue.</param>
[Experimental("FsoLinkInternal")]
public sealed record SlurmOptions(string[] Tool, int Shards, int Threads, string[] SbatchOptions, bool Detach);

/// <summary>
/// Slurm's commands, for the jobs of one folder. They are found by name, so nothing need be remembered between runs.
/// </summary>
internal sealed class SlurmQueue(JobFolder folder, SlurmOptions options)
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    public string JobName { get; } =
        "fsolink-" + Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(folder.Results)), 0, 5);

    private string[] Mine => [$"--name={JobName}", $"--user={Environment.UserName}"];

    /// <summary>Those that wait or run.</summary>
    public QueuedShard[] LiveShards() =>
        [
            .. Run("squeue", ["--noheader", "--all", "--array", "--format=%K %T %r", .. Mine])
                .Split('\n', StringSplitOptions.TrimEntries)
                .Select(Parse)
                .OfType<QueuedShard>(),
        ];

    /// <summary>Returns the job's number.</summary>
    public string Submit(int[] shards)
    {
        // The script opens its own log, since sbatch would read a % in the path as a pattern.
        string logPrefix = Quote(Path.Combine(folder.Root, "shard-"));
        string[] command = [.. options.Tool, "shard", folder.Results, "--threads", $"{options.Threads}"];
        string script =
            "#!/bin/sh\n"
            + $"exec >>{logPrefix}\"$SLURM_ARRAY_TASK_ID\".log 2>&1\n"
            + $"exec {string.Join(' ', command.Select(Quote))}\n";
        string indices =
            shards[^1] - shards[0] == shards.Length - 1 ? $"{shards[0]}-{shards[^1]}" : string.Join(',', shards);
        string[] arguments =
        [
            "--parsable",
            $"--job-name={JobName}",
            $"--array={indices}",
            "--ntasks=1",
            $"--cpus-per-task={options.Threads}",
            "--output=/dev/null",
            .. options.SbatchOptions,
        ];
        try
        {
            return Run("sbatch", arguments, script).Split(';')[0].Trim();
        }
        catch (IOException error) when (ShardAdvice(error.Message) is { } advice)
        {
            throw new IOException($"{error.Message.TrimEnd('.')}. {advice}", error);
        }
    }

    public void Cancel() => Run("scancel", Mine);

    private static QueuedShard? Parse(string line)
    {
        string[] fields = line.Split(' ', 3);
        if (
            fields is not [var index, var state and not "COMPLETING", ..]
            || !int.TryParse(index, NumberStyles.None, CultureInfo.InvariantCulture, out int shard)
        )
        {
            return null;
        }

        return new QueuedShard(shard, state == "PENDING" ? fields.ElementAtOrDefault(2) : null);
    }

    // Slurm names neither the limit nor the flag.
    private static string? ShardAdvice(string refusal)
    {
        if (refusal.Contains("Invalid job array specification", StringComparison.Ordinal))
        {
            return $"This cluster's MaxArraySize is {MaxArraySize() ?? "lower"}, so ask for fewer with --shards.";
        }

        return refusal.Contains("MaxSubmitJob", StringComparison.Ordinal)
            ? "You may not queue so many jobs, so ask for fewer with --shards."
            : null;
    }

    private static string? MaxArraySize()
    {
        try
        {
            return Run("scontrol", ["show", "config"])
                .Split('\n')
                .Select(line => line.Split('=', 2, StringSplitOptions.TrimEntries))
                .FirstOrDefault(pair => pair is ["MaxArraySize", _])
                ?[1];
        }
        catch (Exception error) when (error is IOException or SettingsException)
        {
            return null;
        }
    }

    private static string Quote(string word) => $"'{word.Replace("'", "'\\''", StringComparison.Ordinal)}'";

    private static string Run(string program, string[] arguments, string input = "")
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

        // A user's own defaults for these two would hide jobs, or wait for an answer.
        foreach (
            string name in start
                .Environment.Keys.Where(name =>
                    name.StartsWith("SQUEUE_", StringComparison.Ordinal)
                    || name.StartsWith("SCANCEL_", StringComparison.Ordinal)
                )
                .ToArray()
        )
        {
            start.Environment.Remove(name);
        }

        using Process process = Start(start);
        Task<string> output = process.StandardOutput.ReadToEndAsync();
        Task<string> error = process.StandardError.ReadToEndAsync();
        try
        {
            using StreamWriter writer = process.StandardInput;
            writer.Write(input);
        }
        catch (IOException)
        {
            // It gave up before it read the script, and says why.
        }

        if (!process.WaitForExit(Patience))
        {
            process.Kill();
            throw new IOException($"{program} gave no answer in {Patience.TotalMinutes} minutes.");
        }

        return process.ExitCode == 0
            ? output.Result
            : throw new IOException($"{program} failed: {error.Result.Trim().ReplaceLineEndings("; ")}");
    }

    private static Process Start(ProcessStartInfo start)
    {
        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception error)
        {
            throw new SettingsException(
                $"--slurm needs {start.FileName}, which is not on the PATH. Run this on the cluster's login node.",
                error
            );
        }
    }
}
