using System.Globalization;
using System.Text.Json.Nodes;
using System.Xml.Linq;

namespace FsoLink.Tests.Experiments;

/// <summary>A sweep's axes, plots and verdicts.</summary>
public sealed class SweepOutputTests : IDisposable
{
    private const string White = "fill:rgb(255,255,255)";

    private readonly Scratch _scratch = new();

    [Fact]
    public void ReceivedPowerBecomesAnSnrThroughThermalAndShotNoise()
    {
        string settings = Tool.Set("budget.responsivity=0.5 budget.noiseDensity=1e-13 frontEnd.sampleRate=4MS/s");
        Outcome outcome = Tool.Run($"sweep --dbm -40 --max-frames 1 --json{settings}").Expect(0);

        // 100 nW give 50 nA, and 2 million symbols a second take 1 MHz.
        double snr = 50e-9 * 50e-9 / ((1e-26 + 2 * 1.602e-19 * 50e-9) * 1e6);
        Assert.Equal(10 * Math.Log10(snr), (double)outcome.Json["points"]![0]!["snrDb"]!, 0.001);
        Assert.Equal(
            (-40, "dbm"),
            ((double)outcome.Json["points"]![0]!["receivedDbm"]!, (string)outcome.Json["axis"]!)
        );
        Assert.Equal("", outcome.Error);
    }

    [Fact]
    public void ChargingWholeSymbolsCostsOokThreeDecibels()
    {
        double SnrDb(string energy) =>
            (double)ReferenceCurveTests.Point($"--ebn0 5 --max-frames 1 --set channel.bitEnergy={energy}")["snrDb"]!;

        Assert.Equal(3.0103, SnrDb("signal") - SnrDb("symbol"), 1e-4);
    }

    [Fact]
    public void APlainSweepDrawsItsPlotWithPointsThatHadNoErrorsBelowTheRest()
    {
        Tool.Run("sweep bpsk-awgn --ebn0 1,2,3,6 --max-frames 2000 --out", _scratch["out"]).Expect(0);
        XElement plot = XDocument.Load(_scratch["out/plot.svg"]).Root!;

        // Heights count downwards. Open triangles in a curve's colour are its bounds, and circles are its frame rates.
        static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
        XElement bound = plot.Descendants()
            .First(shape =>
                shape.Name.LocalName == "polygon"
                && shape.Attribute("style")!.Value.StartsWith(White, StringComparison.Ordinal)
            );
        double boundHeight = Number(bound.Attribute("points")!.Value.Split(' ', ',')[1]);
        XElement[] measured = [.. plot.Descendants().Where(shape => shape.Name.LocalName == "ellipse").Take(3)];
        Assert.Equal(3, measured.Length);
        Assert.All(measured, circle => Assert.InRange(Number(circle.Attribute("cy")!.Value), 0, boundHeight));
        Assert.Contains("No errors", plot.Value, StringComparison.Ordinal);
    }

    // A tenth of the light costs exactly 20 dB, to the code and to its limit alike.
    [Fact]
    [Trait("Category", "Slow")]
    public void EachClaimGetsOneOfThreeVerdictsBesideTheGapBetweenLimits()
    {
        string file = _scratch.Write(
            "e.json",
            """
            { "target": 0.03, "errors": 30, "points": "-2:1:30", "information": true,
              "set": { "code.n": 128, "code.construction": "pw", "channel.fading": "none" },
              "curves": [{ "name": "a" }, { "name": "b", "set": { "channel.pathGains": "0.1" } }],
              "gaps": [{ "of": "a", "over": "b", "claimedDb": 20, "unstated": "its axis" },
                       { "of": "a", "over": "b", "claimedDb": 10, "unstated": "its axis" },
                       { "of": "a", "over": "b", "claimedDb": 1 }] }
            """
        );
        JsonArray gaps = Tool.Run("sweep --json", file).Expect(0).Json["gaps"]!.AsArray();

        Assert.Equal(["reproduced", "undecidable", "contradicted"], gaps.Select(gap => (string)gap!["verdict"]!));
        Assert.Equal(20, (double)gaps[0]!["limitGainDb"]!, 0.03);
    }

    public void Dispose() => _scratch.Dispose();
}
