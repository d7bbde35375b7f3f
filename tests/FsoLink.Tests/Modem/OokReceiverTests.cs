using CsCheck;
using FsoLink.Modem;
using FsoLink.Modem.Formats.Version1;
using FsoLink.Runtime.Pipeline;

namespace FsoLink.Tests.Modem;

public sealed class OokReceiverTests
{
    private static readonly Air Link = new();
    private static readonly float[] Clean = Link.Transmit(40);

    [Theory]
    [InlineData(1, 0)]
    [InlineData(-1, 0)]
    [InlineData(1e-9, 0)]
    [InlineData(-1e9, 3e9)]
    [InlineData(0.01, -100)]
    [Trait(Plain.Category, Plain.Kernel)]
    public void GainPolarityAndDcLevelDoNotMatter(double gain, double level)
    {
        (FrameTally tally, SignalStatus signal) = Link.Receive([
            .. Air.AddNoise(Clean, 10).Select(sample => (float)(sample * gain + level)),
        ]);
        Assert.Equal((40, 0, 0), Counts(tally));
        Assert.Equal(10, signal.SnrDb!.Value, 0.3);
        Plain.Near(Plain.Q(Math.Sqrt(10)), (double)tally.ChannelBitErrors / tally.ChannelBits, 0.6);
    }

    [Fact]
    public void EveryWholeFrameIsFoundWhereverTheStreamStartsAndEnds() =>
        Property.Holds(Gen.Select(Gen.Int[0, 2500], Gen.Int[0, 2500], Gen.Int[1, 4]), 60, test =>
        {
            int before = test.Item1 % 3 == 0 ? 0 : test.Item1 % 2400;
            int after = test.Item2 % 3 == 0 ? 0 : test.Item2 % 2400;
            int frames = test.Item3;
            Assert.Equal(
                (frames, 0, 0),
                Counts(Link.Receive(Clean[(Link.Start(5) - before)..(Link.Start(5 + frames) + after)]).Tally)
            );
        });

    [Fact]
    [Trait(Plain.Category, Plain.Kernel)]
    public void TheBlockSizeChangesNothingAtAll()
    {
        float[] weak = Air.AddNoise(
            [.. Air.Stretch(Clean, 70).Select((sample, i) => sample * (float)Math.Abs(Math.Sin(i / 9000.0)))],
            4
        );
        weak = [.. weak[..50_000], .. weak[51_111..]];
        (long, long, long, long, double?) Result(int blockSamples)
        {
            (FrameTally tally, SignalStatus signal) = Link.Receive(weak, blockSamples);
            return (tally.Received, tally.Failed, tally.Lost, tally.ChannelBitErrors, signal.SnrDb);
        }

        var whole = Result(weak.Length);
        Assert.True(whole is (> 0, > 0, > 0, _, _), "The stream should give frames of every fate.");
        Assert.All([1, 7, 1000, 4097], size => Assert.Equal(whole, Result(size)));
    }

    [Theory]
    [InlineData(100, "code.n=1024")]
    [InlineData(-100, "code.n=1024")]
    [InlineData(100, "code.n=32768")]
    [InlineData(-100, "code.n=32768")]
    [InlineData(100, "modulation.samplesPerSymbol=5")]
    [Trait("Category", "Slow")]
    public void TheClockIsTrackedFromTheFirstFrame(double ppm, string setting)
    {
        var link = new Air(setting);
        (FrameTally tally, SignalStatus signal) = link.Receive(
            Air.AddNoise(Air.Stretch(link.Transmit(20)[link.Start(0)..], ppm), 8)
        );
        Assert.Equal((20, 0, 0), Counts(tally));
        Assert.Equal(ppm, signal.ClockOffsetPpm, 3.0);
    }

    [Theory]
    [InlineData(0.5, 0)]
    [InlineData(0.75, 0)]
    [InlineData(0, 0.95)]
    public void ASlowLaserAndAcCouplingAreUndone(float laserPole, float couplingPole)
    {
        float light = 0;
        float baseline = 0;
        float Distort(float drive)
        {
            light = laserPole * light + (1 - laserPole) * (drive + 1);
            baseline = couplingPole == 0 ? 0 : couplingPole * baseline + (1 - couplingPole) * light;
            return light - baseline;
        }

        (FrameTally tally, SignalStatus signal) = Link.Receive(
            Air.AddNoise(Air.Stretch([.. Clean.Select(Distort)], 50), 25)
        );
        Assert.Equal((40, 0, 0), Counts(tally));
        Assert.InRange(tally.ChannelBitErrors, 0, 10);
        Assert.Equal(50, signal.ClockOffsetPpm, 3.0);
    }

