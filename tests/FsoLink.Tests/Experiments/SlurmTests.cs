using System.Text.Json.Nodes;
using FsoLink.Experiments;
using FsoLink.Experiments.Cluster;
using FsoLink.Experiments.Simulation;

namespace FsoLink.Tests.Experiments;

[Collection(nameof(Heavy))]
public sealed class SlurmTests : IDisposable
{
    private const string Experiment = """
        { "metric": "ber", "target": 1e-3, "errors": 60, "points": "8:4:40", "set": { "channel.rytovVariance": 1, "code.n": 256 },
          "curves": [{ "name": "air" }, { "name": "paper", "points": "2:2:20", "set": { "channel.memory": "independent" } }] }
        """;

    // A name that a shell or sbatch would make something of.
    private const string Odd = "it's 100%j $HOME";

    private readonly Scratch _scratch = new();

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void ShardsOfWhichOneIsKilledCountWhatOneMachineDoes()
    {
        // Seconds of work even on a fast machine, so that the kill finds the shard still running.
        const string Sweep = "sweep bpsk-awgn --ebn0 2,2.5 --errors 1e9 --max-frames 1.5e6 --seed 5 --json";
        Outcome run = Cluster(
                $"""
                "$FSOLINK" {Sweep} --slurm --shards 2 --partition lab --time 5 --account optics --out "$ODD" > merged.json 2> news.txt & follower=$!
                until ls "$ODD"/slurm/counts-*/*/*.json > /dev/null 2>&1 && test -s "$ODD/slurm/shard-1.log"; do sleep 0.05; done
                squeue --noheader --format='%P %l %a' | sort -u > queue.txt
                scancel --signal=KILL --full $(squeue --noheader --array --format=%i | grep _1)
                wait $follower && cat merged.json
                """
            )
            .Expect(0);
        Assert.Equal(Tool.Run(Sweep).Expect(0).Json["points"]!.ToJsonString(), run.Json["points"]!.ToJsonString());
        Assert.Contains("Resubmitted shard 1 ", File.ReadAllText(_scratch["news.txt"]), StringComparison.Ordinal);
        Assert.Equal("lab 5:00 optics\n", File.ReadAllText(_scratch["queue.txt"]));
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void ADetachedExperimentFinishesByItselfAndIsCollectedLater()
    {
        string file = _scratch.Write("e.json", Experiment);
        Outcome run = Cluster(
                """
                "$FSOLINK" sweep e.json --slurm --shards 2 --detach --out out --json > detached.json 2> /dev/null || exit 9
                while squeue --noheader | grep -q .; do sleep 0.2; done
                "$FSOLINK" sweep e.json --slurm --partition nowhere --out other 2> refused.txt; test $? = 2 || exit 8
                "$FSOLINK" sweep e.json --slurm --out out --json
                """
            )
            .Expect(0);
        Assert.True((bool)JsonNode.Parse(File.ReadAllText(_scratch["detached.json"]))!["interrupted"]!);
        Assert.Equal(Tool.Run("sweep --json", file).Expect(0).Output, run.Output);
        Assert.DoesNotContain("ubmitted", run.Error, StringComparison.Ordinal);
        Assert.Contains("nvalid partition", File.ReadAllText(_scratch["refused.txt"]), StringComparison.Ordinal);
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void ASitesLimitsAreNamedWithTheFlagToChange()
    {
        Outcome run = Cluster(
                """
                sweep() { "$FSOLINK" sweep --snr 5 --slurm --force --out out "$@"; test $? = 2 || exit 9; }
                sweep --shards 2 --partition brief --time 60 2> time.txt
                sweep --shards 2 --partition brief --time 60 --detach 2> detached.txt
                sweep --shards 21 2> shards.txt
                squeue --noheader
                """
            )
            .Expect(0);
        Assert.Empty(run.Output);
        Assert.Matches("PartitionTimeLimit.*--time", File.ReadAllText(_scratch["time.txt"]));
        Assert.Matches("PartitionTimeLimit.*--time", File.ReadAllText(_scratch["detached.txt"]));
        Assert.Matches("MaxArraySize is 20.*--shards", File.ReadAllText(_scratch["shards.txt"]));
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void ShardsThatAlwaysFailEndTheSweepWithTheirReason()
    {
        Directory.CreateDirectory(_scratch["bin"]);
        _scratch.Write("bin/squeue", "#!/bin/sh\n");
        _scratch.Write(
            "bin/sbatch",
            "#!/bin/sh\necho 'no such runtime' > out/slurm/shard-0.log; echo 7; echo . >> submissions\n"
        );
        Outcome run = ChildProcess
            .Run(_scratch.Folder, "chmod +x bin/*; PATH=$PWD/bin:$PATH \"$FSOLINK\" sweep --snr 5 --slurm --out out")
            .Expect(2);
        Assert.Contains("no such runtime", run.Error, StringComparison.Ordinal);
        Assert.Equal(3, File.ReadAllLines(_scratch["submissions"]).Length);
    }

    [Theory]
    [InlineData("--slurm", "needs --out")]
    [InlineData("--partition long", "goes with --slurm")]
    [InlineData("--detach", "goes with --slurm")]
    public void ClusterFlagsAreChecked(string flags, string reason) =>
        Assert.Contains(reason, Tool.Run($"sweep --snr 5 {flags}").Expect(2).Error, StringComparison.Ordinal);

    [Fact]
    public void ADamagedChunkIsCountedAgainAndAClaimKeepsOthersOff()
    {
        var job = new PointJob("0/5", new NoTrial(), new SweepOptions { Points = [], MaxFrames = 20 }, Seed: 0);
        var store = new ChunkStore(_scratch.Folder, job);
        var estimate = new PointEstimate(1);
        var first = new Chunk(0, job.Batches);
        Assert.True(store.TryClaim(first));
        Assert.False(store.TryClaim(first));
        store.Write(first, Enumerable.Repeat(new ErrorCounts(1, 0, 8, 0), first.Batches));
        string file = Directory.GetFiles(_scratch.Folder, "0.json", SearchOption.AllDirectories).Single();
        string whole = File.ReadAllText(file);
        File.WriteAllText(file, whole[..^9]);
        Assert.Equal(first, store.Merge(estimate, first));
        File.SetLastWriteTimeUtc(Path.ChangeExtension(file, "claim"), DateTime.UtcNow - 2 * ChunkStore.ClaimLifetime);
        Assert.True(store.TryClaim(first));
        File.WriteAllText(file, whole);
        Assert.Equal((first.Next, 8L * first.Batches), (store.Merge(estimate, first), estimate.Total.Bits));
    }

    public void Dispose() => _scratch.Dispose();

    // A one-node Slurm, with only loopback to talk on. Its process namespace takes the daemons down with it.
    private Outcome Cluster(string script)
    {
        const string Isolate = "unshare --net --uts --pid --fork --kill-child --mount-proc";
        Skip.If(
            ChildProcess
                .Run(
                    ".",
                    "test -x /usr/sbin/slurmctld && test -x /usr/sbin/slurmd && command -v sbatch && "
                        + $"{Isolate} ip link set lo up"
                )
                .Status != 0,
            "slurmctld, slurmd and slurm-client are needed, and root, since the daemons do not start in a "
                + "user namespace."
        );
        string folder = _scratch.Folder;
        _scratch.Write(
            "slurm.conf",
            $"""
            ClusterName=test
            SlurmctldHost=localhost(127.0.0.1)
            SlurmUser=root
            AuthType=auth/none
            CredType=cred/none
            ProctrackType=proctrack/linuxproc
            TaskPlugin=task/none
            MpiDefault=none
            SelectType=select/cons_tres
            SelectTypeParameters=CR_CPU
            SlurmdParameters=config_overrides
            SchedulerParameters=sched_interval=1,batch_sched_delay=0
            StateSaveLocation={folder}/state
            SlurmdSpoolDir={folder}/spool
            SlurmctldPidFile={folder}/controller.pid
            SlurmdPidFile={folder}/node.pid
            NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
            PartitionName=lab Nodes=localhost Default=YES
            PartitionName=brief Nodes=localhost MaxTime=10
            MaxArraySize=20
            """
        );
        _scratch.Write(
            "cluster.sh",
            $"""
            ip link set lo up; ip address add 127.0.0.2/8 dev lo; hostname localhost
            export SLURM_CONF=$PWD/slurm.conf; mkdir state spool
            /usr/sbin/slurmctld -D > controller.log 2>&1 &
            /usr/sbin/slurmd -D > node.log 2>&1 &
            until sinfo --noheader --format=%t 2> /dev/null | grep -q '^idle$'; do sleep 0.1; done
            {script}
            """
        );
        _scratch.Write("odd.txt", Odd);
        return ChildProcess.Run(folder, $"ODD=$(cat odd.txt) FSOLINK=$FSOLINK exec {Isolate} sh cluster.sh");
    }

    private sealed class NoTrial : ITrial
    {
        public long FramesPerBatch => 1;

        public double BurstFrames => 1;

        public BatchRunner CreateRunner() => throw new NotSupportedException();
    }
}
