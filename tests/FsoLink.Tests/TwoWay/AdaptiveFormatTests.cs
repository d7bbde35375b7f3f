using FsoLink.Dsp;
using FsoLink.Hardware.FrontEnds.Simulated;
using FsoLink.Modem.Formats;
using FsoLink.Modem.Formats.Adaptive;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.FrontEnds.Simulated;
using FsoLink.Runtime.LinkLayer;
using FsoLink.Runtime.Pipeline;

namespace FsoLink.Tests.TwoWay;

/// <summary>Version 2 frames in one direction, through the simulated bench.</summary>
public sealed class AdaptiveFormatTests
{
    private const int Frames = 4;

    public static TheoryData<int> Modes => [.. Enumerable.Range(0, 16)];

    [Theory]
    [MemberData(nameof(Modes))]
    [Trait("Category", "Slow")]
    public void EachModeWorksJustAboveItsThresholdAndNotJustBelow(int index)
    {
        AdaptiveMode mode = AdaptiveMode.All[index];
        foreach (string band in new[] { "frontEnd.frequency=0", "frontEnd.frequency=100MHz" })
        {
            Assert.Equal(Frames, Receive(Record(mode, mode.ThresholdDb + 1.2, band)).Received);
            FrameTally below = Receive(Record(mode, mode.ThresholdDb - 0.6, band));
            Assert.Equal((0, Frames), (below.Received, below.Failed));
        }
    }

    [Fact]
    public void TheOverheadOfTheFastModesIsUnderFivePercent() =>
        Assert.All(AdaptiveMode.All.Where(mode => mode.BitsPerSymbol > 1), mode =>
        {
            double codedBitsPerSample = mode.BitsPerSymbol * 32.0 / mode.Columns / 2;
            Assert.InRange(mode.PayloadBitsPerSample / codedBitsPerSample, 0.95, 1);
        });

    [Theory]
    [InlineData("frontEnd.laserBandwidth=600kHz")]
    [InlineData("frontEnd.echoGain=0.4 frontEnd.echoDelay=2us")]
    [InlineData("frontEnd.acCoupling=2kHz frontEnd.receiveScale=-0.2 frontEnd.dcOffset=0.2")]
    [InlineData("frontEnd.clockOffsetPpm=-400")]
    [InlineData("channel.fading=gamma-gamma frontEnd.frequency=100MHz")]
    public void EightPamHoldsOnAnImperfectBench(string settings) =>
        Assert.Equal(Frames, Receive(Record(AdaptiveMode.All[14], 28, settings)).Received);

    [Theory]
    [InlineData("frontEnd.frequency=0")]
    [InlineData("frontEnd.frequency=100MHz")]
    public void TheOutcomeDoesNotDependOnTheBlocks(string band)
    {
        SampleBlock samples = Record(
            AdaptiveMode.All[10],
            12.5,
            $"{band} channel.fading=gamma-gamma channel.rytovVariance=1"
        );
        (long, long, long) Counts(int blockSamples) =>
            Receive(samples, blockSamples) is var tally
                ? (tally.Received, tally.Counted, tally.ChannelBitErrors)
                : default;
        Assert.Equal(Counts(50_000), Counts(333));
        Assert.NotEqual(0, Counts(50_000).Item3);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void AGapCostsOnlyTheFramesThatItTouches(bool isReported)
    {
        SampleBlock samples = Record(AdaptiveMode.Fastest, 30, "");

        // From within the second frame to within the third.
        FrameTally tally = Receive(samples, gap: (First: 200_000, Count: 100_000, isReported));
        Assert.Equal((2, Frames), (tally.Received, tally.Counted));
        Assert.Equal(isReported ? 2 : 0, tally.LostToHost);
    }

    [Fact]
    public void FrameNumbersGoOnPastTheirWrapAndARestartIsANewTransmission()
    {
        var slots = new SlotList();
        var ledger = new FrameLedger(slots, new FrameSlot { Samples = 1000 });
        long endSample = 0;
        foreach (int number in new[] { (1 << 24) - 2, (1 << 24) - 1, 1, 0 })
        {
            var header = new AdaptiveHeader { IsTwoWay = true, Number = number };
            ledger.OnFrame(header, [], endSample += (number == 1 ? 2 : 1) * header.LengthSamples);
        }

        Assert.Equal(
            [((1 << 24) - 2, 0), ((1 << 24) - 1, 0), ((1 << 24) + 1, 0), (0, 1)],
            slots.Select(slot => (slot.Number, slot.Transmission))
        );
        Assert.Equal(1, slots.Lost);
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void AnExportHoldsTheSymbolsAndOnlyLlrs()
    {
        using var scratch = new Scratch();
        Tool.Run(
                "run adaptive --set link.mode=pam4-0.50 --set channel.snrDb=35 --frames 3 --unpaced --seed 1 --record",
                scratch["r"]
            )
            .Expect(0);
        Tool.Run("replay", scratch["r"], "--export", scratch["e.npz"]).Expect(0);
        const string Script =
            "import numpy; e = numpy.load('e.npz'); print(e['llrs'].shape, e['symbols'].shape, "
            + "abs(e['symbols']).mean().round(1))";
        Assert.Equal(
            "(3, 98304) (3, 49152) 0.7\n",
            ChildProcess.Run(scratch.Folder, $"{ChildProcess.Python("numpy")} -c \"{Script}\"").Output
        );
    }

    private static LinkParts Parts(params string[] settings) =>
        new(LinkProfile.Load("adaptive").With(["channel.fading=none", "receiver.cleaner=none", .. settings]));

    private static SampleBlock Record(AdaptiveMode mode, double snrDb, string settings)
    {
        const int MostSamples = 1 << 19;
        LinkParts link = Parts([
            $"link.mode={mode.Name}",
            FormattableString.Invariant($"channel.snrDb={snrDb}"),
            .. settings.Split(' ', StringSplitOptions.RemoveEmptyEntries),
        ]);
        var bench = new SimulatedBench(BenchDesign.Model(link), MostSamples, seed: 1);
        var drive = new SampleBlock(link.Air.DriveLayout, MostSamples);
        var received = new SampleBlock(bench.ReceiveLayout, bench.ReceiveCapacity);
        link.CreateTransmitter(new TestPayloadSource(Frames), 0).Read(drive, MostSamples);
        bench.Process(drive, received);
        return received;
    }

    // The receiver's profile names no mode, and its SNR is not the transmitter's.
    private static FrameTally Receive(
        SampleBlock samples,
        int blockSamples = 10_000,
        (int First, int Count, bool IsReported) gap = default
    )
    {
        IAirFormat air = Parts().Air;
        var tally = new FrameTally(() => Frames);
        IAirReceiver receiver = air.CreateReceiver(samples.Layout, new InlineDecoder(air, tally));
        var block = new SampleBlock(samples.Layout, blockSamples);
        for (int first = 0; first < samples.Length; first += blockSamples)
        {
            int dropped = first == gap.First ? gap.Count : 0;
            first += dropped;
            block.Length = 0;
            block.DroppedBefore = gap.IsReported ? dropped : 0;
            block.Append(samples, first, Math.Min(blockSamples, samples.Length - first));
            receiver.Push(block);
        }

        receiver.Finish();
        return tally;
    }

    private sealed class SlotList : List<FrameSlot>, ISoftFrameSink
    {
        public long Lost { get; private set; }

        public void OnFrame(in FrameSlot slot, ReadOnlySpan<float> softValues) => Add(slot);

        public void OnLost(in FrameSlot first, long count) => Lost += count;

        public void OnOverdue(in FrameSlot first, long count) { }

        public void Flush() { }
    }
}
