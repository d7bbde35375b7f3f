using CsCheck;
using FsoLink.Dsp;
using FsoLink.Modem;
using FsoLink.Modem.Cleaning;

namespace FsoLink.Tests.Modem;

[Trait(Plain.Category, Plain.Kernel)]
public sealed class SampleScreenTests
{
    private static readonly float[] Oddities = [float.NaN, float.PositiveInfinity, -1e20f, 1, -0.995f, 7];

    [Fact]
    public void ItMendsCountsAndBoundsAsAPlainLoopDoes() =>
        Property.Holds(Gen.Select(Gen.Int[1, 5000], Gen.Int[0, 4], Gen.Int), 100, drawn =>
        {
            (int length, int oddities, int seed) = drawn;
            var random = new Random(seed);
            float[] samples = Plain.Gaussians(random, length, 0.1);
            for (int i = 0; i < oddities; i++)
            {
                samples[random.Next(length)] = Oddities[random.Next(Oddities.Length)];
            }

            float lastGood = 0;
            float[] mended = Array.ConvertAll(samples, x => lastGood = Math.Abs(x) < 1e15 ? x : lastGood);
            var block = new SampleBlock(SampleLayout.SingleReal, length) { Length = length };
            samples.CopyTo(block.Real(0));
            var status = new SignalStatus();
            var screen = new SampleScreen(status, planes: 1);
            screen.Mend(block);

            Assert.Equal(mended, block.Real(0).ToArray());
            Assert.Equal((mended.Min(), mended.Max()), screen.Bounds[0]);
            Assert.Equal(samples.Count(x => !(Math.Abs(x) < 1e15)), status.InvalidSamples);
            Assert.Equal(samples.Count(x => Math.Abs(x) is >= 0.99f and <= 1), status.ClippedValues);
        });
}
