using FsoLink.Dsp;
using FsoLink.Hardware.FrontEnds.Simulated;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.FrontEnds.Simulated;
using MathNet.Numerics.Statistics;

namespace FsoLink.Tests.Hardware;

[Trait(Plain.Category, Plain.Kernel)]
public sealed class SimulatedBenchTests
{
    private const string Ideal =
        "channel.fading=none channel.snrDb=300 frontEnd.dacBits=0 frontEnd.adcBits=0 frontEnd.delay=0 "
        + "frontEnd.clockOffsetPpm=0 frontEnd.receiveScale=0.1";

    [Theory]
    [InlineData("", -1, 0)]
    [InlineData("", 1, 2)]
    [InlineData("", 5, 2.25)]
    [InlineData("frontEnd.extinctionRatioDb=10", -1, 2 / 11.0)]
    [InlineData("frontEnd.extinctionRatioDb=10", 1, 20 / 11.0)]
    [InlineData("frontEnd.laserThreshold=20mA", -0.5, 0)]
    [InlineData("frontEnd.laserThreshold=20mA", 0, 10 / 15.0)]
    [InlineData("frontEnd.laserSaturation=40mA", 0, 1.171319)]
    [InlineData("frontEnd.dacBits=2", 0.7, 2.25)]
    [InlineData("frontEnd.adcBits=4", 0.2, 10 / 7.0)]
    [InlineData("frontEnd.dcOffset=0.95", 1, 10)]
    [InlineData("frontEnd.acCoupling=50kHz", 1, 0)]
    public void ASteadyDriveGivesTheIntensityOfTheStaticCurve(string settings, float drive, double intensity) =>
        Assert.Equal(intensity, 10 * Pass(settings, [.. Enumerable.Repeat(drive, 2000)])[^1], 1e-4);

    [Theory]
    [InlineData(0, -1, 0.02)]
    [InlineData(0, 1, 0.02)]
    [InlineData(0.75, -1, 0.005)]
    [InlineData(0.75, 1, 0.035)]
    public void NoisePerSampleFollowsTheSnrAndTheLight(double shotFraction, float drive, double variance) =>
        Plain.Near(
            variance,
            100
                * Pass(
                    $"channel.snrDb=20 frontEnd.shotNoiseFraction={shotFraction}",
                    [.. Enumerable.Repeat(drive, 100_000)]
                )[20..]
                    .Variance(),
            0.02
        );

    [Fact]
    public void AStepArrivesAfterTheDelayAndRisesWithTheLasersTimeConstant()
    {
        float[] received = Pass(
            "frontEnd.delay=100us frontEnd.laserBandwidth=7957.75Hz",
            [.. Enumerable.Repeat(1f, 2000)]
        );
        Assert.Equal(0, received[..499].Max(), 1e-6);
        Assert.Equal(0.2 * (1 - Math.Exp(-1)), received[599], 1e-4);
    }

    [Fact]
    public void TheBeamIsBlockedAtTheEndOfEachPeriod()
    {
        float[] received = Pass(
            "channel.blockage.period=100us channel.blockage.duration=20us",
            [.. Enumerable.Repeat(1f, 2000)]
        );
        Assert.Equal(
            Enumerable.Range(0, received.Length).Select(i => i % 500 < 400),
            received.Select(sample => sample > 0.1)
        );
    }

    [Fact]
    public void ASeedGivesTheSameSamplesInAnyBlockSize()
    {
        const string Everything =
            "channel.fading=gamma-gamma channel.snrDb=10 channel.pointing.jitter=0.3 "
            + "frontEnd.clockOffsetPpm=-80 frontEnd.delay=3.3us frontEnd.laserBandwidth=1MHz";
        float[] drive = Plain.Gaussians(new Random(1), 20_000);
        Assert.Equal(Pass(Everything, drive, 4096), Pass(Everything, drive, 37));
    }

    private static float[] Pass(string settings, float[] drive, int blockSamples = 1000)
    {
        var link = new LinkParts(
            LinkProfile.Load().With($"{Ideal} {settings}".Split(' ', StringSplitOptions.RemoveEmptyEntries))
        );
        var bench = new SimulatedBench(BenchDesign.Model(link), blockSamples, seed: 1);
        SampleBlock input = new(SampleLayout.SingleReal, blockSamples);
        SampleBlock output = new(SampleLayout.SingleReal, bench.ReceiveCapacity);
        var received = new List<float>();
        foreach (float[] chunk in drive.Chunk(blockSamples))
        {
            input.Length = chunk.Length;
            chunk.Select(sample => 0.8f * sample).ToArray().CopyTo(input.Plane(0));
            bench.Process(input, output);
            received.AddRange(output.Real(0));
        }

        return [.. received];
    }
}
