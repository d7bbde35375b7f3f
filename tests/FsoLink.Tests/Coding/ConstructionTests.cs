using FsoLink.Coding.Polar.Construction;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace FsoLink.Tests.Coding;

public sealed class ConstructionTests
{
    // Cao et al., Table 6. So one pair of bases serves every length.
    [Theory]
    [InlineData(1.1787, 1.2207, 1, 1.1787)]
    [InlineData(1.1787, 1.1939, 1.1507, 1.1787)]
    [InlineData(1.1845, 1.1902, 1.1676, 1.1765)]
    [InlineData(1.1885, 1.1902, 1.1701, 1.1752)]
    [InlineData(1.1888, 1.1895, 1.1721, 1.1735)]
    [InlineData(1.1890, 1.1893, 1.1725, 1.1729)]
    public void StposBasesLieInThePapersIntervalsForEachLength(double from, double to, double highFrom, double highTo)
    {
        Assert.InRange(ReliabilityOrder.StpoLowSnrBeta, from, to);
        Assert.InRange(ReliabilityOrder.StpoHighSnrBeta, highFrom, highTo);
    }

    [Fact]
    public void PolarizationWeightGivesThePapersSequences()
    {
        int[] low =
        [
            0,
            1,
            2,
            4,
            8,
            16,
            3,
            5,
            6,
            9,
            10,
            17,
            12,
            18,
            20,
            7,
            24,
            11,
            13,
            19,
            14,
            21,
            22,
            25,
            26,
            28,
            15,
            23,
            27,
            29,
            30,
            31,
        ];
        Assert.Equal(low, ReliabilityOrder.ByPolarizationWeight(32, ReliabilityOrder.StpoLowSnrBeta));
        Assert.Equal(
            low.Select(position =>
                position == 7 ? 24
                : position == 24 ? 7
                : position
            ),
            ReliabilityOrder.ByPolarizationWeight(32, ReliabilityOrder.StpoHighSnrBeta)
        );
        Assert.Equal(
            5,
            ReliabilityOrder
                .ByPolarizationWeight(1024, 1.1892)[512..]
                .Except(ReliabilityOrder.ByPolarizationWeight(1024, 1.1727)[512..])
                .Count()
        );
    }

    [Theory]
    [InlineData(3, 4, 1.6180)]
    [InlineData(3, 8, 1.3247)]
    [InlineData(7, 12, 1.3247)]
    [InlineData(7, 24, 1.1787)]
    [InlineData(11, 24, 1.2207)]
    [InlineData(15, 28, 1.2207)]
    [InlineData(13, 24, 1.2720)]
    [InlineData(14, 19, 1.3247)]
    public void OpenPairsCrossWhereThePaperSays(int low, int high, double beta)
    {
        Assert.False(StpoProcedure.Dominates(high, low) || StpoProcedure.Dominates(low, high));
        Assert.Equal(beta, Assert.Single(StpoProcedure.Crossings(low, high)), 1e-4);
    }

    [Fact]
    public void ThePartialOrderIsTheClosureOfItsTwoRules()
    {
        for (int worse = 0; worse < 64; worse++)
        {
            var reached = new HashSet<int> { worse };
            for (int from = worse; from < 64; from++)
            {
                for (int bit = 0; bit < 6 && reached.Contains(from); bit++)
                {
                    reached.Add(from | 1 << bit);
                    reached.Add(bit < 5 && (from >> bit & 3) == 1 ? from + (1 << bit) : from);
                }
            }

            Assert.Equal(
                reached.Order(),
                Enumerable.Range(0, 64).Where(better => StpoProcedure.Dominates(better, worse))
            );
        }
    }

    [Fact]
    public void BhattacharyyaOrdersAsThePlainRecursionDoes()
    {
        double[] z = [0.32];
        while (z.Length < 64)
        {
            z = [.. z.SelectMany(value => new[] { 2 * value - value * value, value * value })];
        }

        Assert.Equal(
            Enumerable.Range(0, 64).OrderByDescending(i => z[i]),
            ReliabilityOrder.ByBhattacharyya(64, Math.Log(0.32))
        );
    }

    [Theory]
    [InlineData(0.05)]
    [InlineData(0.5)]
    [InlineData(3)]
    [InlineData(9)]
    [InlineData(30)]
    public void PhiMatchesItsIntegral(double mean)
    {
        double sigma = Math.Sqrt(2 * mean);
        double phi = Integrate.GaussLegendre(
            llr => 2 / (1 + Math.Exp(llr)) * Normal.PDF(mean, sigma, llr),
            mean - 12 * sigma,
            mean + 12 * sigma,
            512
        );
        Plain.Near(Math.Log(phi), ReliabilityOrder.LogPhi(mean), 0.015);
    }

    [Theory]
    [InlineData(-20)]
    [InlineData(2)]
    [InlineData(60)]
    public void LongConstructionsKeepTheirEndsAtAnySnr(double snrDb)
    {
        double snr = Math.Pow(10, snrDb / 10);
        Assert.All(
            [ReliabilityOrder.ByGaussianApproximation(32768, snr), ReliabilityOrder.ByBhattacharyya(32768, -snr / 2)],
            order => Assert.Equal((0, 32767), (order[0], order[^1]))
        );
    }

    [Fact]
    [Trait(Plain.Category, Plain.Kernel)]
    public void TheSurveyMatchesClosedFormsAtBothEnds()
    {
        const double Sigma = 1.8;
        var random = new Random(1);
        var survey = new BitChannelSurvey(
            16,
            40_000,
            llrs => Plain.Gaussians(random, llrs.Length, Sigma).Select(noise => 1 + noise).ToArray().CopyTo(llrs),
            CancellationToken.None
        );

        // The last position is a repetition code, and position 8 the parity of eight sums of two.
        Plain.Near(Plain.Q(4 / Sigma), survey.Errors(15) / 40_000.0, 0.15);
        Plain.Near((1 - Math.Pow(1 - 2 * Plain.Q(Math.Sqrt(2) / Sigma), 8)) / 2, survey.Errors(8) / 40_000.0, 0.02);
        Assert.Equal(15, survey.Order()[^1]);
    }
}
