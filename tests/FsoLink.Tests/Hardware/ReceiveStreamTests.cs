using CsCheck;
using FsoLink.Hardware.FrontEnds.Soapy;

namespace FsoLink.Tests.Hardware;

/// <summary>What is made of a stream's timestamps and of its samples, with no driver.</summary>
public sealed class ReceiveStreamTests
{
    [Fact]
    public void EveryGapIsFoundAndNoneIsInvented()
    {
        Gen<int> gaps = Gen.OneOf(Gen.Const(0), Gen.Const(0), Gen.Int[2, 100_000]);
        Gen<(int Gap, int Samples)[]> streams = Gen.Select(gaps, Gen.Int[1, 32768]).Array[30];
        Property.Holds(Gen.Select(Gen.Double[2e4, 61.44e6], streams), 200, sample =>
        {
            (double rate, (int Gap, int Samples)[] reads) = sample;
            var timeline = new SampleTimeline(rate);
            timeline.Advance(10, 0);
            long position = 10;
            foreach ((int gap, int samples) in reads)
            {
                position += gap;
                Assert.Equal(gap, timeline.Advance(samples, (long)Math.Round(position * 1e9 / rate)));
                position += samples;
            }
        });
    }

    [Fact]
    public void TimestampsThatJitterAreNotTrusted()
    {
        var timeline = new SampleTimeline(1e6);
        long[] microseconds = [0, 990, 2030, 2980, 4050];
        Assert.All(microseconds, time => Assert.Equal(0, timeline.Advance(1000, 1000 * time)));
    }

    [Theory]
    [InlineData(7)]
    [InlineData(4096)]
    [InlineData(8 * 65536)]
    public void ARingOfOldBuffersIsNoticedAndCoarseNoiseIsNot(int ringSamples)
    {
        const int BlockSamples = 5000;
        const int LiveSamples = 3_000_000;
        var random = new Random(1);
        float[] stream = new float[LiveSamples + ringSamples + 3 * RepeatDetector.StretchSamples];
        for (int i = 0; i < stream.Length; i++)
        {
            stream[i] = i < LiveSamples ? random.Next(-1, 2) / 128f : stream[i - ringSamples];
        }

        var detector = new RepeatDetector(1e6);
        int first = Array.FindIndex([.. stream.Chunk(BlockSamples)], block => detector.IsRepeating(block));
        Assert.True(first * BlockSamples > LiveSamples, $"It was noticed at block {first}.");
    }

    [Fact]
    public void ASilentInputIsNoFaultOfTheDrivers()
    {
        var detector = new RepeatDetector(1e6);
        Assert.DoesNotContain(true, Enumerable.Range(0, 500).Select(_ => detector.IsRepeating(new float[5000])));
    }
}
