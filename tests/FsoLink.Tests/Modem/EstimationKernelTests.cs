using System.Numerics;
using FsoLink.Modem.Equalization;
using FsoLink.Modem.Estimation;
using MathNet.Numerics.LinearAlgebra;

namespace FsoLink.Tests.Modem;

[Trait(Plain.Category, Plain.Kernel)]
public sealed class EstimationKernelTests
{
    private const int Lags = 12;
    private const int Count = 300;

    [Fact]
    public void TheTwoSidedWindowIsItsDefinition()
    {
        Vector4[] values = [.. Plain.Gaussians(new Random(1), 4 * 37).Chunk(4).Select(four => new Vector4(four))];
        var sums = new Vector4[values.Length];
        FadeTracker.Sum(values, 0.7f, sums);
        Assert.All(sums.Index(), sum =>
            Assert.Equal(
                values.Select((value, j) => value.Z * Math.Pow(0.7, Math.Abs(j - sum.Index))).Sum(),
                sum.Item.Z,
                1e-5
            )
        );
    }

    [Theory]
    [InlineData(0, 0.1)]
    [InlineData(0.15, 0.5)]
    [InlineData(1.5, 1.1)]
    public void TheFadeTrackerAveragesAsFarAsTheAirAllows(double radiansPerStep, double mostErrorOverNoise)
    {
        var random = new Random(1);
        var tracker = new FadeTracker(64);
        double squares = 0;
        for (int frame = 0; frame < 40; frame++)
        {
            float[] truth =
            [
                .. Enumerable.Range(64 * frame, 64).Select(i => (float)(6 * Math.Cos(radiansPerStep * i))),
            ];
            Vector4[] series =
            [
                .. truth.Zip(Plain.Gaussians(random, 64), (gain, noise) => new Vector4(gain + noise, 0, 0, 0)),
            ];
            tracker.Smooth(series, variance: 1, components: 1);
            squares += series.Zip(truth, (estimate, gain) => Math.Pow(estimate.X - gain, 2)).Average() / 40;
        }

        Assert.InRange(squares, 0, mostErrorOverNoise);
    }

    [Fact]
    public void TheFitAgreesWithMathNet()
    {
        (LeastSquares fit, float[] buffer) = EchoesInNoise();
        for (int lag = 0; lag < Lags; lag++)
        {
            fit.Include(lag);
        }

        var weights = new float[Lags];
        fit.Solve(Lags, weights);
        Matrix<double> inputs = Matrix<double>.Build.Dense(Count, Lags, (row, lag) => buffer[row + lag]);
        var target = CreateVector.Dense(Count, row => (double)buffer[Count + Lags + row]);
        var expected = inputs.QR().Solve(target);
        Assert.All(weights.Index(), weight => Assert.Equal(expected[weight.Index], weight.Item, 1e-5));
        Assert.Equal(
            Math.Pow((inputs * expected - target).L2Norm(), 2) / (Count - Lags),
            fit.NoiseVariance(Lags),
            1e-5
        );
    }

    [Fact]
    public void OnlyTheTapsThatAreThereJoinTheFit()
    {
        LeastSquares fit = EchoesInNoise().Fit;
        fit.IncludeSignificant(..Lags, Lags.., evidence: 12);
        var weights = new float[Lags];
        fit.Solve(Lags, weights);
        Assert.Equal([2, 9], Enumerable.Range(0, Lags).Where(lag => weights[lag] != 0));
    }

    [Theory]
    [InlineData(70)]
    [InlineData(2300)]
    public void TheTrellisGivesThePosteriorsOfThePlainAlgorithm(int symbols)
    {
        const double Variance = 0.4;
        double[] taps = [1, 0.9, 0.5, -0.2, 0.1];
        float[] means =
        [
            .. Enumerable
                .Range(0, BinaryTrellis.Patterns)
                .Select(pattern => (float)taps.Select((tap, k) => (pattern >> k & 1) == 1 ? tap : -tap).Sum()),
        ];
        var random = new Random(1);
        int last = 0;
        float[] values =
        [
            .. Plain
                .Gaussians(random, symbols + 2 * BinaryTrellis.Overlap, Math.Sqrt(Variance))
                .Select(noise => noise + means[last = (2 * last + random.Next(2)) % means.Length]),
        ];
        var posteriors = new BinaryTrellis.Posterior[symbols];
        new BinaryTrellis().Detect(means, values, [.. values.Select(_ => (float)(0.5 / Variance))], posteriors);

        double[][] expected = PatternProbabilities(means, values, Variance)[BinaryTrellis.Overlap..];
        Assert.All(posteriors.Zip(expected), pair =>
        {
            double dark = pair.Second.Where((_, pattern) => pattern % 2 == 0).Sum();
            Assert.Equal(dark, 1 / (1 + Math.Exp(-pair.First.Llr)), 0.02);
            Assert.Equal(pair.Second.Zip(means, (chance, mean) => chance * mean).Sum(), pair.First.Mean, 0.02);
        });
    }

    private static (LeastSquares Fit, float[] Buffer) EchoesInNoise()
    {
        var random = new Random(1);
        float[] input = Plain.Gaussians(random, Count + Lags);
        float[] buffer =
        [
            .. input,
            .. Plain.Gaussians(random, Count, 0.1).Select((noise, i) => input[i + 2] - 0.1f * input[i + 9] + noise),
        ];
        var fit = new LeastSquares([.. Enumerable.Range(0, Lags), input.Length]);
        fit.Add(buffer, Count, memory: 1);
        fit.Restart();
        return (fit, buffer);
    }

    // Forward and backward over the whole run, in doubles, with a state for each pattern.
    private static double[][] PatternProbabilities(float[] means, float[] values, double variance)
    {
        int count = means.Length;
        double Likelihood(int step, int pattern) =>
            Math.Exp(-Math.Pow(values[step] - means[pattern], 2) / (2 * variance));
        double[] Each(Func<int, double> chance)
        {
            double[] chances = [.. Enumerable.Range(0, count).Select(chance)];
            double total = chances.Sum();
            return Array.ConvertAll(chances, each => each / total);
        }

        var result = new double[values.Length][];
        double[] forward = Each(_ => 1);
        for (int step = 0; step < values.Length; step++)
        {
            forward = Each(pattern =>
                (forward[pattern / 2] + forward[(pattern + count) / 2]) * Likelihood(step, pattern)
            );
            result[step] = forward;
        }

        double[] backward = Each(_ => 1);
        for (int step = values.Length - 1; step >= 0; step--)
        {
            result[step] = Each(pattern => result[step][pattern] * backward[pattern]);
            double Onward(int next) => backward[next % count] * Likelihood(step, next % count);
            backward = Each(pattern => Onward(2 * pattern) + Onward(2 * pattern + 1));
        }

        return result;
    }
}
