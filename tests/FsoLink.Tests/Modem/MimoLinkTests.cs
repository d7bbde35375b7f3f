using FsoLink.Tests.Experiments;

namespace FsoLink.Tests.Modem;

public sealed class MimoLinkTests : IDisposable
{
    private const string Steady = "channel.fading=none channel.pointing.jitter=0 channel.pathGains=1.5,0.5,0.4,1.6";

    private readonly Scratch _scratch = new();

    [Theory]
    [InlineData("eglc", "modulation.order=4")]
    [InlineData("eglc", "modulation.order=16 channel.snrDb=50")]
    [InlineData("eglc", "modulation.order=4 code.kind=ldpc channel.snrDb=20")]
    [InlineData("eglc", "code.kind=polar channel.snrDb=8 interleaver.span=1ms")]
    [InlineData("eglc", "spaceTime.kind=glc")]
    [InlineData("eglc", "spaceTime.kind=multiplexing code.kind=turbo")]
    [InlineData("eglc", "spaceTime.kind=replicated-glc modulation.order=4")]
    [InlineData("eglc", "spaceTime.kind=repetition modulation.order=16 spaceTime.combining=equal-gain")]
    [InlineData("eglc", "spaceTime.kind=repetition modulation.order=256 channel.snrDb=60 code.kind=ldpc")]
    [InlineData("eglc", "spaceTime.kind=alamouti modulation.order=16 spaceTime.combining=best-block")]
    [InlineData(
        "eglc",
        "spaceTime.kind=alamouti modulation.order=4 spaceTime.combining=equal-gain spaceTime.apertures=1 "
            + "channel.pathGains=1,1"
    )]
    [InlineData("eglc", "spaceTime.kind=none modulation.order=8 channel.pathGains=1")]
    [InlineData(
        "eglc",
        "spaceTime.apertures=8 channel.pathGains=1,0,0,1,1,1,1,2,2,1,0,0,1,0,0,1 modulation.samplesPerSymbol=3"
    )]
    [InlineData("eglc", "modulation.order=4 frontEnd.apertureSkew=523ns frontEnd.clockOffsetPpm=-100")]
    [InlineData("eglc", "modulation.order=4 frontEnd.laserSkew=27ns")]
    [InlineData(
        "eglc",
        "modulation.order=4 channel.snrDb=60 frontEnd.laserBandwidth=4MHz frontEnd.acCoupling=1kHz "
            + "frontEnd.receiveScale=-0.2"
    )]
    [InlineData("eglc", "channel.pathGains=2,0.7,0.05,0.2")]
    [InlineData("eglc", "channel.pathGains=1,0,1,0 spaceTime.kind=alamouti")]
    [InlineData("eglc", "channel.pathGains=0,0,1,1 spaceTime.kind=replicated-glc")]
    [InlineData("eglc", "channel.pathGains=0,0,1,0.6 code.kind=polar")]
    [InlineData("ppm-polar-mimo", "spaceTime.lasers=1 channel.pathGains=1")]
    [InlineData("ppm-polar-mimo", "modulation.order=2 code.list=4 code.n=256")]
    [InlineData("ppm-polar-mimo", "modulation.order=256 code.n=64 channel.snrDb=-10")]
    [InlineData("ppm-polar-mimo", "spaceTime.apertures=4 channel.pathGains=1,0,1,1,1,2,0,1 interleaver.span=20ms")]
    [InlineData("ppm-polar-mimo", "code.construction=monte-carlo code.trials=500 code.n=128 channel.snrDb=2")]
    [InlineData("ppm-polar-mimo", "code.kind=turbo")]
    [InlineData("stecc-hamming", "code.kind=convolutional interleaver.span=20ms")]
    [InlineData("stecc-golay", "code.kind=convolutional modulation.order=16")]
    [InlineData("stecc-hamming", "code.kind=ldpc modulation.order=16")]
    [InlineData("ofdm-clipped", "code.kind=turbo channel.pathGains=1")]
    [InlineData("ook-polar", "code.kind=convolutional channel.pathGains=1")]
    [Trait("Category", "Slow")]
    public void EveryFrameArrivesAtBasebandAndOnASubcarrier(string profile, string settings) =>
        Assert.All(["0", "100MHz"], frequency =>
            Assert.Equal(
                20,
                Tool.Run(
                    $"run {profile} --unpaced --seed 1 --frames 20 "
                        + $"--json{Tool.Set($"{Steady} {settings} frontEnd.frequency={frequency}")}"
                )["framesReceived"]
            )
        );

