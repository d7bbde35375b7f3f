using FsoLink.Dsp;
using FsoLink.Hardware.FrontEnds.Simulated;
using FsoLink.Modem.Formats.Adaptive;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.FrontEnds.Simulated;
using FsoLink.Tests.Streams;
using MathNet.Numerics.Statistics;

namespace FsoLink.Tests.TwoWay;

/// <summary>Both ends on the simulated bench, flat out. A seed gives the same run on any host.</summary>
[Trait("Category", "Slow")]
public sealed class LinkCommandTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [Fact]
    public void AFileArrivesWholeThroughStrongTurbulenceWithTheBeamBlockedAThirdOfTheTime()
    {
        const string Air =
            "channel.rytovVariance=1.5 channel.snrDb=17 channel.blockage.period=4.5s channel.blockage.duration=1.5s";
        Outcome outcome = Send(Air, WriteFile("sent", 1_500_000)).Expect(0);
        Assert.Equal(File.ReadAllBytes(_scratch["sent"]), File.ReadAllBytes(_scratch["got"]));
        Assert.True((bool)outcome.Json["file"]!["verified"]!);
        Assert.True(outcome["retransmissions"] > 100);
        Assert.Equal(1.5, outcome["longestOutageSeconds"], tolerance: 0.1);
        Assert.InRange(outcome["latencyMaxSeconds"], 1.5, 1.8);
        Assert.InRange(outcome["latencyP50Seconds"], 0.02, 0.1);
        Assert.Equal(8 * 1_500_000 / outcome["signalSeconds"], outcome["goodputBitsPerSecond"], tolerance: 20_000);
        Assert.Equal(1, outcome.Json["modeShares"]!.AsObject().Sum(share => (double)share.Value!), tolerance: 1e-9);
    }

    [Fact]
    public void ATransferThatTimesOutIsResumedAndAnotherFilesStartIsKept()
    {
        string sent = WriteFile("sent", 300_000);
        Outcome cut = Send("channel.blockage.period=100s channel.blockage.duration=99.7s link.timeout=0.3s", sent)
            .Expect(1);
        Assert.Contains("no progress for link.timeout, 300ms", cut.Error, StringComparison.Ordinal);
        byte[] partial = File.ReadAllBytes(_scratch["got.partial"]);
        Assert.InRange(partial.Length, 50_000, 250_000);
        Assert.False(File.Exists(_scratch["got"]));

        string other = WriteFile("other", 200_000);
        Assert.Contains("holds the start of another file", Send("", other).Expect(1).Error, StringComparison.Ordinal);
        Assert.Equal(partial, File.ReadAllBytes(_scratch["got.partial"]));

        Outcome resumed = Send("", sent).Expect(0);
        Assert.Equal(partial.Length, (long)resumed.Json["file"]!["resumedAt"]!);
        Assert.Equal(8 * (300_000 - partial.Length), resumed["payloadBits"]);
        Assert.Equal(File.ReadAllBytes(sent), File.ReadAllBytes(_scratch["got"]));

        Send("", other).Expect(2);
        File.WriteAllBytes(_scratch["got.partial"], partial);
        Send("", other, "--force").Expect(0);
        Assert.Equal(File.ReadAllBytes(other), File.ReadAllBytes(_scratch["got"]));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(70_000)]
    public void APipeGoesInAndComesOut(int length)
    {
        byte[] sent = File.ReadAllBytes(WriteFile("sent", length));
        (Outcome outcome, byte[] received) = Pipes.Filter("link --unpaced --seed 1 --send - --receive -", sent);
        outcome.Expect(0);
        Assert.Equal(sent, received);
    }

    [Theory]
    [InlineData(3, 0.5e6)]
    [InlineData(13, 2.5e6)]
    [InlineData(27, 5.5e6)]
    public void SteadyAirGivesItsGoodputBothWays(int snrDb, double least) =>
        Assert.All(
            Link($"channel.fading=none channel.snrDb={snrDb}").Expect(0).Json["directions"]!.AsArray(),
            direction => Assert.InRange((double)direction!["goodputBitsPerSecond"]!, least, 6.7e6)
        );

    // The best fixed mode at each of these points is among the three, by the benchmark that tries them all.
    [Theory]
    [InlineData("channel.snrDb=6", "ook-0.59 ook-0.67 ook-0.76")]
    [InlineData("channel.snrDb=21 frontEnd.frequency=100MHz", "pam4-0.89 pam8-0.67 pam8-0.76")]
    [InlineData("channel.snrDb=15 channel.rytovVariance=1.5", "pam4-0.50 pam4-0.59 pam4-0.67")]
    public void AdaptingIsNearlyAsGoodAsTheBestMode(string air, string modes)
    {
        double best = modes.Split(' ').Max(mode => Goodput($"{air} link.mode={mode}"));
        Assert.InRange(Goodput(air) / best, 0.85, 1.2);
    }

    // The header's two levels do not show that the inner ones are bent, so only the errors can.
    [Fact]
    public void ErrorsCorrectWhatTheMeasurementsPromise()
    {
        const string BentLaser = "channel.fading=none channel.snrDb=35 frontEnd.laserSaturation=25mA";
        Assert.InRange(Goodput($"{BentLaser} link.mode=pam8-0.89"), 0, 1e6);
        Assert.InRange(Link(BentLaser, "--duration", "3s")["goodputBitsPerSecond"], 1.2e6, 6e6);
    }

    [Fact]
    public void CombiningDeliversWhereNoSingleTryDoes()
    {
        const string TooFast = "channel.fading=none channel.snrDb=10 link.mode=pam4-0.67";
        double half = AdaptiveMode.All[10].PayloadBitsPerSample * 5e6 / 2;
        Assert.InRange(Goodput(TooFast), 0.88 * half, half);
        Assert.Contains(
            "too low for pam4-0.67",
            Link($"{TooFast} link.softCombining=false").Expect(1).Error,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void ADelayAddsToTheLatencyAndASeedRepeatsARunThatItsRecordingRepeatsToo()
    {
        const string Far = "frontEnd.delay=100ms channel.pathCorrelation=0";
        Outcome first = Link(Far, "--record", _scratch["r"], "--log", _scratch["log.csv"]).Expect(0);
        Assert.InRange(first["latencyP50Seconds"], 0.2, 0.6);
        Assert.Equal(first.Json["directions"]!.ToJsonString(), Link(Far).Expect(0).Json["directions"]!.ToJsonString());
        Outcome replay = Tool.Run("replay --json", _scratch["r"]).Expect(0);
        Assert.Equal(first["frameErrors"], replay["frameErrors"]);
        Assert.Equal(first["framesReceived"], replay["framesReceived"]);
        Assert.Contains(",up,", File.ReadAllText(_scratch["log.csv"]), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(0.0, -0.15, 0.15)]
    [InlineData(0.9, 0.8, 0.95)]
    [InlineData(1.0, 0.999, 1.001)]
    public void TheTwoDirectionsFadeTogetherAsStated(double correlation, double least, double most)
    {
        const int Samples = 1 << 20;
        var link = new LinkParts(
            LinkProfile
                .Load("adaptive")
                .With(
                    FormattableString.Invariant($"channel.pathCorrelation={correlation}"),
                    "channel.snrDb=60",
                    "channel.coherenceTime=100us"
                )
        );
        var there = new SimulatedBench(BenchDesign.Model(link), Samples, seed: 1);
        double[] Light(SimulatedBench bench)
        {
            var received = new SampleBlock(bench.ReceiveLayout, bench.ReceiveCapacity);
            bench.Process(new SampleBlock(link.Air.DriveLayout, Samples) { Length = Samples }, received);
            return [.. received.Real(0)[1000..].ToArray().Select(value => (double)value)];
        }

        Assert.InRange(Correlation.Pearson(Light(there), Light(there.CreateWayBack())), least, most);
    }

    [Theory]
    [InlineData("--require retransmissions<1", 1, "retransmissions is")]
    [InlineData("--set channel.snrDb=-15", 1, "no signal")]
    [InlineData("--end a", 2, "needs an SDR or a stream")]
    [InlineData("--set frontEnd.tx=tcp:1 --set frontEnd.rx=tcp:2", 2, "Add --end a")]
    [InlineData("--set frame.format=version1", 2, "for a two-way link")]
    [InlineData("--set link.mode=fast", 2, "pam8-0.89")]
    [InlineData("--receive x", 2, "Add --send")]
    [InlineData("--tun one", 2, "two names")]
    [InlineData("--tun a/b,c", 2, "1 to 15 letters")]
    [InlineData("--tun a,b --udp 1=2", 2, "one kind of traffic")]
    [InlineData("--udp 5000=5000", 2, "does not listen itself")]
    [InlineData("--udp 70000=1", 2, "IP:PORT")]
    [InlineData("--set laser.driver=simulated --set laser.maxCurrent=50mA", 2, "without --arm")]
    public void WhatCannotWorkSaysWhy(string flags, int status, string advice) =>
        Assert.Contains(
            advice,
            Tool.Run($"link --unpaced --seed 1 --duration 0.3s {flags}").Expect(status).Error,
            StringComparison.Ordinal
        );

    public void Dispose() => _scratch.Dispose();

    private static Outcome Link(string settings, params string[] more) =>
        Tool.Run(
            $"link --unpaced --seed 1 --json{Tool.Set(settings)}",
            more.Contains("--duration") ? more : [.. more, "--duration", "1.5s"]
        );

    private static double Goodput(string settings) => Link(settings)["goodputBitsPerSecond"];

    private Outcome Send(string settings, string path, string flags = "") =>
        Tool.Run(
            $"link --unpaced --seed 1 --json {flags}{Tool.Set(settings)}",
            "--send",
            path,
            "--receive",
            _scratch["got"]
        );

    private string WriteFile(string name, int length)
    {
        var bytes = new byte[length];
        new Random(length).NextBytes(bytes);
        return _scratch.Write(name, bytes);
    }
}
