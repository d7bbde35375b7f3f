using System.Text.Json.Nodes;

namespace FsoLink.Tests.Streams;

public sealed class StreamFrontEndTests : IDisposable
{
    private const string Impatient = "--set frontEnd.timeout=0.2s";

    private readonly Scratch _scratch = new();

    private string Tx => _scratch["tx"];

    private string Rx => _scratch["rx"];

    [SkippableTheory]
    [Trait("Category", "Slow")]
    [InlineData("ook-polar")]
    [InlineData("ook-polar --set frontEnd.sampleType=ci16_be --set interleaver.span=10ms")]
    [InlineData("ofdm-clipped --set frontEnd.frequency=10MHz")]
    [InlineData("ofdm-unclipped")]
    [InlineData("eglc")]
    public async Task ALinkRunsThroughAir(string link)
    {
        string ends = MakeEnds();
        Task<Outcome> air = Pipes.Beside(() =>
            Tool.Run($"air {link} --seed 1 --set channel.snrDb=35 {Pipes.Patient} --in", Tx, "--out", Rx)
        );
        Outcome run = Tool.Run($"run {link} --frames 20 --json {Pipes.Patient} --config", ends).Expect(0);
        Assert.Equal((20, 20, ""), (run["framesSent"], run["framesReceived"], run.Error));
        Assert.Equal(20, run["clockOffsetPpm"], tolerance: 5);
        (await air).Expect(0);
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void TheDriveKeepsToTheSampleRateUnlessUnpaced()
    {
        string fifo = Pipes.Fifo(_scratch, "loop");
        string loop = $"run --json --set frontEnd.sampleRate=48kS/s {Pipes.Patient}";
        Outcome Run(string length) =>
            Tool.Run($"{loop} {length} --set", $"frontEnd.tx={fifo}", "--set", $"frontEnd.rx={fifo}").Expect(0);

        // A slow machine only makes the first truer. The second holds 100 s of signal.
        Outcome paced = Run("--frames 5");
        Assert.InRange(
            paced["signalSeconds"] / paced["realTimeFactor"],
            paced["signalSeconds"] - 0.35,
            double.MaxValue
        );
        Assert.InRange(Run("--frames 2000 --unpaced")["realTimeFactor"], 1.1, double.MaxValue);
    }

    [SkippableTheory]
    [InlineData("--role tx --duration inf", "has taken no samples for 0.2 s")]
    [InlineData("--role rx", "has sent no samples for 0.2 s")]
    [InlineData("--duration inf", "no samples for 0.2 s")]
    [Trait("Category", "Slow")]
    public void APeerThatStallsEndsTheRunWithItsReport(string flags, string cause)
    {
        string ends = MakeEnds();
        using FileStream deaf = Pipes.Open(Tx, FileAccess.ReadWrite);
        using FileStream mute = Pipes.Open(Rx, FileAccess.ReadWrite);
        mute.Write(new byte[4002]);
        Outcome run = Tool.Run($"run {flags} --json {Impatient} --config", ends).Expect(3);
        Assert.Contains(cause, run.Error, StringComparison.Ordinal);
        Assert.True((bool)run.Json["interrupted"]!);
    }

    [SkippableFact]
    public async Task APeerThatClosesEndsTheRunWithTheLaserOff()
    {
        string ends = MakeEnds();
        const string Laser = "--set laser.driver=simulated --set laser.maxCurrent=60mA --arm";
        Task<Outcome> running = Pipes.Beside(() =>
            Tool.Run($"run --duration inf --json {Laser} {Pipes.Patient} --config", ends)
        );
        using (FileStream drive = Pipes.Open(Tx, FileAccess.Read))
        {
            using FileStream back = Pipes.Open(Rx, FileAccess.Write);
            var bytes = new byte[4 << 20];
            drive.ReadExactly(bytes);
            back.Write(bytes);
        }

        Outcome run = (await running).Expect(3);
        Assert.Contains("The peer closed", run.Error, StringComparison.Ordinal);
        Assert.Equal("off", (string)run.Json["lasers"]![0]!["output"]!);
    }

    [SkippableFact]
    public async Task ForAReceiverAloneAPeerThatClosesIsTheSignalsEnd()
    {
        string ends = MakeEnds();
        byte[] drive = Pipes.Filter("generate --frames 40 --out -").Samples;
        Task<Outcome> running = Pipes.Beside(() => Tool.Run($"run --role rx --json {Pipes.Patient} --config", ends));
        using (FileStream peer = Pipes.Open(Rx, FileAccess.Write))
        {
            peer.Write(drive.AsSpan(0, drive.Length / 2 + 1));
        }

        Outcome run = (await running).Expect(0);
        Assert.Equal(drive.Length / 8, run["samples"]);
        Assert.InRange(run["framesReceived"], 15, 20);
    }

    [SkippableTheory]
    [InlineData("run --role tx")]
    [InlineData("run --role rx")]
    public void APeerThatNeverComesIsNamed(string words)
    {
        Outcome run = Tool.Run($"{words} --set frontEnd.connectTimeout=0.2s --config", MakeEnds()).Expect(3);
        Assert.Contains("Nothing opened the other end of", run.Error, StringComparison.Ordinal);
    }

    [SkippableFact]
    public void AirEndsWhenItsInputStalls()
    {
        MakeEnds();
        using FileStream mute = Pipes.Open(Tx, FileAccess.ReadWrite);
        mute.Write(new byte[4000]);
        Outcome air = Tool.Run($"air {Impatient} --in", Tx).Expect(3);
        Assert.Contains("1,000 samples", air.Error, StringComparison.Ordinal);
        Assert.Contains("has sent no samples for 0.2 s", air.Error, StringComparison.Ordinal);
    }

    [SkippableFact]
    public async Task AirEndsWhenItsReaderLeaves()
    {
        MakeEnds();
        Task<Outcome> air = Pipes.Beside(() =>
            Tool.Run(host => host with { OpenInput = () => File.OpenRead("/dev/zero") }, "air --json --out", Rx)
        );
        using (FileStream reader = Pipes.Open(Rx, FileAccess.Read))
        {
            reader.ReadExactly(new byte[100]);
        }

        Assert.Equal("outputClosed", (string)(await air).Expect(0).Json["ending"]!);
    }

    [SkippableFact]
    public void ReplayNeverOpensWhatARecordingsProfileNames()
    {
        string fifo = Pipes.Fifo(_scratch, "loop");
        string ends = _scratch.Write("loop.json", """{ "frontEnd": { "tx": "loop", "rx": "loop" } }""");
        Tool.Run($"run --frames 10 {Pipes.Patient} --config", ends, "--record", _scratch["link"]).Expect(0);
        Assert.Contains(fifo, File.ReadAllText(_scratch["link.sigmf-meta"]), StringComparison.Ordinal);

        // A reader would take this byte, and a writer would add to it.
        using FileStream watcher = Pipes.Open(fifo, FileAccess.ReadWrite);
        watcher.WriteByte(1);
        Assert.Equal(10, Tool.Run("replay --json", _scratch["link.sigmf-meta"]).Expect(0)["framesReceived"]);
        watcher.WriteByte(2);
        var left = new byte[100];
        Assert.Equal([1, 2], left[..watcher.Read(left)]);
    }

    [Theory]
    [InlineData("")]
    [InlineData("a result")]
    public void AProfileCannotMakeAStreamWriteToAFile(string content)
    {
        string path = _scratch.Write("precious", content);
        Outcome run = Tool.Run("run --role tx --set", $"frontEnd.tx={path}").Expect(2);
        Assert.Contains("no FIFO", run.Error, StringComparison.Ordinal);
        Assert.Equal(content, File.ReadAllText(path));
    }

    [Theory]
    [InlineData("frontEnd.txArgs=a", "Set frontEnd.tx instead")]
    [InlineData("frontEnd.rxArgs=a", "Set frontEnd.rx instead")]
    [InlineData("", "needs frontEnd.tx, unless this is --role rx")]
    [InlineData("frontEnd.tx=-", "Allowed: a FIFO")]
    [InlineData("frontEnd.tx=/dev/null", "Allowed: a FIFO")]
    [InlineData("frontEnd.tx=tcp:70000", "Allowed: a FIFO")]
    [InlineData("frontEnd.tx=listen:a.name:5000", "Allowed: a FIFO")]
    [InlineData("frontEnd.tx=tcp:5000 frontEnd.sampleType=f33", "frontEnd.sampleType cannot be f33")]
    public void BadEndsAreRefusedBeforeAnythingIsOpened(string assignments, string cause)
    {
        Outcome run = Tool.Run($"run --set frontEnd.kind=stream{Tool.Set(assignments)}").Expect(2);
        Assert.Contains(cause, run.Error, StringComparison.Ordinal);
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void ThreeProcessesCarryAFileOverTcpAndListenOnLoopbackUnlessTold()
    {
        var sent = new byte[50_000];
        new Random(1).NextBytes(sent);
        _scratch.Write("sent", sent);
        const string Script = $"""
            "$FSOLINK" run --role rx {Pipes.Patient} --set frontEnd.rx=tcp:5002 --receive got --json > rx.json & rx=$!
            "$FSOLINK" run --role tx {Pipes.Patient} --set frontEnd.tx=listen:0.0.0.0:5001 --send sent & tx=$!
            until [ "$(ss -Hltn | wc -l)" = 2 ]; do sleep 0.1; done
            ss -Hltn > listening
            "$FSOLINK" air --seed 1 {Pipes.Patient} --in tcp:127.0.0.1:5001 --out tcp://localhost:5002
            wait $tx
            wait $rx
            """;
        Pipes.RunIsolated(_scratch, Script).Expect(0);
        Assert.Equal(sent, File.ReadAllBytes(_scratch["got"]));
        Assert.Equal(0, (int)JsonNode.Parse(File.ReadAllText(_scratch["rx.json"]))!["framesLost"]!);
        string listening = File.ReadAllText(_scratch["listening"]);
        Assert.Contains(" 127.0.0.1:5002", listening, StringComparison.Ordinal);
        Assert.Contains(" 0.0.0.0:5001", listening, StringComparison.Ordinal);
    }

    public void Dispose() => _scratch.Dispose();

    /// <summary>Makes both FIFOs, and gives a file of settings that names them.</summary>
    private string MakeEnds()
    {
        Pipes.Fifo(_scratch, "tx rx");
        return _scratch.Write("ends.json", """{ "frontEnd": { "tx": "tx", "rx": "rx" } }""");
    }
}
