using System.Text.Json.Nodes;
using System.Xml.Linq;

namespace FsoLink.Tests.Runtime;

public sealed class CalibrationTests : IDisposable
{
    private const string Laser =
        "laser.driver=simulated laser.maxCurrent=80mA frontEnd.modulationCurrent=25mA "
        + "frontEnd.laserThreshold=17mA frontEnd.laserSaturation=60mA frontEnd.laserBias=40mA";

    private readonly Scratch _scratch = new();

    [Theory]
    [InlineData("frontEnd.laserBandwidth=400kHz", 400e3)]
    [InlineData("frontEnd.frequency=100MHz", null)]
    [Trait("Category", "Slow")]
    public void ItFindsTheSimulatedLasersKnownValues(string setting, double? bandwidth)
    {
        string bench = Tool.Set(
            $"{Laser} {setting} frontEnd.delay=20.06us frontEnd.clockOffsetPpm=0 frontEnd.receiveScale=0.2 "
                + "channel.snrDb=26"
        );
        Outcome found = Tool.Run($"calibrate --arm --json{bench} --out", _scratch["c.json"]).Expect(0);
        Assert.Equal(0.017, found["thresholdCurrent"], 0.0004);

        // The slope of x / (1 + (x / s)^4)^(1/4) is 1 dB down at x = 0.557 s.
        Assert.Equal(0.017 + 0.557 * 0.060, found["compressionCurrent"], 0.0015);
        Assert.Equal(100.3, found["delaySamples"], bandwidth is null ? 0.1 : 0.4);
        Assert.Equal(10 * Math.Log10(0.2 * 0.2 * 2) - 26, found["noiseFloorDbfs"], 0.15);
        Assert.Equal(bandwidth ?? 0, (double?)found.Json["bandwidth"] ?? 0, 30e3);

        // The best is the whole swing, just above threshold. Nothing tried may pass the limit.
        Assert.Equal(1, found["driveLevel"]);
        Assert.InRange(found["current"], 0.038, 0.050);
        Assert.All(found.Json["tried"]!.AsArray(), point =>
            Assert.InRange((double)point!["current"]! + 0.025 * (double)point["driveLevel"]!, 0, 0.080 + 1e-9)
        );
        Outcome run = Tool.Run(
                $"run --arm --unpaced --frames 200 --json --set channel.fading=none{bench} --config",
                _scratch["c.json"]
            )
            .Expect(0);
        Assert.Equal(found["snrDb"], run["snrDb"], 0.4);
    }

    [Fact]
    public void WithNoDriverItBacksTheDriveOffAClippingAdc()
    {
        Outcome found = Tool.Run(
                "calibrate "
                    + $"--json{Tool.Set("frontEnd.receiveScale=2 frontEnd.acCoupling=5kHz channel.snrDb=40")} --out",
                _scratch["c.json"]
            )
            .Expect(0);
        Assert.InRange(found["driveLevel"], 0.15, 0.39);
        Assert.Null(found.Json["current"]);
    }

    [Fact]
    public void ADarkBenchWritesNothing()
    {
        Assert.Contains(
            "did not come back",
            Tool.Run("calibrate --set frontEnd.laserThreshold=90mA --out", _scratch["c.json"]).Expect(1).Error,
            StringComparison.Ordinal
        );
        Assert.Empty(_scratch.Names);
    }

    [Theory]
    [InlineData("frontEnd.frequency=0")]
    [InlineData("frontEnd.frequency=50MHz")]
    [Trait("Category", "Slow")]
    public void EmulatedTurbulenceGivesTheSimulatedCurve(string setting)
    {
        JsonNode Point(string fidelity) =>
            Experiments.ReferenceCurveTests.Point(
                $"--fidelity {fidelity} --snr 9 --errors 1e6 --max-frames "
                    + $"20000{Tool.Set($"{setting} channel.snrDb=30 channel.rytovVariance=0.36")}"
            );
        JsonNode emulated = Point("hardware");
        Assert.Equal(9, (double)emulated["measuredSnrDb"]!, 0.4);
        Plain.Near((double)Point("symbol")["fer"]!, (double)emulated["fer"]!, 0.2);
    }

    [Fact]
    public void JUnitHoldsEachVerdictAsText()
    {
        Tool.Run("run --unpaced --seed 1 --frames 10 --require fer<1e-3 --require snrDb>99 --junit", _scratch["j.xml"])
            .Expect(1);
        XElement[] cases = [.. XDocument.Load(_scratch["j.xml"]).Descendants("testcase")];
        Assert.Equal(
            ["the bench runs", "fer<1e-3", "snrDb>99", "frames are received"],
            cases.Select(test => test.Attribute("name")!.Value)
        );
        Assert.Equal([false, false, true, false], cases.Select(test => test.Element("failure") is not null));
    }

    public void Dispose() => _scratch.Dispose();
}
