using FsoLink.Optics;
using FsoLink.Optics.Fading;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace FsoLink.Tests.Optics;

public sealed class AtmosphereTests
{
    private static readonly PointingGeometry GoldenCodeTable = new(
        BeamRadiusMetres: 2.5,
        ApertureRadiusMetres: 0.1,
        JitterMetres: 0.3,
        BoresightMetres: 0
    );

    // The first row's last figure is the integral of the Bessel form of the density, in 25-digit arithmetic.
    [Theory]
    [InlineData(0.16, 14.1109, 12.5379, 0.1563, 1.285e-2, 3.487e-5, 3.748e-9)]
    [InlineData(0.36, 7.3878, 5.8644, 0.3290, 2.963e-2, 9.168e-4, 7.220e-6)]
    [InlineData(2.2, 4.0021, 1.6276, 1.0178, 8.930e-2, 2.211e-2, 4.184e-3)]
    [InlineData(3.5, 4.2257, 1.3622, 1.1445, 9.952e-2, 2.903e-2, 6.937e-3)]
    [InlineData(9.0, 5.4850, 1.1156, 1.2421, 1.096e-1, 3.742e-2, 1.119e-2)]
    public void GammaGammaGivesTheReferenceTable(
        double rytovVariance,
        double alpha,
        double beta,
        double scintillation,
        double ber10,
        double ber20,
        double ber30
    )
    {
        Assert.Equal(alpha, Turbulence.Alpha(rytovVariance), 1e-4);
        Assert.Equal(beta, Turbulence.Beta(rytovVariance), 1e-4);
        IntensityLaw law = IntensityLaw.GammaGamma(Turbulence.Alpha(rytovVariance), Turbulence.Beta(rytovVariance));
        Assert.Equal(scintillation, law.ScintillationIndex, 1e-4);

        // These integrate over the very table that the simulator draws from, down to rates that no test could count.
        Assert.Equal(1, Expectation(law, h => h), 1e-4);
        Assert.Equal(scintillation, Expectation(law, h => h * h) - 1, 5e-4);
        Assert.All([(10, ber10), (100, ber20), (1000, ber30)], point =>
            Plain.Near(point.Item2, Expectation(law, h => Plain.Q(h * Math.Sqrt(point.Item1))), 0.002)
        );
    }

    [Theory]
    [InlineData(1e-6)]
    [InlineData(1000)]
    public void GammaGammaKeepsItsMomentsAtTheEndsOfItsRange(double rytovVariance)
    {
        IntensityLaw law = IntensityLaw.GammaGamma(Turbulence.Alpha(rytovVariance), Turbulence.Beta(rytovVariance));
        Plain.Near(law.ScintillationIndex, Expectation(law, h => (h - 1) * (h - 1)), 0.002);
    }

    [Fact]
    [Trait(Plain.Category, Plain.Kernel)]
    public void DrawsFollowTheirLaws()
    {
        var random = new Random(1);
        double[] products =
        [
            .. Enumerable.Range(0, 100_000).Select(_ => Gamma.Sample(random, 4, 4) * Gamma.Sample(random, 1.5, 1.5)),
        ];
        (IntensityLaw Law, Func<double, double> Cdf)[] laws =
        [
            (IntensityLaw.Exponential(), h => 1 - Math.Exp(-h)),
            (IntensityLaw.LogNormal(0.5), h => LogNormal.CDF(-0.25, Math.Sqrt(0.5), h)),
            (IntensityLaw.GammaGamma(4, 1.5), h => products.Count(product => product < h) / 100_000.0),
        ];
        foreach ((IntensityLaw law, Func<double, double> cdf) in laws)
        {
            float[] fades = Draw(new FadingModel(law, null, null, 1), 100_000);
            Assert.All([0.05, 0.3, 1, 3], h => Assert.Equal(cdf(h), fades.Count(fade => fade < h) / 100_000.0, 0.008));
        }
    }

    [Theory]
    [InlineData(5)]
    [InlineData(100)]
    [Trait(Plain.Category, Plain.Kernel)]
    public void CorrelationFallsWithTheFiveThirdsPower(int coherenceSteps)
    {
        double[] logs =
        [
            .. Draw(
                    new FadingModel(IntensityLaw.LogNormal(0.05), null, new CoherenceFilter(coherenceSteps), 1),
                    8000 * coherenceSteps
                )
                .Select(fade => Math.Log(fade)),
        ];
        Plain.Near(0.05, logs.Variance(), 0.06);
        foreach (double lagOverTau in new[] { 0.2, 0.6, 1, 2 })
        {
            int lag = (int)(lagOverTau * coherenceSteps);
            Assert.Equal(
                Math.Exp(-Math.Pow(lagOverTau, 5.0 / 3)),
                Correlation.Pearson(logs[..^lag], logs[lag..]),
                0.035
            );
        }
    }

    [Fact]
    public void RytovVarianceAndPointingGiveTheGoldenCodePapersTable()
    {
        Assert.Equal(1.90316, Turbulence.RytovVariance(5e-15, 5000, 1550e-9), 1e-5);
        Assert.Equal(0.00319464, GoldenCodeTable.CentredFraction, 1e-8);
        Assert.Equal(2.502096, GoldenCodeTable.EquivalentBeamRadiusMetres, 1e-6);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1.5)]
    public void PointingErrorHasUnitMeanAndTheClosedFormSpread(double boresightMetres)
    {
        PointingGeometry geometry = GoldenCodeTable with { JitterMetres = 0.8, BoresightMetres = boresightMetres };
        float[] fades = Draw(new FadingModel(null, geometry, null, 1), 200_000);
        Assert.Equal(1, fades.Mean(), 0.006);
        Plain.Near(geometry.ScintillationIndex, fades.Variance(), 0.02);
    }

    [Fact]
    public void IndependentFadesAreHeldForASymbol()
    {
        float[] fades = Draw(new FadingModel(IntensityLaw.Exponential(), null, null, 4), 400);
        Assert.All(fades.Chunk(4), symbol => Assert.Single(symbol.Distinct()));
        Assert.Equal(100, fades.Distinct().Count());
    }

    private static float[] Draw(FadingModel model, int count)
    {
        var fades = new float[count];
        model.Create(seed: 1).Fill(fades);
        return fades;
    }

    private static double Expectation(IntensityLaw law, Func<double, double> function)
    {
        float[] sigmas = [.. Enumerable.Range(-7000, 14001).Select(step => step / 1000f)];
        float[] fades = [.. sigmas];
        law.Map(fades);
        return sigmas.Zip(fades, (z, h) => Normal.PDF(0, 1, z) * function(h)).Sum() / 1000;
    }
}
