using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Channels;

namespace FsoLink.Tests.Cli;

public sealed class BudgetTests
{
    [Fact]
    public void ThePapersTableGivesItsOwnFigures()
    {
        Outcome budget = Tool.Run("budget eglc --json --set budget.attenuationDbPerKm=33.96").Expect(0);
        Assert.Equal(1.90316, budget["rytovVariance"], 1e-5);
        Assert.Equal(0.20, budget["coherenceLengthMetres"], 0.005);
        Assert.Equal(169.8, budget["atmosphericLossDb"], 0.01);
        Assert.Equal(-10 * Math.Log10(0.00319464), budget["geometricLossDb"], 1e-4);
        Assert.Equal(10 * Math.Log10(1 + 4 * 0.09 / (2.502096 * 2.502096)), budget["pointingLossDb"], 1e-4);
        Assert.Equal(1, budget["outageProbability"], 1e-6);
    }

    [Fact]
    public void TheSnrFollowsFromPowerLossAndNoise()
    {
        // Fog of 400 m attenuates all wavelengths alike.
        Outcome budget = Tool.Run(
                "budget "
                    + $"--json{Tool.Set("channel.distance=500m channel.cn2=1e-14 budget.visibility=400m budget.power=1W")}"
            )
            .Expect(0);
        Assert.Equal(10 * Math.Log10(Math.Exp(3.91 / 0.4 * 0.5)), budget["atmosphericLossDb"], 1e-6);
        double amps = 0.9 * 0.00319464 * Math.Exp(-3.91 / 0.4 * 0.5) * Math.Pow(10, -0.3);
        Assert.Equal(10 * Math.Log10(amps * amps / ((25e-24 + 3.204e-19 * amps) * 1.25e6)), budget["snrDb"], 0.01);
    }

    [Theory]
    [InlineData("channel.pointing.boresight=0")]
    [InlineData("channel.pointing.boresight=2m channel.pointing.jitter=1m")]
    [InlineData("channel.fading=none channel.pointing.jitter=1m")]
    public void TheOutageIsWhatTheSimulatedAirGives(string settings)
    {
        double snrDb = Tool.Run($"budget eglc --json{Tool.Set(settings)}")["snrDb"];
        var fades = new float[400_000];
        new ChannelDesign(LinkProfile.Load("eglc").With(settings.Split(' '))).IndependentFading().Create(1).Fill(fades);
        Plain.Near(
            fades.Count(fade => fade < 0.1) / 4e5,
            Tool.Run($"budget eglc --json{Tool.Set($"{settings} budget.requiredSnrDb={snrDb - 20}")}")[
                "outageProbability"
            ],
            0.05
        );
    }

    [Fact]
    public void ALinkCanTakeItsSnrFromTheBudget()
    {
        string settings = Tool.Set(
            "channel.distance=2km channel.cn2=1e-17 budget.power=30uW channel.snrFromBudget=true"
        );
        double snrDb = Tool.Run($"budget --json{settings}")["snrDb"];
        Assert.InRange(snrDb, 10, 20);
        Assert.Equal(snrDb, Tool.Run($"run --unpaced --seed 1 --frames 300 --json{settings}")["snrDb"], 0.3);
        Assert.Contains("channel.distance", Tool.Run("budget").Expect(2).Error, StringComparison.Ordinal);
    }
}
