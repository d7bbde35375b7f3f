using CsCheck;
using FsoLink.Dsp;
using FsoLink.Dsp.Filters;
using FsoLink.Dsp.Interference;

namespace FsoLink.Tests.Dsp;

/// <summary>The kernels that take sixteen floats at a time, each against its plain form.</summary>
[Trait(Plain.Category, Plain.Kernel)]
public sealed class WideKernelTests
{
    [Fact]
    public void NineTapsGiveThePlainSums() => Property.Holds(Gen.Int[1, 200], 40, count =>
        {
            var random = new Random(count);
            float[] taps = Plain.Gaussians(random, 9);
            float[] source = Plain.Gaussians(random, 2 * count + 8);
            double Sum(int first) => taps.Select((tap, j) => (double)tap * source[first + j]).Sum();
            var outputs = new float[count];
            Fir.Correlate(source.AsSpan(0, count + 8), taps, outputs);
            Assert.All(outputs, (output, i) => Assert.Equal(Sum(i), output, 1e-4));
            if (NineTaps.CanRun(taps.Length, count))
            {
                NineTaps.Decimate(source, taps, bias: 2, outputs);
                Assert.All(outputs, (output, i) => Assert.Equal(2 + Sum(2 * i), output, 1e-4));
            }
        });

    [Fact]
    public void FewValuesAreRankedAsASortRanksThem() =>
        Property.Holds(Gen.Select(Gen.Int[1, FewRanked.MostValues], Gen.Int), 100, drawn =>
        {
            (int count, int seed) = drawn;
            float[] values = Array.ConvertAll(Plain.Gaussians(new Random(seed), FewRanked.MostValues, 3), MathF.Round);
            var ranked = new FewRanked(values, count);
            Assert.Equal(values[..count].Order(), Enumerable.Range(0, count).Select(rank => ranked[rank]));
        });

    [Fact]
    public void AQuantileIsThatOfASort() =>
        Property.Holds(Gen.Select(Gen.Int[1, 64], Gen.Double[0, 0.99]), 100, drawn =>
        {
            (int count, double share) = drawn;
            float[] values = Array.ConvertAll(Plain.Gaussians(new Random(count), count, 9), MathF.Round);
            Assert.Equal(values.Order().ElementAt((int)(share * count)), Ranks.Quantile(values, share));
        });

    [Fact]
    public void StackedPairsLieSideBySide()
    {
        const int Length = 12;
        const int Stride = 16;
        const int PlaneLength = Length / 2 * Stride;
        float[] source = Plain.Gaussians(new Random(1), 100);
        int[] starts = [3, 0, 88, 41, 17, 18, 60, 5];
        var stacked = new float[2 * PlaneLength];
        Transpose.StackPairs(source, starts, Length, stacked, PlaneLength, Stride);
        for (int n = 0; n < Length; n++)
        {
            Assert.Equal(
                starts.Select(start => source[start + n]),
                stacked.Skip(n % 2 * PlaneLength + n / 2 * Stride).Take(starts.Length)
            );
        }
    }
}
