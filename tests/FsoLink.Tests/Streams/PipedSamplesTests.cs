using System.Runtime.InteropServices;
using System.Text.Json.Nodes;

namespace FsoLink.Tests.Streams;

/// <summary>generate, air, replay and ber, with a dash or a FIFO for a file.</summary>
public sealed class PipedSamplesTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [Theory]
    [InlineData("--frames 3", "x.f32")]
    [InlineData("--frames 3 --type ri16_be --range -100:900", "x.raw")]
    [InlineData("--frames 3 --set frontEnd.frequency=1MHz --type cu8", "x.cu8")]
    [InlineData("--pattern prbs7 --levels 4", "x.f32")]
    public void StandardOutputGetsWhatARawFileWouldAndNothingElse(string flags, string name)
    {
        Outcome toFile = Tool.Run($"generate {flags} --json --out", _scratch[name]).Expect(0);
        (Outcome piped, byte[] samples) = Pipes.Filter($"generate {flags} --json --out -");
        Assert.Equal(File.ReadAllBytes(_scratch[name]), samples);
        Assert.Equal(("", toFile.Output), (piped.Expect(0).Output, piped.Error));
    }

    [SkippableFact]
    public async Task AFifoJoinsGenerateToReplay()
    {
        string fifo = Pipes.Fifo(_scratch, "drive.cs16");
        Task<Outcome> generate = Pipes.Beside(() => Tool.Run("generate --frames 30 --json --out", fifo));
        Assert.Equal(30, Tool.Run("replay --json", fifo).Expect(0)["framesReceived"]);
        Assert.Equal("ci16_le", (string)(await generate).Expect(0).Json["datatype"]!);
        Assert.Equal(["drive.cs16"], _scratch.Names);
    }

    [Theory]
    [InlineData("")]
    [InlineData("--from 2ms --to 12ms")]
    public void APipeDecodesAsTheSameFileDoes(string selection)
    {
        byte[] noisy = Pipes.Filter("air --seed 1 --set channel.snrDb=8", Drive("--frames 40")).Samples;
        Outcome file = Tool.Run($"replay --json {selection}", _scratch.Write("x.f32", noisy)).Expect(0);
        Outcome piped = Pipes.Filter($"replay - --json {selection}", noisy).Outcome.Expect(0);
        Assert.InRange(file["preFecBer"], 1e-3, 0.2);
        Assert.All(["samples", "framesReceived", "frameErrors"], field => Assert.Equal(file[field], piped[field]));
        Assert.Equal(file["preFecBer"], piped["preFecBer"], tolerance: 1e-3);
    }

    [Fact]
    public void PayloadsComeOutWhileThePipeIsStillOpen()
    {
        byte[] message = "A first line, which must not wait for the pipe to close."u8.ToArray();
        byte[] drive = Pipes.Filter("generate --send - --out -", message).Samples;
        using var received = new MemoryStream();
        using var input = new Dribble(drive) { BeforeEnd = () => ChildProcess.WaitUntil(() => received.Length > 0) };
        Tool.Run(host => host with { OpenInput = () => input, OpenOutput = () => received }, "replay - --receive -")
            .Expect(0);
        Assert.Equal(message, received.ToArray());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void AWavStreamBringsItsRateAndType(bool isLengthUnknown)
    {
        Tool.Run("generate --frames 5 --type s16 --set frontEnd.sampleRate=48kS/s --out", _scratch["x.wav"]).Expect(0);
        byte[] wav = File.ReadAllBytes(_scratch["x.wav"]);
        int lengthAt = wav.AsSpan().IndexOf("data"u8) + 4;
        int samples = BitConverter.ToInt32(wav, lengthAt) / 2;
        wav.AsSpan(lengthAt, isLengthUnknown ? 4 : 0).Fill(0xFF);
        byte[] trailer = isLengthUnknown ? [] : "LIST\0\0\0\0"u8.ToArray();
        Outcome replay = Pipes.Filter("replay - --json", [.. wav, .. trailer]).Outcome.Expect(0);
        Assert.Equal((5, samples), (replay["framesReceived"], replay["samples"]));
        Assert.Equal(samples / 48e3, replay["signalSeconds"], precision: 6);
    }

    [Fact]
    public void ALinkRateThatIsStatedHoldsEvenIfItIsTheDefault()
    {
        byte[] twiceAsFast = Drive("--frames 5 --set modulation.samplesPerSymbol=4");
        const string Replay = "replay - --json --rate 10MS/s --set frontEnd.sampleRate=5MS/s";
        Assert.Equal(5, Pipes.Filter(Replay, twiceAsFast).Outcome.Expect(0)["framesReceived"]);
    }

    [Fact]
    public void BerCountsAPipeThatOnlyCtrlCEnds()
    {
        byte[] pattern = Drive("--pattern prbs9 --symbols 4000");
        Span<float> values = MemoryMarshal.Cast<byte, float>(pattern.AsSpan());
        foreach (ref float value in values.Slice(4 * 3000, 4))
        {
            value = -value;
        }

        using var stop = new CancellationTokenSource();
        using var finished = new ManualResetEventSlim();
        using var input = new Dribble(pattern)
        {
            BeforeEnd = () =>
            {
                stop.Cancel();
                finished.Wait();
            },
        };
        Outcome ber = Tool.Run(host => host with { OpenInput = () => input, Stop = stop.Token }, "ber - --json");
        finished.Set();
        Assert.Equal(("prbs9", 1), ((string)ber.Expect(0).Json["pattern"]!, ber["bitErrors"]));
    }

    [Theory]
    [InlineData("replay -", "", "No samples came from standard input")]
    [InlineData("ber -", "time,volts\n0,0.5\n1,0.25\n", "raw samples or WAV")]
    [InlineData("replay -", "RIFF\0\0\0\0WAVEfmt ", "starts as WAV")]
    [InlineData("replay - other.f32", "", "the only input")]
    [InlineData("inspect -", "", "Only replay and ber")]
    [InlineData("air --in nowhere", "", "mkfifo")]
    [InlineData("air --type s16 --set frontEnd.frequency=1MHz", "", "a complex type")]
    public void WhatAPipeCannotCarryIsRefusedWithTheCause(string words, string input, string cause)
    {
        Outcome outcome = Pipes.Filter(words, System.Text.Encoding.ASCII.GetBytes(input)).Outcome;
        Assert.Contains(cause, outcome.Expect(2).Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("generate --out -")]
    [InlineData("air")]
    public void ATerminalGetsNoSamples(string words)
    {
        Outcome outcome = Tool.Run(host => host with { IsOutputTerminal = true }, words);
        Assert.Contains("terminal", outcome.Expect(2).Error, StringComparison.Ordinal);
    }

    [SkippableTheory]
    [InlineData("--duration inf", 0, "Wrote")]
    [InlineData("--frames 1000000", 2, "closed it before")]
    public async Task AReaderThatLeavesEndsGenerate(string length, int status, string words)
    {
        string fifo = Pipes.Fifo(_scratch, "drive");
        Task<Outcome> generate = Pipes.Beside(() => Tool.Run($"generate {length} --out", fifo));
        using (FileStream reader = Pipes.Open(fifo, FileAccess.Read))
        {
            reader.ReadExactly(new byte[100]);
        }

        Outcome outcome = (await generate).Expect(status);
        Assert.Contains(words, outcome.Output + outcome.Error, StringComparison.Ordinal);
    }

    [Theory]
    [Trait("Category", "Slow")]
    [InlineData("ook-polar")]
    [InlineData("ook-polar --set frontEnd.frequency=1MHz --set frontEnd.delay=10ms")]
    [InlineData("ofdm-unclipped")]
    [InlineData("eglc")]
    public void AirGivesTheSamplesOfASimulatedRunWithTheSameSeed(string link)
    {
        Tool.Run($"run {link} --frames 3 --unpaced --seed 7 --record", _scratch["run"]).Expect(0);
        byte[] drive = Drive($"{link} --frames 3");
        (Outcome air, byte[] samples) = Pipes.Filter($"air {link} --seed 7 --json", drive);
        float[] expected = MemoryMarshal.Cast<byte, float>(File.ReadAllBytes(_scratch["run.sigmf-data"])).ToArray();
        float[] actual = MemoryMarshal.Cast<byte, float>(samples).ToArray();

        // The two fill the time after the drive's end differently.
        int shared = Math.Min(expected.Length, drive.Length / sizeof(float)) / 2;
        Assert.Equal(expected[..shared], actual[..shared]);
        Assert.Equal("inputClosed", (string)JsonNode.Parse(air.Expect(0).Error)!["ending"]!);
        Assert.Equal(3, Pipes.Filter($"replay - --json --profile {link}", samples).Outcome["framesReceived"]);
    }

    [Fact]
    public void ASampleThatIsNoNumberDoesNotStayInTheAir()
    {
        byte[] drive = Drive("--frames 5");
        MemoryMarshal.Cast<byte, float>(drive.AsSpan())[100] = float.NaN;
        const string Air = "air --seed 1 --set frontEnd.acCoupling=1kHz --set frontEnd.laserBandwidth=5MHz";
        Assert.Equal(5, Pipes.Filter("replay - --json", Pipes.Filter(Air, drive).Samples).Outcome["framesReceived"]);
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void AStreamSeveralTimesTheHeapsLimitGoesThrough()
    {
        const string Script = """
            export DOTNET_GCHeapHardLimit=0x3000000
            "$FSOLINK" generate --frames 20000 --out - |
              "$FSOLINK" air --seed 1 --set channel.fading=none | "$FSOLINK" replay - --json
            """;
        Outcome replay = ChildProcess.Run(_scratch.Folder, Script).Expect(0);
        Assert.Equal(20_000, replay["framesReceived"]);
        Assert.InRange(replay["samples"] * sizeof(float), 3 * 0x3000000, double.MaxValue);
        Assert.Empty(_scratch.Names);
    }

    public void Dispose() => _scratch.Dispose();

    private static byte[] Drive(string flags)
    {
        (Outcome outcome, byte[] samples) = Pipes.Filter($"generate {flags} --out -");
        outcome.Expect(0);
        return samples;
    }
}
