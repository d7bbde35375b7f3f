namespace FsoLink.Tests.Cli;

/// <summary>The tool as a real process: signals, pipes and a disk that fills.</summary>
public sealed class ProcessTests : IDisposable
{
    private const string SlowLink = "--set frontEnd.sampleRate=1MS/s --set channel.fading=none";

    private readonly Scratch _scratch = new();

    [SkippableTheory]
    [InlineData("TERM")]
    [InlineData("INT")]
    [Trait("Category", "Slow")]
    public void ASignalClosesTheRecordingAndPrintsTheSummary(string signal)
    {
        using ChildProcess child = StartRecording();
        child.Signal(signal);
        Outcome live = child.Wait().Expect(0);
        Outcome replay = Tool.Run("replay --json", _scratch["r"]).Expect(0);
        Assert.True((bool)live.Json["interrupted"]!);
        Assert.False((bool)replay.Json["cutShort"]!);
        Assert.Equal(
            (live["framesSent"], live["framesReceived"], live["samples"]),
            (replay["framesSent"], replay["framesReceived"], replay["samples"])
        );
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void ARecordingSurvivesKillNine()
    {
        using ChildProcess child = StartRecording();
        child.Signal("KILL");
        child.Wait().Expect(137);
        ReplaysUpToTheCut();
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void AFullDiskEndsTheRunWithItsSummaryAndARecordingThatReplays()
    {
        // The runtime's own double mapping of code would hit the size limit first.
        Outcome live = ChildProcess
            .Run(
                _scratch.Folder,
                "ulimit -f 4001; DOTNET_EnableWriteXorExecute=0 exec \"$FSOLINK\" run --unpaced --duration "
                    + $"inf {SlowLink} --record r"
            )
            .Expect(2);
        Assert.Contains("received", live.Output, StringComparison.Ordinal);
        Assert.Contains("r.sigmf-data", live.Error, StringComparison.Ordinal);
        ReplaysUpToTheCut();
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void APipeThatPausesArrivesWhole()
    {
        byte[] bytes = Plain.Bytes(3000);
        _scratch.Write("in", bytes);
        Outcome outcome = ChildProcess
            .Run(
                _scratch.Folder,
                $"(cat in; sleep 1; cat in) | \"$FSOLINK\" run {SlowLink} --send - --receive - | cat > out"
            )
            .Expect(0);
        Assert.Equal([.. bytes, .. bytes], File.ReadAllBytes(_scratch["out"]));
        Assert.Contains("verified", outcome.Error, StringComparison.Ordinal);
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void AClosedOutputPipeStopsAnEndlessStream()
    {
        Outcome outcome = ChildProcess.Run(
            _scratch.Folder,
            "(\"$FSOLINK\" run --unpaced --send /dev/zero --receive -; echo status $? >&2) | head -c 10 > /dev/null"
        );
        Assert.Contains("Cannot write standard output", outcome.Error, StringComparison.Ordinal);
        Assert.Contains("status 2", outcome.Error, StringComparison.Ordinal);
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void AGermanLocaleChangesNothing()
    {
        const string Command = "\"$FSOLINK\" sweep --snr 2.5 --max-frames 2000 --set channel.rytovVariance=0.5";
        string output = ChildProcess.Run(_scratch.Folder, $"LC_ALL=de_DE.UTF-8 {Command}").Expect(0).Output;
        Assert.Contains("2.50", output, StringComparison.Ordinal);
        Assert.Equal(ChildProcess.Run(_scratch.Folder, $"LC_ALL=C {Command}").Output, output);
    }

    public void Dispose() => _scratch.Dispose();

    private ChildProcess StartRecording()
    {
        // A test runner started in the background inherits an ignored SIGINT, which a shell cannot restore.
        string restore = OperatingSystem.IsLinux() ? "env --default-signal=INT" : "";
        var child = new ChildProcess(
            _scratch.Folder,
            $"exec {restore} \"$FSOLINK\" run --duration inf --json {SlowLink} --record r"
        );
        ChildProcess.WaitUntil(() => new FileInfo(_scratch["r.sigmf-data"]) is { Exists: true, Length: > 500_000 });
        return child;
    }

    private void ReplaysUpToTheCut()
    {
        Outcome replay = Tool.Run("replay --json", _scratch["r.sigmf-meta"]).Expect(0);
        Assert.True((bool)replay.Json["cutShort"]!);
        Assert.Equal(0, replay["frameErrors"]);
        Assert.Equal(
            Math.Floor(new FileInfo(_scratch["r.sigmf-data"]).Length / 4 / 2432.0) - 8,
            replay["framesReceived"],
            1.0 + replay["sampleGaps"] * 2
        );
    }
}
