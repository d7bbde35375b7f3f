using FsoLink.Dsp;
using MathNet.Numerics.Statistics;

namespace FsoLink.Tests.Dsp;

[Trait(Plain.Category, Plain.Kernel)]
public sealed class VectorRandomTests
{
    [Fact]
    public void GaussiansHaveTheNormalTailsAndNoCorrelation()
    {
        var values = new float[4_000_000];
        new VectorRandom(1).FillGaussian(values);
        foreach (double sigmas in new[] { -4, -2, -0.5, 0, 1, 3, 4.2 })
        {
            double p = Plain.Q(sigmas);
            Assert.Equal(
                values.Length * p,
                values.Count(value => value > sigmas),
                4.5 * Math.Sqrt(values.Length * p * (1 - p))
            );
        }

        foreach (int lag in new[] { 1, 16, 512 })
        {
            Assert.InRange(
                Correlation.Pearson(
                    values.Take(200_000).Select(v => (double)v),
                    values.Skip(lag).Take(200_000).Select(v => (double)v)
                ),
                -0.01,
                0.01
            );
        }
    }

    [Fact]
    public void TheStreamIsPlainXoshiroAndBoxMullerAtAnyWidthAndCallSize()
    {
        uint[] state = [.. Enumerable.Range(0, 64).Select(i => (uint)(VectorRandom.DeriveSeed(7, (ulong)i) >> 32))];
        uint Next(int lane)
        {
            ref uint s0 = ref state[lane];
            ref uint s1 = ref state[16 + lane];
            ref uint s2 = ref state[32 + lane];
            ref uint s3 = ref state[48 + lane];
            uint result = uint.RotateLeft(s0 + s3, 7) + s0;
            uint shifted = s1 << 9;
            s2 = s2 ^ s0;
            s3 = s3 ^ s1;
            s1 = s1 ^ s2;
            s0 = s0 ^ s3;
            s2 = s2 ^ shifted;
            s3 = uint.RotateLeft(s3, 11);
            return result;
        }

        uint[] uniform = [.. Enumerable.Range(0, 1024).Select(i => Next(i % 16))];
        var values = new float[1024];
        var random = new VectorRandom(7);
        random.FillGaussian(values.AsSpan(0, 37));
        random.FillGaussian(values.AsSpan(37));
        for (int i = 0; i < 512; i++)
        {
            double radius =
                Math.Sqrt(-2 * Math.Log(((uniform[i] >> 1) + 0.5) / Math.Pow(2, 31))) * (1 - 2 * (int)(uniform[i] & 1));
            double angle = (int)uniform[512 + i] * Math.PI / Math.Pow(2, 32);
            Assert.Equal(radius * Math.Cos(angle), values[i], 2e-5);
            Assert.Equal(radius * Math.Sin(angle), values[512 + i], 2e-5);
        }
    }
}
