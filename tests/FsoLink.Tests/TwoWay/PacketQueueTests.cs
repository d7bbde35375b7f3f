using FsoLink.Modem.Formats;
using FsoLink.Modem.Formats.Adaptive;
using FsoLink.Runtime.LinkLayer.TwoWay.Traffic;

namespace FsoLink.Tests.TwoWay;

public sealed class PacketQueueTests
{
    private static readonly int Frame = AdaptiveFormat.LongestFrameSamples;

    [Fact]
    public void PacketsComeOutAsTheyWentInAcrossTheRingsEndAndTheOldestMakeWay()
    {
        var queue = new PacketQueue(mostWaitSamples: Frame);
        var bytes = new byte[60_000];
        for (int packet = 0; packet < 100; packet++)
        {
            TestPayload.Fill(packet, bytes);
            queue.Add(bytes, 0);
        }

        // Four mebibytes hold 69 of them.
        Assert.Equal(31, queue.Dropped);
        var taken = new byte[bytes.Length];
        for (int packet = 31; packet < 100; packet++)
        {
            TestPayload.Fill(packet, bytes);
            Assert.Equal((bytes.Length, 0L), queue.Take(taken, 0));
            Assert.True(bytes.AsSpan().SequenceEqual(taken));
        }

        queue.Add([1], 0);
        Assert.Null(queue.Take(taken, Frame + 1));
    }

    // One packet comes and one goes in each step, behind a backlog of so many frames.
    [Theory]
    [InlineData(1, false)]
    [InlineData(4, true)]
    public void OnlyAStandingQueueIsWornDown(int backlogFrames, bool drops)
    {
        const int StepsPerFrame = 10;
        var queue = new PacketQueue(long.MaxValue);
        long waitSamples = 0;
        for (long step = 0; step < 100 * StepsPerFrame; step++)
        {
            long now = step * Frame / StepsPerFrame;
            queue.Add([0], now);
            waitSamples =
                step < backlogFrames * StepsPerFrame ? 0 : now - queue.Take(new byte[1], now)!.Value.QueuedSample;
        }

        Assert.Equal(drops, queue.Dropped > 0);
        Assert.InRange(waitSamples, Frame / 2, 1.5 * Frame);
    }
}
