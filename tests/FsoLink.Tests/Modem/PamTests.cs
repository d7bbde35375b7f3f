using FsoLink.Modem.Schemes.Mimo;
using FsoLink.Modem.Schemes.Pam;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Formats;

namespace FsoLink.Tests.Modem;

[Trait(Plain.Category, Plain.Kernel)]
public sealed class PamTests
{
    [Fact]
    public void TheRotationsAndScalesAreThePapers()
    {
        double[] printed =
        [
            0.0994,
            -0.5162,
            -0.1609,
            0.8353,
            0.1609,
            -0.8353,
            0.0994,
            -0.5162,
            0.5162,
            0.0994,
            -0.8353,
            -0.1609,
            0.8353,
            0.1609,
            0.5162,
            0.0994,
            0.0434,
            -0.2256,
            -0.184,
            0.9557,
            0.184,
            -0.9557,
            0.0434,
            -0.2256,
            0.2256,
            0.0434,
            -0.9557,
            -0.184,
            0.9557,
            0.184,
            0.2256,
            0.0434,
        ];
        Assert.All(printed.Zip(Dispersions.R1.Concat(Dispersions.R2).SelectMany(row => row)), pair =>
            Assert.Equal(pair.First, pair.Second, 1e-4)
        );
        Assert.Equal(0.620412, Dispersions.ExtendedGolden.Scale, 1e-6);
        Assert.Equal(0.7265, Dispersions.Golden.Scale, 1e-4);
    }

    [Fact]
    public void TheLeastDeterminantOverIntegerDifferencesIsOneIn580()
    {
        double[][] weights = Dispersions.ExtendedGolden.Weights;
        int[][] halves =
        [
            .. Enumerable
                .Range(0, 2401)
                .Select(index => new[] { index % 7 - 3, index / 7 % 7 - 3, index / 49 % 7 - 3, index / 343 - 3 }),
        ];
        (double, double)[] Products(int first, int row, int other) => Array.ConvertAll(halves, half =>
            {
                double Entry(int at) => half.Select((symbol, i) => symbol * weights[at][first + i]).Sum();
                return (Entry(row) * Entry(other), Entry(row + 4) * Entry(other + 4));
            });
        (double, double)[] diagonals = Products(0, 0, 3);
        (double, double)[] others = Products(4, 1, 2);
        double least = diagonals
            .SelectMany(
                (a, i) =>
                    others
                        .Where((_, j) => i != 1200 || j != 1200)
                        .Select(b => Math.Abs((a.Item1 - b.Item1) * (a.Item2 - b.Item2)))
            )
            .Min();
        Assert.Equal(1.0 / 580, least, 1e-9);
    }

    [Theory]
    [InlineData("eglc", 2)]
    [InlineData("eglc", 4)]
    [InlineData("glc", 16)]
    [InlineData("replicated-glc", 4)]
    [InlineData("alamouti", 256)]
    [InlineData("repetition", 16)]
    public void EveryIntensityLiesWithinZeroAndTwiceTheMean(string kind, int levels)
    {
        float[] drives =
        [
            .. PlainAir.AllDrives(Code($"spaceTime.kind={kind} modulation.order={levels}")).SelectMany(drive => drive),
        ];
        Assert.Equal(-1, drives.Min(), 1e-6);
        Assert.Equal(1, drives.Max(), 1e-6);
        Assert.Equal(0, drives.Average(), 1e-6);
    }

    [Theory]
    [InlineData("eglc", 2, 48)]
    [InlineData("eglc", 4, 18)]
    [InlineData("glc", 2, 48)]
    [InlineData("glc", 8, 48)]
    [InlineData("replicated-glc", 4, 48)]
    [InlineData("multiplexing", 16, 48)]
    [InlineData("alamouti", 16, 48)]
    [InlineData("repetition", 64, 48)]
    [InlineData("none", 256, 48)]
    [Trait("Category", "Slow")]
    public void DetectionEqualsBruteForceOnRandomAndSingularChannels(string kind, int levels, int words)
    {
        PamCode hard = Code($"spaceTime.kind={kind} modulation.order={levels} spaceTime.searchLimit=0");
        float[][] drives = PlainAir.AllDrives(hard);
        foreach (PamCode code in new[] { hard, hard with { IsSoft = true } })
        {
            var random = new Random(levels);
            var air = new PlainAir(code, words, random, () =>
                Gains(random, code.Lasers, levels * Math.Pow(10, random.NextDouble()))
            );
            foreach ((int word, float[] llrs) in air.Detect(out _).Index())
            {
                double[] logs = air.LogLikelihoods(word, drives);
                Assert.Equal(logs.Max(), logs[llrs.Select((llr, bit) => llr < 0 ? 1 << bit : 0).Sum()], 0.02);
                static double Clip(double llr) => Math.Clamp(llr, -TreeSearch.LargestLlr, TreeSearch.LargestLlr);
                Assert.All(code.IsSoft ? llrs : [], (llr, bit) =>
                    Assert.Equal(Clip(PlainAir.Llr(logs, bit, exact: false)), Clip(llr), 0.05)
                );
            }
        }
    }

    [Fact]
    public void ASingularChannelReachesTheSearchLimitAndAGoodOneDoesNot()
    {
        long Bounded(double[][] gains)
        {
            new PlainAir(Code("modulation.order=16"), 64, new Random(1), () => gains).Detect(out long bounded);
            return bounded;
        }

        Assert.InRange(
            Bounded([
                [3000, 3000],
                [3000, 3000],
            ]),
            32,
            64
        );
        Assert.Equal(
            0,
            Bounded([
                [300, 30],
                [30, 300],
            ])
        );
    }

    private static PamCode Code(string settings) =>
        (PamCode)
            (
                (SlotSymbolModel)
                    CodedModulation
                        .Of(new LinkParts(LinkProfile.Load("eglc").With(settings.Split(' '))))
                        .Modulation.Symbols
            ).Code;

    // A third are of rank one, and a sixth have a dark laser.
    private static double[][] Gains(Random random, int lasers, double scale)
    {
        double[] Row() => [.. Enumerable.Range(0, lasers).Select(_ => random.NextDouble() * scale)];
        double[] first = Row();
        return random.Next(6) switch
        {
            < 2 => [first, Array.ConvertAll(first, gain => gain / 2)],
            2 when lasers > 1 =>
            [
                [first[0], 0],
                [first[1], 0],
            ],
            _ => [first, Row()],
        };
    }
}
