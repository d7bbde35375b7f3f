using System.Text.Json.Nodes;
using FsoLink.Tests.Experiments;

namespace FsoLink.Tests.Modem;

public sealed class OfdmLinkTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [Theory]
    [InlineData("ofdm-biased", 0.25, 2)]
    [InlineData("ofdm-biased", 0.25, 16)]
    [InlineData("ofdm-unclipped", 0.7071, 4)]
    [InlineData("ofdm-aco", 1.2533, 64)]
    public void UncodedErrorRatesAreTheClosedForms(string profile, double gain, int order)
    {
        const double Argument = 2.4;
        double bits = Math.Log2(order);
        double esN0 = Argument * Argument * (order == 2 ? 0.5 : (order - 1) / 3.0);
        double ber = Plain.Q(Argument) * (order == 2 ? 1 : 4 / bits * (1 - 1 / Math.Sqrt(order)));
        JsonNode point = ReferenceCurveTests.Point(
            $"{profile} --snr {10 * Math.Log10(esN0 / (gain * gain))} --errors 1e9 --max-frames "
                + $"600{Tool.Set($"code.kind=none code.k=3600 channel.fading=none modulation.order={order}")}"
        );
        Plain.Near(ber, (double)point["ber"]!, 0.04);
        Assert.Equal(10 * Math.Log10(esN0 / bits), (double)point["ebn0Db"]!, 0.01);
    }

    [Theory]
    [InlineData("ofdm-biased", "modulation.order=256 channel.snrDb=44 channel.fading=none frontEnd.clockOffsetPpm=100")]
    [InlineData("ofdm-biased", "modulation.order=32 modulation.llr=max-log modulation.fft=64 channel.snrDb=42")]
    [InlineData("ofdm-biased", "modulation.fft=4096 frontEnd.clockOffsetPpm=-100 channel.fading=none")]
    [InlineData(
        "ofdm-clipped",
        "frontEnd.receiveScale=-1e-6 frontEnd.adcBits=0 frontEnd.acCoupling=20kHz frontEnd.laserBandwidth=4MHz"
    )]
    [InlineData("ofdm-clipped", "code.kind=polar code.construction=ga interleaver.degree=4 interleaver.span=30ms")]
    [InlineData(
        "ofdm-clipped",
        "modulation.order=2 modulation.suffix=0 modulation.edge=0 frontEnd.sampleRate=1.25MS/s"
    )]
    [InlineData("ofdm-unclipped", "modulation.bands=4")]
    [InlineData("ofdm-unclipped", "modulation.sideband=double modulation.bias=2")]
    [InlineData("ofdm-biased", "modulation.order=64 channel.snrDb=45 code.prime=7")]
    [InlineData("ofdm-aco", "modulation.order=16 channel.snrDb=30 modulation.carrier=1")]
    [InlineData("ook-polar", "code.kind=ldpc code.prime=11 code.decoder=sum-product")]
    [Trait("Category", "Slow")]
    public void SettingsAloneGiveAWorkingLink(string profile, string settings) =>
        Tool.Run($"run {profile} --unpaced --seed 1 --frames 40 --require fer==0{Tool.Set(settings)}").Expect(0);

    [Fact]
    public void ACarrierThatIsTooLowPutsTheSignalInItsOwnBeat() =>
        Assert.InRange(
            Tool.Run("run ofdm-unclipped --unpaced --seed 1 --frames 40 --json --set modulation.carrier=0.6")[
                "evmPercent"
            ],
            50,
            80
        );

    [Fact]
    public void TheReportedFiguresAreTheClosedForms()
    {
        Outcome clipped = Tool.Run("run ofdm-clipped --unpaced --seed 1 --frames 100 --json --set modulation.edge=0")
            .Expect(0);
        Assert.Equal(Plain.Q(1), clipped["driveClippedFraction"], 0.003);
        Assert.InRange(clipped["paprDb"], 9.5, 11);

        // Es/N0 is g^2 SNR, less the laser's response at each subcarrier.
        Outcome biased = Tool.Run(
                "run ofdm-biased --unpaced --seed 1 --frames 600 "
                    + $"--json{Tool.Set("channel.fading=none modulation.carrier=0.6 frontEnd.laserBandwidth=1MHz")}"
            )
            .Expect(0);
        double[] snrDb = [.. biased.Json["subcarrierSnrDb"]!.AsArray().Select(value => (double)value!)];
        double pole = 0.544;
        double expectedEvm = 0;
        for (int index = 0; index < 64; index++)
        {
            double expected =
                34
                - 12.04
                + 10
                    * Math.Log10(
                        (1 - pole)
                            * (1 - pole)
                            / (1 + pole * pole - 2 * pole * Math.Cos(2 * Math.PI * (6 + index) / 256))
                    );
            Assert.Equal(expected, snrDb[index], 0.6);
            expectedEvm += Math.Pow(10, expected / 10) / 64;
        }

        Plain.Near(100 / Math.Sqrt(expectedEvm), biased["evmPercent"], 0.04);
    }

    [Theory]
    [InlineData("calibrate")]
    [InlineData("run")]
    [Trait("Category", "Slow")]
    public void LoadingRaisesTheRateThroughASlowLaser(string source)
    {
        // The band is 2.5 MHz wide, and the laser's a third of that.
        string bench =
            "ofdm-biased"
            + Tool.Set(
                "channel.fading=none modulation.carrier=0.55 frontEnd.laserBandwidth=833kHz channel.snrDb=24 "
                    + "frame.codewords=4"
            );
        string measured = _scratch.Write(
            "m.json",
            source == "run" ? Tool.Run($"run {bench} --unpaced --seed 1 --frames 100 --json").Expect(0).Output : ""
        );
        string config = source == "run" ? "" : $"--config {measured}";
        _ = source == "run" ? null : Tool.Run($"calibrate {bench} --force --out", measured).Expect(0);
        double Goodput(string more) =>
            Tool.Run($"run {bench} {config} --unpaced --seed 2 --frames 60 --json {more}")["goodputBitsPerSecond"];
        double loaded = Goodput($"--set modulation.loading={measured} --record {_scratch["r"]}");
        Assert.InRange(loaded / new[] { 4, 8, 16 }.Max(order => Goodput($"--set modulation.order={order}")), 1.1, 1.5);

        // Four codewords in a frame all share the weak subcarriers.
        Assert.InRange(Goodput("--set modulation.order=16 --set channel.snrDb=30"), 4e6, 5e6);

        File.Delete(measured);
        Assert.Equal(60, Tool.Run("replay --json", _scratch["r"]).Expect(0)["framesReceived"]);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void TheBlockInterleaverBreaksUpFadesThatOutlastACodeword()
    {
        double Ber(string fidelity, int degree) =>
            (double)
                ReferenceCurveTests.Point(
                    $"ofdm-unclipped --snr 15.5 --fidelity {fidelity} --errors 1e6 --max-frames "
                        + $"{(fidelity == "symbol" ? 3200 : 3200 / degree)}{Tool.Set($"channel.rytovVariance=0.6 interleaver.degree={degree}")}"
                )["ber"]!;
        Assert.All(["symbol", "waveform"], fidelity => Assert.InRange(Ber(fidelity, 32), 0, Ber(fidelity, 1) / 5));
    }

    public void Dispose() => _scratch.Dispose();
}
