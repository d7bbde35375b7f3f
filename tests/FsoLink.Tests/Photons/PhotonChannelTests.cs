using System.Text.Json.Nodes;
using FsoLink.Experiments;
using FsoLink.Optics;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Channels.Photons;
using MathNet.Numerics.Distributions;

namespace FsoLink.Tests.Photons;

public sealed class PhotonChannelTests
{
    [Fact]
    public void CountsFollowPoissonsLaw()
    {
        float[] counts = Detect(new PhotonCounterModel(0.5, 0.3, 0, 0), [.. Enumerable.Repeat(2f, 200_000)]);
        Assert.All(Enumerable.Range(0, 6), count =>
            Assert.Equal(Poisson.PMF(1.3, count), counts.Count(value => value == count) / 200_000.0, 0.004)
        );
    }

    [Fact]
    public void DeadTimeLeavesTheRateOfACounterThatIsNotParalysed()
    {
        float[] counts = Detect(new PhotonCounterModel(0, 0.8, DeadSamples: 2.5, 0), new float[200_000]);
        Plain.Near(0.8 / (1 + 0.8 * 2.5), counts.Average(), 0.01);
    }

    [Fact]
    public void JitterSpreadsAPulseAndLosesNothing()
    {
        var model = new PhotonCounterModel(100_000, 0, 0, JitterSamples: 2);
        float[] counts = Detect(model, [1, .. new float[30]]);
        double Moment(int power) =>
            counts.Select((count, sample) => count * Math.Pow(sample - model.LatencySamples, power)).Sum()
            / counts.Sum();
        Plain.Near(100_000, counts.Sum(), 0.01);
        Assert.Equal(0, Moment(1), 0.03);

        // The pulse's own width and the samples' each add a twelfth.
        Plain.Near(4 + 2.0 / 12, Moment(2), 0.02);
    }

    [Fact]
    public void TheCountsDoNotDependOnTheBlocks()
    {
        var model = new PhotonCounterModel(1, 0.1, 0.7, 0.6);
        float[] light = Plain.Gaussians(new Random(1), 5000);
        var counter = new PhotonCounter(model, seed: 1);
        float[][] pieces = [.. light.Chunk(37)];
        Array.ForEach(pieces, piece => counter.Detect(piece));
        Assert.Equal(Detect(model, light), pieces.SelectMany(piece => piece));
    }

    [Theory]
    [InlineData(4, 1, 0.5)]
    [InlineData(16, 0.7, 0.001)]
    [InlineData(16, 9, 10)]
    public void TheCapacityIsThatOfDrawnSymbols(int order, double signal, double background)
    {
        float[] nats = PlainPhotons.SoftValues(new Random(1), new byte[20_000], order, signal, background);
        double doubt = nats.Chunk(order).Average(slots => Math.Log2(slots.Sum(slot => Math.Exp(slot - slots[0]))));
        Assert.Equal(Math.Log2(order) - doubt, PpmCapacity.BitsPerSymbol(order, signal, background), 0.04);
    }

    [Fact]
    public void TheCapacityHasItsKnownValues()
    {
        Assert.Equal(1.80, PpmCapacity.LeastSignalPhotons(64, bitsPerSymbol: 3, 0.2), 0.005);
        Assert.Equal(Math.Log(2), PpmCapacity.LeastSignalPhotons(64, bitsPerSymbol: 3, 0), 1e-5);
        Assert.Equal(6 * (1 - Math.Exp(-1)), PpmCapacity.BitsPerSymbol(64, 1, 1e-9), 1e-4);
    }

    [Fact]
    public void TheBudgetCountsPhotonsFromPowerAndDistance()
    {
        const string Moon =
            "budget.range=384400km budget.divergence=1e-5 budget.power=0.5W budget.opticsLossDb=3 "
            + "channel.pointing.apertureRadius=40cm modulation.order=16 modulation.slotTime=1ns";

        // A small aperture takes 2 (a / w)^2 of a Gaussian beam, and a photon at 1550 nm is 1.2816e-19 J.
        double expected = 0.5 * 2 * Math.Pow(0.4 / 3844, 2) * Math.Pow(10, -0.3) / 1.2816e-19 * 0.5 * 20e-9;
        Outcome budget = Tool.Run($"budget ccsds-hpe --json{Tool.Set(Moon)}").Expect(0);
        Plain.Near(expected, budget["signalPhotons"], 1e-3);
        Assert.Equal("", budget.Error);

        var link = new LinkParts(
            LinkProfile.Load("ccsds-hpe").With([.. Moon.Split(' '), "channel.snrFromBudget=true"])
        );
        Plain.Near(expected, link.Profile.Get(PhotonKeys.Signal), 1e-3);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void TheThresholdLiesJustAboveCapacity()
    {
        JsonNode points = Tool.Run("sweep ccsds-hpe --photons 1.8,2.15 --errors 40 --max-frames 304 --json")
            .Expect(0)
            .Json["points"]!;
        Assert.InRange((double)points[0]!["fer"]!, 0.95, 1);
        Assert.InRange((double)points[1]!["fer"]!, 0, 0.02);
        Assert.Equal(3 / 1.8, (double)points[0]!["capacityBitsPerPhoton"]!, 0.005);
        Assert.Equal(7526 / 2520.0 / 2.15, (double)points[1]!["bitsPerPhoton"]!, 1e-9);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void TheBlindReceiverIsWithinThreeTenthsOfADecibel()
    {
        // 2.2 is 0.3 dB above 2.05, where the receiver that knows everything loses 2%.
        Outcome sweep = Tool.Run(
            "sweep ccsds-hpe --photons 2.2 --fidelity waveform --max-frames 64 --json --set frontEnd.clockOffsetPpm=-50"
        );
        Assert.InRange((double)sweep.Expect(0).Json["points"]![0]!["fer"]!, 0, 0.02);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void AnInterleaverRidesOutFadesAndTheLibraryCountsAsTheToolDoes()
    {
        const string Fades = "modulation.order=4 channel.fading=lognormal channel.coherenceTime=50ms code.iterations=8";
        long Errors(string settings) =>
            Sweep
                .Run(
                    LinkProfile.Load("ccsds-hpe").With(settings.Split(' ')),
                    new SweepOptions
                    {
                        Points = [2],
                        Axis = SweepAxis.Photons,
                        MaxFrames = 32,
                    }
                )[0]
                .FrameErrors;

        Outcome sweep = Tool.Run($"sweep ccsds-hpe --photons 2 --max-frames 32 --json{Tool.Set(Fades)}").Expect(0);
        Assert.Equal(Errors(Fades), (long)sweep.Json["points"]![0]!["frameErrors"]!);
        Assert.InRange(Errors(Fades), 3, 20);
        Assert.Equal(0, Errors($"{Fades} interleaver.rows=60"));
    }

    private static float[] Detect(PhotonCounterModel model, float[] light)
    {
        float[] counts = [.. light];
        new PhotonCounter(model, seed: 1).Detect(counts);
        return counts;
    }
}