    [Fact]
    public void AFadeWithinAFrameIsFollowed()
    {
        // The mean light falls and rises fivefold within each frame, so no fixed threshold could work.
        float[] faded = [.. Clean.Select((drive, i) => (drive + 1) * (0.6f + 0.4f * MathF.Sin(i / 400f)))];
        Assert.Equal((40, 0, 0), Counts(Link.Receive(Air.AddNoise(faded, 25)).Tally));
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void SamplesLostOrGainedUnannouncedCostOnlyTheFramesTheyTouch() =>
        Property.Holds(
            Gen.Select(Gen.Int[0, 2431], Gen.OneOf(Gen.Int[-4, 4], Gen.Int[-3000, 8000], Gen.Const(2432))),
            80,
            test =>
            {
                int at = Link.Start(10) + test.Item1;
                int lost = test.Item2;
                float[] samples =
                    lost >= 0
                        ? [.. Clean[..at], .. Clean[(at + lost)..]]
                        : [.. Clean[..at], .. new float[-lost], .. Clean[at..]];
                FrameTally tally = Link.Receive(Air.AddNoise(samples, 15)).Tally;
                int touched = (test.Item1 + Math.Max(lost, 1) - 1) / Link.FrameSamples + 1;
                Assert.InRange(tally.Received, 40 - touched, 40);
                Assert.Equal(40, tally.Received + tally.Failed + tally.Lost);
            }
        );

    [Fact]
    public void AnAnnouncedGapIsChargedToTheHost() =>
        Property.Holds(Gen.Select(Gen.Int[20, 2400], Gen.Int[1, 20_000]), 40, test =>
        {
            int at = Link.Start(10) + test.Item1;
            int dropped = test.Item2;
            FrameTally tally = Link.Receive([([Clean[..at]], 0), ([Clean[(at + dropped)..]], dropped)]).Tally;
            int touched = (test.Item1 + dropped - 1) / Link.FrameSamples + 1;
            Assert.Equal(
                (40 - touched, 0, touched, touched),
                (tally.Received, tally.Failed, tally.Lost, tally.LostToHost)
            );
        });

    [Theory]
    [InlineData(5)]
    [InlineData(300)]
    public void LockReturnsWithTheFirstWholeFrameAfterABlockedBeam(int blockedFrames)
    {
        float[] samples = Link.Transmit(blockedFrames + 20);
        samples.AsSpan(Link.Start(10), blockedFrames * Link.FrameSamples).Fill(-1);
        Assert.Equal((20, 0, blockedFrames), Counts(Link.Receive(Air.AddNoise(Air.Stretch(samples, 100), 12)).Tally));
    }

    [Fact]
    [Trait(Plain.Category, Plain.Kernel)]
    public void OneWildSampleCostsOneFrameAtMost() =>
        Property.Holds(
            Gen.Select(
                Gen.OneOf(Gen.Int[-20, 400], Gen.Int[0, 2431]),
                Gen.OneOfConst(float.NaN, float.PositiveInfinity, float.MinValue, 1e14f, -1e4f),
                Gen.Bool
            ),
            40,
            test =>
            {
                float[] samples = Air.AddNoise(Clean[Link.Start(-1)..Link.Start(12)], 15);
                samples[(test.Item3 ? 1 : 6) * Link.FrameSamples + test.Item1] = test.Item2;
                (FrameTally tally, SignalStatus signal) = Link.Receive(samples);
                bool isScreened = !(Math.Abs(test.Item2) < 1e15);

                // A huge finite sample on the edge between two frames rings into both.
                Assert.InRange(
                    tally.Received,
                    isScreened ? 12
                        : test.Item1 is < 20 or > 2410 ? 10
                        : 11,
                    12
                );
                Assert.Equal(isScreened ? 1 : 0, signal.InvalidSamples);
                Assert.True(double.IsFinite(signal.SnrDb!.Value));
            }
        );

    [Fact]
    public void NoiseTonesAndRandomBitsGiveNoFrame()
    {
        var random = new Random(1);
        float[][] streams =
        [
            Plain.Gaussians(random, 5_000_000),
            [.. Plain.Bits(random, 1_000_000).SelectMany(bit => new float[] { bit, bit })],
            [.. Enumerable.Range(0, 200_000).Select(i => MathF.Sin(i * 0.3f))],
            new float[100_000],
            [.. Enumerable.Repeat(float.NaN, 100_000)],
        ];
        Assert.All(streams, samples => Assert.Equal(0, Link.Receive(samples).Signal.FramesFound));
    }

    [Fact]
    public void AHeaderOfAnotherVersionIsRefusedAndCounted()
    {
        float[] samples = [.. Clean];
        var codeword = new ulong[2];
        for (int start = 0; start < samples.Length; start += Link.FrameSamples)
        {
            HeaderCodec.Encode(new FrameHeader(start / Link.FrameSamples, false, false), codeword, version: 2);
            Plain
                .Unpack(codeword, 128)
                .SelectMany(bit => new float[] { 2 * bit - 1, 2 * bit - 1 })
                .ToArray()
                .CopyTo(samples, start + 128);
        }

        SignalStatus signal = Link.Receive(samples).Signal;
        Assert.Equal((0, 50), (signal.FramesFound, signal.ForeignHeaders));
    }

    [Fact]
    public void AWaveformThatLoopsIsCountedOncePerPass() =>
        Assert.Equal((120, 0, 0), Counts(Link.Receive([.. Clean, .. Clean, .. Clean]).Tally));

    [Fact]
    public void TheInterleaverBridgesABlockedBeamAndCanBeJoinedMidStream()
    {
        var link = new Air("interleaver.span=30ms");
        float[] samples = link.Transmit(300);
        samples.AsSpan(link.Start(150), 15 * link.FrameSamples).Fill(-1);
        samples = Air.AddNoise(samples, 12);
        FrameTally whole = link.Receive(samples).Tally;
        FrameTally joined = link.Receive(samples[(link.Start(100) - 777)..]).Tally;
        Assert.Equal((300, 0, 0), Counts(whole));
        Assert.Equal(300 * 1024 - 15 * 1024, whole.ChannelBits);

        // Frames that were mostly still to come at the join decode too.
        Assert.InRange(joined.Received, 210, 231);
        Assert.Equal((0, 0), (joined.Failed, joined.Lost));
    }

    private static (long Received, long Failed, long Lost) Counts(FrameTally tally) =>
        (tally.Received, tally.Failed, tally.Lost);
}