    [Fact]
    public void PathGainsAndLatencyAreReported()
    {
        Outcome run = Tool.Run(
                $"run eglc --unpaced --seed 1 --frames 100 --json{Tool.Set($"{Steady} spaceTime.blockDelay=5ms")}"
            )
            .Expect(0);
        Assert.All(run.Json["pathGains"]!.AsArray().SelectMany(row => row!.AsArray()).Zip([1.5, 0.5, 0.4, 1.6]), pair =>
            Assert.Equal(pair.Second, (double)pair.First!, 0.01)
        );
        Assert.InRange(run["latencySeconds"], 5e-3, 5.4e-3);

        // The delay costs no air time: only its length is added to the run.
        Outcome plain = Tool.Run(
                $"run eglc --unpaced --seed 1 --frames 100 --json{Tool.Set($"{Steady} spaceTime.blockDelay=0")}"
            )
            .Expect(0);
        Assert.Equal(5.1e-3, run["signalSeconds"] - plain["signalSeconds"], 0.15e-3);
    }

    [Fact]
    public void ALiveLinkCountsTheSearchesThatItBounds() =>
        Assert.InRange(
            Tool.Run(
                "run eglc --unpaced --seed 1 --frames 20 "
                    + $"--json{Tool.Set($"{Steady} channel.pathGains=1,1,1,1 modulation.order=16 channel.snrDb=60")}"
            )["searchesBounded"],
            1000,
            1e4
        );

    [Theory]
    [InlineData("symbol")]
    [InlineData("waveform")]
    [Trait("Category", "Slow")]
    public void ABlockDelayAboveTheCoherenceTimeIsWorthSeveralDecibels(string fidelity)
    {
        double Ber(double snrDb, string delay) =>
            Point(
                $"eglc --fidelity {fidelity} --snr {snrDb} --max-frames 8000",
                $"code.k=2048 spaceTime.blockDelay={delay}",
                "ber"
            );
        Assert.InRange(Ber(23, "200us"), 0, Ber(26, "0"));
    }

    [Fact]
    public void AReplicatedWordOutlivesTheLossOfEitherBlock()
    {
        string blocked =
            $"{Steady} spaceTime.blockDelay=2ms channel.blockage.period=10ms channel.blockage.duration=1ms";
        double Fer(string kind) =>
            Tool.Run($"run eglc --unpaced --seed 1 --frames 600 --json{Tool.Set($"{blocked} spaceTime.kind={kind}")}")[
                "fer"
            ];
        Assert.InRange(Fer("eglc"), 0.17, 0.26);
        Assert.InRange(Fer("alamouti"), 0, 0.05);
    }

    [Theory]
    [InlineData(2, 2, 22)]
    [InlineData(2, 4, 14)]
    [InlineData(4, 2, 32)]
    [InlineData(4, 4, 22)]
    [Trait("Category", "Slow")]
    public void EglcBeatsEveryBaselineAtTheSameRate(int bitsPerUse, int apertures, double snrDb)
    {
        double Fer(string kind, int bits, string combining = "ml") =>
            Point(
                $"eglc --snr {snrDb} --max-frames 100000",
                $"channel.memory=independent spaceTime.apertures={apertures} spaceTime.kind={kind} "
                    + $"modulation.order={1 << bits} spaceTime.combining={combining}",
                "fer"
            );
        double eglc = Fer("eglc", bitsPerUse / 2);
        double repetition = Fer("repetition", 2 * bitsPerUse);
        Assert.All(
            [
                Fer("glc", bitsPerUse / 2),
                Fer("replicated-glc", bitsPerUse),
                repetition,
                Fer("alamouti", 2 * bitsPerUse),
            ],
            fer => Assert.InRange(fer, eglc, 1)
        );
        Assert.InRange(
            Fer("repetition", 2 * bitsPerUse, "equal-gain"),
            repetition,
            Fer("repetition", 2 * bitsPerUse, "best-block")
        );
    }

