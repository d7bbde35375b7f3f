namespace FsoLink.Experiments.Cluster;

/// <summary>One task of the array that waits or runs.</summary>
/// <param name="Index">Its place in the array.</param>
/// <param name="PendingReason">Slurm's word for why it waits. Null once it runs.</param>
internal sealed record QueuedShard(int Index, string? PendingReason)
{
    /// <summary>What to change, if it waits for something that waiting cannot bring.</summary>
    public string? Remedy =>
        PendingReason switch
        {
            "PartitionTimeLimit" => "--time is above the partition's limit. Lower it, or choose another --partition",
            "QOSMaxWallDurationPerJobLimit" or "AssocMaxWallDurationPerJobLimit" =>
                "--time is above what one of your jobs may have. Lower it",
            "QOSMaxCpuPerJobLimit" or "AssocMaxCpuPerJobLimit" or "QOSMaxCpuPerNode" =>
                "--threads is above what one of your jobs may have. Lower it",
            "QOSMaxCpuMinutesPerJobLimit" or "AssocMaxCpuMinutesPerJobLimit" => "Lower --time or --threads",
            "BadConstraints" or "MaxMemPerLimit" =>
                "The partition cannot run such a job. Check --partition, --threads and any SBATCH_ variables",
            "InvalidAccount" or "AccountNotAllowed" or "InvalidQOS" or "QOSNotAllowed" =>
                "Check --account, --partition and SBATCH_QOS",
            _ => null,
        };

    /// <summary>All that Slurm says at first of a job that breaks a limit. Its scheduler soon says which.</summary>
    public bool IsUnexplained => PendingReason == "PartitionConfig";

    /// <summary>Whether it waits for more than its turn, as for a partition that is down or a hold.</summary>
    public bool IsHeldUp => PendingReason is not (null or "" or "None" or "Priority" or "Resources" or "BeginTime");
}
