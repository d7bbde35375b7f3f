using System.Runtime.InteropServices;
using System.Text.Json.Nodes;

namespace FsoLink.Tests.Cli;

public sealed class RunAndReplayTests : IDisposable
{
    private static readonly string[] Counts =
    [
        "framesSent",
        "framesReceived",
        "frameErrors",
        "framesLost",
        "framesLostToHost",
        "availability",
        "outages",
        "payloadBits",
        "fer",
        "ber",
        "preFecBer",
        "snrDb",
        "samples",
        "sampleGaps",
    ];

    private readonly Scratch _scratch = new();

    [Theory]
    [InlineData("channel.snrDb=8 channel.rytovVariance=2")]
    [InlineData(
        "channel.snrDb=5 channel.rytovVariance=2 interleaver.span=5ms code.construction=monte-carlo "
            + "code.trials=2000 code.n=256 code.systematic=true"
    )]
    [InlineData(
        "channel.snrDb=14 code.kind=none code.k=100 frame.codewords=3 channel.blockage.period=20ms "
            + "channel.blockage.duration=15ms"
    )]
    public void AReplayNeedsNoOptionsAndGivesTheLiveCounts(string settings)
    {
        Outcome live = Tool.Run(
                $"run --unpaced --seed 1 --frames 500 --json{Tool.Set(settings)} --record",
                _scratch["r.sigmf-meta"]
            )
            .Expect(0);
        Assert.True(live["framesReceived"] > 0 && live["frameErrors"] > 0);
        SameCounts(live, Tool.Run("replay --json", _scratch["r.sigmf-meta"]).Expect(0));

        // As raw samples it does not say how many frames were sent, so these are the receiver's own counts. A blockage
        // can hide the end, and then the two idle frames there count too.
        File.Copy(_scratch["r.sigmf-data"], _scratch["raw.f32"]);
        Outcome blind = Tool.Run($"replay --json --rate 5MS/s{Tool.Set(settings)}", _scratch["raw.f32"]).Expect(0);
        Assert.Null(blind.Json["framesSent"]);
        Assert.Equal(live["framesReceived"], blind["framesReceived"]);
        Assert.InRange(blind["framesReceived"] + blind["frameErrors"] + blind["framesLost"], 500, 502);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void AHostThatCannotKeepUpSaysSoAndTheRecordingKeepsTheGaps()
    {
        Outcome live = Tool.Run(
                "run --frames 300000 --json"
                    + Tool.Set("frontEnd.sampleRate=50GS/s frontEnd.delay=0 channel.fading=none")
                    + Tool.Set("code.list=32 code.adaptive=false")
                    + " --record",
                _scratch["r"]
            )
            .Expect(0);
        Assert.True(live["sampleGaps"] > 0);
        Assert.Equal((live["framesLost"], 0), (live["framesLostToHost"], live["channelFer"]));
        SameCounts(
            live,
            Tool.Run("replay --json --set code.adaptive=true --set code.decoder=sc", _scratch["r"]).Expect(0)
        );
    }

    [Fact]
    public void ARecordingOutlivesItsSequenceFileAndTakesAnotherDecoder()
    {
        Tool.Run("code --set code.construction=bhattacharyya --set channel.snrDb=2 --out", _scratch["own.pc"])
            .Expect(0);
        Outcome live = Tool.Run(
            "run --unpaced --seed 1 --frames 300 "
                + $"--json{Tool.Set("channel.fading=none channel.snrDb=2.2 code.crc=crc16")} --record",
            _scratch["r"],
            "--set",
            "code.file=" + _scratch["own.pc"]
        );
        File.Delete(_scratch["own.pc"]);
        Assert.InRange(
            Tool.Run("replay --json --set code.list=8", _scratch["r"]).Expect(0)["frameErrors"],
            0,
            live["frameErrors"] / 4
        );
    }

    [Fact]
    public void ARecordingCutAnywhereReplaysUpToTheCut()
    {
        Tool.Run("generate --frames 50 --out", _scratch["g.sigmf-meta"]).Expect(0);
        Assert.Equal(50, Tool.Run("replay --json", _scratch["g"]).Expect(0)["framesReceived"]);
        _scratch.Write(
            "g.sigmf-data",
            File.ReadAllBytes(_scratch["g.sigmf-data"]).AsSpan(0, 4 * 2432 * (8 + 20) + 4001)
        );
        Outcome cut = Tool.Run("replay --json", _scratch["g"]).Expect(0);
        Assert.Equal((20, 0, true), (cut["framesReceived"], cut["fer"], (bool)cut.Json["cutShort"]!));
    }

    [Fact]
    public void RawSamplesReplayByAProfile()
    {
        Tool.Run("generate --frames 7 --set code.n=256 --out", _scratch["g.f32"]).Expect(0);
        float[] drive = MemoryMarshal.Cast<byte, float>(File.ReadAllBytes(_scratch["g.f32"])).ToArray();
        Assert.Equal([-0.8f, 0.8f], drive.Distinct().Order());
        Assert.Equal(
            7,
            Tool.Run("replay --json --profile ook-polar --rate 1MS/s --set code.n=256", _scratch["g.f32"]).Expect(0)[
                "framesReceived"
            ]
        );

        _scratch.Write(
            "two.sigmf-data",
            MemoryMarshal.AsBytes<float>([.. drive.SelectMany(sample => new[] { 0, sample })])
        );
        _scratch.Write(
            "two.sigmf-meta",
            """{"global": {"core:datatype": "rf32_le", "core:num_channels": 2, "core:sample_rate": 2e6}}"""
        );
        Assert.Equal(
            7,
            Tool.Run("replay --json --channel 1 --set code.n=256", _scratch["two"]).Expect(0)["framesReceived"]
        );
        Assert.Contains(
            "0 to 1",
            Tool.Run("replay --channel 2", _scratch["two"]).Expect(2).Error,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData("frontEnd.driveLevel=0 channel.fading=none", "no signal")]
    [InlineData("channel.snrDb=-30", "no signal")]
    [InlineData("frontEnd.dcOffset=3", "clipping")]
    [InlineData("frontEnd.laserBandwidth=5kHz channel.snrDb=60", "no preamble")]
    [InlineData("channel.snrDb=-1 channel.fading=none", "crc")]
    public void WhenNothingDecodesTheFailingStageIsNamed(string settings, string stage)
    {
        Outcome outcome = Tool.Run("run --unpaced --seed 1 --frames 200 --json" + Tool.Set(settings)).Expect(1);
        Assert.Equal((stage, 1), ((string?)outcome.Json["failingStage"], outcome["fer"]));
        Assert.Contains(stage, outcome.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void AMangledHeaderAndAWrongCodeAreToldApart()
    {
        Tool.Run("generate --frames 30 --out", _scratch["g.f32"]).Expect(0);
        Assert.Equal(
            "crc",
            (string?)Tool.Run("replay --json --set code.k=500", _scratch["g.f32"]).Expect(1).Json["failingStage"]
        );
        Span<float> samples = MemoryMarshal.Cast<byte, float>(File.ReadAllBytes(_scratch["g.f32"]).AsSpan());
        for (int start = 0; start < samples.Length; start += 2432)
        {
            samples.Slice(start + 128, 256).Reverse();
        }

        Assert.Equal(
            "header",
            (string?)
                Tool.Run("replay --json", _scratch.Write("bad.f32", MemoryMarshal.AsBytes(samples))).Expect(1).Json[
                    "failingStage"
                ]
        );
    }

    [Theory]
    [InlineData("fer<1e-3", 0)]
    [InlineData("framesReceived>=20 && snrDb > 15dB, sampleGaps==0", 0)]
    [InlineData("framesReceived>20", 1)]
    [InlineData("ber<0", 1)]
    [InlineData("fre<1", 2)]
    [InlineData("fer", 2)]
    public void RequirementsDecideTheExitStatus(string requirement, int status) =>
        Tool.Run("run --unpaced --seed 1 --frames 20 --require", requirement).Expect(status);

    [Theory]
    [InlineData("bogus", "Commands: run")]
    [InlineData("run --frmes 5", "--frames")]
    [InlineData("run --unpace", "--unpaced")]
    [InlineData("run --frames 0", "--frames")]
    [InlineData("run --frames 5 --duration 1s", "one of them")]
    [InlineData("run --duration -1s", "--duration")]
    [InlineData("run --seed x", "--seed")]
    [InlineData("run --receive x", "--send")]
    [InlineData("run --send absent.bin", "absent.bin")]
    [InlineData("run --record absent/folder/x", "no folder")]
    [InlineData("run no-such-profile", "ook-polar")]
    [InlineData("run bpsk-awgn", "symbol fidelity")]
    [InlineData("generate", "--out")]
    [InlineData("generate --out x.docx", ".sigmf-meta")]
    [InlineData("replay absent.sigmf-meta", "absent.sigmf-meta")]
    [InlineData("sweep", "--snr")]
    [InlineData("sweep --snr 9:1:6", "first:step:last")]
    [InlineData("sweep --snr 5 --fidelity perfect", "waveform")]
    [InlineData("sweep --snr 5 --threads 0", "--threads")]
    [InlineData("code --stpo --set code.n=2048", "1024")]
    public void BadUsageExitsTwoWithOneLine(string words, string mention)
    {
        Outcome outcome = Tool.Run(words).Expect(2);
        Assert.Contains(mention, Assert.Single(outcome.Error.TrimEnd().Split('\n')), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("run --unpaced --frames 1 --record", "x", "x.sigmf-data")]
    [InlineData("generate --out", "x.sigmf-data", "x.sigmf-meta")]
    [InlineData("generate --out", "x.f32", "x.f32")]
    [InlineData("code --out", "x.pc", "x.pc")]
    public void NothingIsOverwrittenWithoutForce(string words, string name, string existing)
    {
        _scratch.Write(existing, "precious");
        Assert.Contains("--force", Tool.Run(words, _scratch[name]).Expect(2).Error, StringComparison.Ordinal);
        Assert.Equal((existing, "precious"), (Assert.Single(_scratch.Names), File.ReadAllText(_scratch[existing])));
        Tool.Run(words, _scratch[name], "--force").Expect(0);
        Assert.NotEqual("precious", File.ReadAllText(_scratch[existing]));
    }

    [Fact]
    public void AnInterruptedWaveformLeavesNoFile()
    {
        Tool.Run(host => host with { Stop = new CancellationToken(canceled: true) }, "generate --out", _scratch["x"])
            .Expect(1);
        Assert.Empty(_scratch.Names);
    }

    [Fact]
    public void ATerminalGetsTheLiveViewAndTheLogItsLines()
    {
        Outcome outcome = Tool.Run(
                host => host with { IsTerminal = true },
                "run --duration 0.6s --set frontEnd.sampleRate=1MS/s --seed 1 --log",
                _scratch["link.log"]
            )
            .Expect(0);
        Assert.Contains("Goodput", outcome.Error, StringComparison.Ordinal);
        Assert.Contains("247 sent", outcome.Output, StringComparison.Ordinal);
        Assert.Contains("ended", File.ReadAllLines(_scratch["link.log"])[^1], StringComparison.Ordinal);
    }

    public void Dispose() => _scratch.Dispose();

    private static void SameCounts(Outcome live, Outcome replay) =>
        Assert.All(Counts, field => Assert.True(JsonNode.DeepEquals(live.Json[field], replay.Json[field]), field));
}