    // Unit gains: repetition sees 4 x 2 copies of each symbol, and Alamouti 2 x 2 x 2, or half of either from one
    // block.
    [Theory]
    [InlineData("repetition", "ml", 16)]
    [InlineData("repetition", "equal-gain", 16)]
    [InlineData("repetition", "best-block", 8)]
    [InlineData("alamouti", "equal-gain", 8)]
    [InlineData("alamouti", "best-block", 4)]
    public void CombiningFollowsTheClosedForm(string kind, string combining, int gain) =>
        Plain.Near(
            Plain.Q(Math.Sqrt(gain * 0.25)),
            Point(
                "eglc --snr -6.0206 --max-frames 100000",
                $"{Steady} channel.pathGains=1,1,1,1 spaceTime.kind={kind} spaceTime.combining={combining}",
                "ber"
            ),
            0.05
        );

    [Fact]
    public void CorrelatedPathsAndABoresightErrorCostDiversity()
    {
        static double Fer(string settings) =>
            Point("eglc --snr 20 --max-frames 200000", $"channel.memory=independent {settings}", "fer");
        Assert.InRange(Fer("channel.pathCorrelation=0.8") / Fer(""), 5, 100);
        Assert.InRange(Fer("channel.pointing.boresight=4m") / Fer(""), 1.1, 10);
    }

    [Fact]
    public void MultistageDecodingBeatsIndependentCodesAndMoreAperturesHelp()
    {
        static double Fer(string settings) =>
            Point("ppm-polar-mimo --snr -6.5 --max-frames 500", $"channel.memory=independent {settings}", "fer");
        double joint = Fer("code.n=256");
        Assert.InRange(joint, 0.01, Fer("code.n=1024 spaceTime.kind=multiplexing") / 2);
        Assert.InRange(Fer("code.n=256 spaceTime.apertures=4"), 0, joint / 4);
        Assert.InRange(Fer("code.n=256 code.construction=monte-carlo code.trials=4000"), joint / 4, joint * 1.5);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void TwoLasersCanBeCalibrated() =>
        Assert.Equal(35, Tool.Run("calibrate eglc --json --out", _scratch["c.json"]).Expect(0)["snrDb"], 3.0);

    [Theory]
    [InlineData("eglc", "spaceTime.apertures=1", "2 or more")]
    [InlineData("eglc", "modulation.order=32", "up to 16")]
    [InlineData("eglc", "spaceTime.combining=best-block", "repetition or alamouti")]
    [InlineData("eglc", "channel.pathGains=1,1", "4 gains")]
    [InlineData("eglc", "spaceTime.blockDelay=100s", "up to")]
    [InlineData("eglc", "spaceTime.lasers=1", "Allowed: 2")]
    [InlineData("eglc", "channel.fading=rayleigh", "an optical law")]
    [InlineData("ook-polar", "spaceTime.kind=eglc", "need pam or ppm")]
    [InlineData("ofdm-aco", "spaceTime.apertures=2", "need pam or ppm")]
    [InlineData("stecc-golay", "channel.fading=rayleigh", "symbol fidelity")]
    [InlineData("stecc-golay", "spaceTime.receiver=ml", "too long")]
    [InlineData("ppm-polar-mimo", "code.construction=ga", "pw, stpo")]
    [InlineData("ook-polar", "code.kind=turbo code.k=100 code.n=400", "112 to 312")]
    [Trait("Category", "Slow")]
    public void WhatASchemeCannotUseIsRefused(string profile, string settings, string reason) =>
        Assert.Contains(
            reason,
            Tool.Run($"run {profile}{Tool.Set(settings)}").Expect(2).Error,
            StringComparison.Ordinal
        );

    public void Dispose() => _scratch.Dispose();

    private static double Point(string sweep, string settings, string field) =>
        (double)ReferenceCurveTests.Point($"{sweep} --errors 1e9{Tool.Set(settings)}")[field]!;
}
