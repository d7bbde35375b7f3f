using CsCheck;
using FsoLink.Dsp;
using FsoLink.Dsp.Filters;
using MathNet.Numerics.LinearAlgebra;

namespace FsoLink.Tests.Dsp;

[Trait(Plain.Category, Plain.Kernel)]
public sealed class FilterTests
{
    [Fact]
    public void FirEqualsThePlainSum() =>
        Property.Holds(Gen.Select(Gen.Int[1, 20], Gen.Int[0, 200], Gen.Int), 100, test =>
        {
            (int tapCount, int outputs, int seed) = test;
            var random = new Random(seed);
            float[] taps = Plain.Gaussians(random, tapCount);
            float[] source = Plain.Gaussians(random, outputs + 40);
            float[] consecutive = new float[outputs];
            float[] listed = new float[outputs];
            int[] offsets = [.. taps.Select(_ => random.Next(41))];
            Fir.Correlate(source, taps, consecutive);
            Fir.Correlate(source, taps, offsets, 3, listed);
            for (int i = 0; i < outputs; i++)
            {
                Assert.Equal(taps.Select((tap, j) => (double)tap * source[i + j]).Sum(), consecutive[i], 1e-4);
                Assert.Equal(3 + taps.Select((tap, j) => (double)tap * source[i + offsets[j]]).Sum(), listed[i], 1e-4);
            }
        });

    [Fact]
    public void FirRefusesToReadPastItsSource()
    {
        Assert.Throws<ArgumentOutOfRangeException>(() => Fir.Correlate(new float[10], new float[4], new float[8]));
        Assert.Throws<ArgumentOutOfRangeException>(() => Fir.Correlate(new float[10], [1f], [3], 0, new float[8]));
    }

    [Theory]
    [InlineData(100, 0.37)]
    [InlineData(-100, 500.5)]
    [InlineData(0, 0)]
    public void ResamplerGivesTheSineAtTheOtherClocksInstants(double ppm, double delay)
    {
        const double CyclesPerSample = 0.2;
        var resampler = new ClockResampler(SincInterpolator.For(CyclesPerSample), ppm, delay, 997);
        var output = new List<float>();
        var block = new float[ClockResampler.MaxOutputLength(997)];
        foreach (int[] indices in Enumerable.Range(0, 40_000).Chunk(997))
        {
            output.AddRange(
                block[
                    ..resampler.Process([.. indices.Select(i => (float)double.SinPi(2 * CyclesPerSample * i))], block)
                ]
            );
        }

        Assert.InRange(output.Count, 40_000 - 2 * ClockResampler.Latency, 40_005);
        for (int i = (int)delay + 20; i < output.Count; i++)
        {
            Assert.Equal(double.SinPi(2 * CyclesPerSample * (i / (1 + ppm * 1e-6) - delay)), output[i], 0.01);
        }
    }

    [Fact]
    public void OnePoleFiltersAreThreeDecibelsDownAtTheirCorner()
    {
        float[] low = [.. Enumerable.Range(0, 20_000).Select(i => (float)double.SinPi(0.004 * i))];
        float[] high = [.. low];
        new OnePoleFilter(0.002).LowPass(low);
        new OnePoleFilter(0.002).HighPass(high);
        Assert.Equal(Math.Sqrt(0.5), low[10_000..].Max(), 0.002);
        Assert.Equal(Math.Sqrt(0.5), high[10_000..].Max(), 0.002);
    }

    [Fact]
    public void QuantizerClipsAndRoundsToTheNearestLevel() =>
        Property.Holds(Gen.Select(Gen.Int[2, 12], Gen.Int[1, 70], Gen.Int), 50, test =>
        {
            (int bits, int count, int seed) = test;
            float[] input = Plain.Gaussians(new Random(seed), count);
            float[] output = [.. input];
            Quantizer.Apply(-0.7f, 0.1f, bits, output);
            double steps = Math.Pow(2, bits - 1) - 1;
            foreach ((float before, float after) in input.Zip(output))
            {
                Assert.Equal(Math.Round(after * steps), after * steps, 1e-3);
                Assert.Equal(Math.Clamp(0.1 - 0.7 * before, -1, 1), after, 0.501 / steps);
            }
        });

    [Fact]
    public void CholeskyAgreesWithMathNet()
    {
        Matrix<double> root = Matrix<double>.Build.Random(9, 9, seed: 1);
        Matrix<double> matrix = root.TransposeThisAndMultiply(root);
        Vector<double> right = Vector<double>.Build.Random(9, seed: 2);
        double[] solution = right.ToArray();
        Assert.True(Cholesky.TrySolve(matrix.ToRowMajorArray(), solution));
        Assert.All(matrix.Solve(right).Zip(solution), pair => Plain.Near(pair.First, pair.Second, 1e-8));
        Assert.False(Cholesky.TrySolve([1, 2, 2, 1], [1, 1]));
    }

    [Fact]
    public void BlocksCarryComplexChannelsThroughFileOrder()
    {
        float[] file = [.. Enumerable.Range(0, 12).Select(i => (float)i)];
        float[] again = new float[12];
        var block = new SampleBlock(new SampleLayout(2, IsComplex: true), capacity: 5) { Length = 3 };
        block.CopyFromInterleaved(file, 4, 0);
        block.CopyToInterleaved(again);
        Assert.Equal([2f, 6, 10], block.Real(1).ToArray());
        Assert.Equal([1f, 5, 9], block.Plane(1)[..3].ToArray());
        Assert.Equal(file, again);
    }
}
