using System.Text.Json.Nodes;
using FsoLink.Experiments;
using FsoLink.Runtime;

namespace FsoLink.Tests.Experiments;

public sealed class SweepTests
{
    [Theory]
    [InlineData(Fidelity.Symbol)]
    [InlineData(Fidelity.Waveform)]
    public void ASeedGivesTheSameCountsWithAnyThreadsAndAnyOtherPoints(Fidelity fidelity)
    {
        LinkProfile profile = LinkProfile.Load().With("interleaver.span=2ms");
        var options = new SweepOptions
        {
            Points = [5, 7],
            Fidelity = fidelity,
            FrameErrors = 200,
            MaxFrames = 9000,
            Seed = 5,
            Threads = 1,
        };
        IReadOnlyList<SweepPoint> alone = Sweep.Run(profile, options);
        Assert.Equal(alone, Sweep.Run(profile, options with { Threads = 5 }));
        Assert.Equal(alone[1], Sweep.Run(profile, options with { Threads = 2, Points = [7] })[0]);
        Assert.NotEqual(
            alone[1].BitErrors,
            Sweep.Run(profile, options with { Threads = 2, Points = [7], Seed = 6 })[0].BitErrors
        );
    }

    /// <summary>
    /// At one frame error in a hundred, the real receiver with 1 dB more must do better than the ideal one.
    /// </summary>
    [Theory]
    [InlineData("channel.fading=none", 2.6)]
    [InlineData("channel.rytovVariance=0.36", 15.2)]
    [InlineData("channel.rytovVariance=1 frontEnd.sampleRate=1.25MS/s", 22.4)]
    [InlineData("channel.rytovVariance=3.5", 34.5)]
    [Trait("Category", "Slow")]
    public void WaveformFidelityIsWithinOneDecibelOfSymbolFidelity(string settings, double snrDb)
    {
        double Fer(string fidelity, double db) =>
            (double)
                ReferenceCurveTests.Point(
                    $"--fidelity {fidelity} --snr {db} --errors 1500 --max-frames 150000{Tool.Set(settings)}"
                )["fer"]!;
        double ideal = Fer("symbol", snrDb);
        Assert.InRange(ideal, 0.007, 0.014);
        Assert.InRange(Fer("waveform", snrDb + 1), 0, ideal);
    }

    [Theory]
    [InlineData(0, 1000, 0, 0.003682)]
    [InlineData(5, 20, 0.086571, 0.491046)]
    [InlineData(10, 10, 0.691503, 1)]
    [InlineData(100, 100_000_000_000, 8.13640e-10, 1.216268e-9)]
    public void IndependentFramesGetClopperAndPearsonsInterval(long errors, long frames, double low, double high)
    {
        var estimate = new PointEstimate(burstFrames: 1);
        estimate.Add(new ErrorCounts(frames, errors, frames, errors));
        Plain.Near(low, estimate.Interval().Low, 1e-3);
        Plain.Near(high, estimate.Interval().High, 1e-3);
    }

    [Fact]
    public void IntervalsStayHonestWhenErrorsComeInBursts()
    {
        // Under a fade that outlasts a block, an uncoded block's error rate is an integral over the exponential law.
        LinkProfile profile = LinkProfile
            .Load()
            .With("code.kind=none", "code.k=128", "channel.fading=exponential", "channel.coherenceTime=10ms");
        double truth = MathNet.Numerics.Integrate.GaussLegendre(
            h => Math.Exp(-h) * (1 - Math.Pow(1 - Plain.Q(h * Math.Sqrt(1000)), 128)),
            0,
            0.5,
            256
        );
        SweepPoint[] runs =
        [
            .. Enumerable
                .Range(0, 60)
                .Select(seed =>
                    Sweep.Run(
                        profile,
                        new SweepOptions
                        {
                            Points = [30],
                            Seed = (ulong)seed,
                            Threads = 1,
                        }
                    )[0]
                ),
        ];
        Assert.InRange(runs.Count(point => point.FerLow < truth && truth < point.FerHigh), 52, 60);
        Assert.InRange(runs.Average(point => point.FerHigh / point.FerLow), 1, 8);
    }

    [Theory]
    [InlineData("6:1:9", new[] { 6.0, 7, 8, 9 })]
    [InlineData("2,2.5", new[] { 2, 2.5 })]
    [InlineData("0:0.1:0.3", new[] { 0, 0.1, 0.2, 0.3 })]
    [InlineData("1:-1:-1, 5dB", new[] { 1.0, 0, -1, 5 })]
    [InlineData("9:1:6", null)]
    [InlineData("1:0:2", null)]
    [InlineData("0:1e-9:1", null)]
    [InlineData("1,,2", null)]
    public void PointsAreListsOrRanges(string text, double[]? expected) =>
        Assert.Equal(expected, PointList.Parse(text));

    [Fact]
    public void ResultsAreSavedWholeAndNeverOverwrittenUnasked()
    {
        using var scratch = new Scratch();
        const string Command =
            "sweep bpsk-awgn --ebn0 -1,1 --max-frames 300 --errors 1000 --set code.k=256 --json --out";
        Outcome outcome = Tool.Run(Command, scratch["out"]).Expect(0);
        JsonNode point = outcome.Json["points"]![1]!;
        Assert.Equal((300, 300 * 256, 1.0), ((int)point["frames"]!, (int)point["bits"]!, (double)point["ebn0Db"]!));
        Assert.Equal(1 - 10 * Math.Log10(2), (double)point["snrDb"]!, 1e-9);
        Assert.Equal(outcome.Output.ReplaceLineEndings("\n"), File.ReadAllText(scratch["out/results.json"]));
        Assert.Contains(
            $",1,300,{point["frameErrors"]},",
            File.ReadAllLines(scratch["out/results.csv"])[2],
            StringComparison.Ordinal
        );
        Assert.Contains("--force", Tool.Run(Command, scratch["out"]).Expect(2).Error, StringComparison.Ordinal);
        Tool.Run(Command, scratch["out"], "--force").Expect(0);
    }
}
