using FsoLink.Dsp;
using FsoLink.Hardware.FrontEnds.Simulated;
using FsoLink.Modem.Formats;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Catalog.Channels.Photons;
using FsoLink.Runtime.Catalog.FrontEnds.Simulated;
using FsoLink.Runtime.LinkLayer;

namespace FsoLink.Tests.Photons;

/// <summary>The blind receiver on the simulated bench's samples, whole and damaged.</summary>
public sealed class HpeReceiverTests
{
    private const string Short = "modulation.order=8 channel.signalPhotons=2.5 modulation.samplesPerSymbol=3";

    [Theory]
    [Trait("Category", "Slow")]
    [InlineData("modulation.order=4 code.rate=1/3 channel.signalPhotons=1.2 frontEnd.clockOffsetPpm=50")]
    [InlineData("modulation.order=8 code.rate=2/3 channel.signalPhotons=2.5 interleaver.rows=11")]
    [InlineData(
        "modulation.order=32 channel.signalPhotons=13 channel.backgroundPhotons=10 frontEnd.clockOffsetPpm=-100"
    )]
    [InlineData("modulation.order=128 channel.signalPhotons=2.6 frontEnd.clockOffsetPpm=-50")]
    [InlineData("modulation.order=256 code.rate=1/3 channel.signalPhotons=0.7 channel.backgroundPhotons=1e-4")]
    [InlineData("modulation.order=16 modulation.repeat=3 channel.signalPhotons=0.7 channel.backgroundPhotons=0.06")]
    [InlineData("modulation.order=4 modulation.repeat=32 channel.signalPhotons=0.06 channel.backgroundPhotons=0.005")]
    [InlineData("modulation.order=16 modulation.slotTime=450ns frontEnd.sampleRate=5MS/s")]
    [InlineData("modulation.order=16 channel.fading=gamma-gamma channel.pointing.jitter=30cm")]
    public void ItFindsTheClockAndBothLevels(string settings)
    {
        LinkProfile profile = Profile(settings);
        LinkReport report = Receive(profile, Bench(profile, frames: 3), out List<long> numbers);
        Assert.Equal([0, 1, 2], numbers);
        Assert.Equal(profile.Get(SimulatedKeys.ClockOffset), report.ClockOffsetPpm!.Value, 1.5);
        Plain.Near(profile.Get(PhotonKeys.Signal), report.Photons.Signal!.Value, 0.15);
        Plain.Near(profile.Get(PhotonKeys.Background), report.Photons.Background!.Value, 0.2);
    }

    [Theory]
    [InlineData("channel.detector=analogue channel.snrDb=-8", 1)]
    [InlineData("channel.detector=analogue channel.snrDb=10 frontEnd.acCoupling=1kHz frontEnd.dcOffset=0.2", -1000)]
    [InlineData("frontEnd.frequency=100MHz channel.snrDb=0", 1)]
    public void AnAnalogueDetectorOfAnyGainAndPolarityWillDo(string settings, float gain)
    {
        LinkProfile profile = Profile($"modulation.order=8 {settings}");
        float[] samples = Array.ConvertAll(Bench(profile, frames: 2), sample => gain * sample);
        LinkReport report = Receive(profile, samples, out List<long> numbers);
        Assert.Equal([0, 1], numbers);
        Assert.Null(report.Photons.Signal);
        Assert.InRange(report.SnrDb!.Value - profile.Get(ChannelKeys.Snr), -2, 1);
    }

    // An SDR sends zeros until it is given samples, and again after the last. That is half the light.
    [Theory]
    [InlineData("modulation.order=4")]
    [InlineData("modulation.order=32")]
    [InlineData("modulation.order=4 channel.detector=analogue")]
    [InlineData("modulation.order=16 channel.detector=analogue channel.snrDb=-12")]
    [InlineData("modulation.order=16 channel.detector=analogue channel.snrDb=-5 frontEnd.acCoupling=100Hz")]
    public void ALaserThatIdlesBeforeAndAfterCostsNoCodeword(string settings)
    {
        LinkProfile profile = Profile(settings);
        LinkReport report = Receive(profile, Bench(profile, frames: 2, idleBlocks: 1.45), out List<long> numbers);
        Assert.Equal([0, 1], numbers);
        Assert.Equal(0, report.Fer);
    }

    [Fact]
    public void DeadTimeAndJitterAreBorne()
    {
        LinkProfile profile = Profile(
            "modulation.order=8 channel.backgroundPhotons=0.01 channel.deadTime=1us channel.jitter=60ns"
        );
        Assert.Equal(2, Receive(profile, Bench(profile, frames: 2), out _).FramesReceived);
    }

    [Fact]
    [Trait("Category", "Kernel")]
    public void TheOutcomeDoesNotDependOnTheBlocks()
    {
        LinkProfile profile = Profile(Short);
        float[] samples = Bench(profile, frames: 2);
        (long, double?, double?, double?) Outcome(int blockSamples)
        {
            var receiver = new LinkReceiver(profile);
            foreach (float[] block in samples.Chunk(blockSamples))
            {
                receiver.Push(block);
            }

            LinkReport report = receiver.Finish();
            return (report.FramesReceived, report.PreFecBer, report.ClockOffsetPpm, report.Photons.Signal);
        }

        Assert.Equal(2, Outcome(997).Item1);
        Assert.Equal(Outcome(997), Outcome(samples.Length));
    }

    // 13 rows do not divide a block, so the markers do not give the interleaver's phase.
    [Theory]
    [InlineData(1, 2.4)]
    [InlineData(6, 2.4)]
    [InlineData(13, 3.7)]
    [Trait("Category", "Slow")]
    public void ALateJoinerLearnsTheNumbersAndTheInterleaversPhase(int rows, double lateBlocks)
    {
        LinkProfile profile = Profile($"{Short} interleaver.rows={rows}");

        float[] samples = Bench(profile, frames: 7);
        LinkReport report = Receive(profile, samples[At(profile, lateBlocks)..], out List<long> numbers);
        Assert.Equal([4, 5, 6], numbers[^3..]);
        Assert.Equal((0, 0), (report.FrameErrors, report.FramesLost));
    }

    [Theory]
    [InlineData(3.3, "told")]
    [InlineData(3.3, "unknown")]
    [InlineData(3.3, "untold")]
    [InlineData(0.02, "untold")]
    public void AGapCostsOnlyTheCodewordsThatItTouches(double blocks, string notice)
    {
        LinkProfile profile = Profile(Short);
        float[] samples = Bench(profile, frames: 10);
        (int start, int end) = (At(profile, 2.5), At(profile, 2.5 + blocks));
        List<long> numbers = [];
        var receiver = new LinkReceiver(
            profile,
            new ReceiverOptions { OnPayload = (number, _) => numbers.Add(number) }
        );
        receiver.Push(samples.AsSpan(..start));
        receiver.Push(
            samples.AsSpan(end..),
            notice switch
            {
                "told" => end - start,
                "unknown" => 1,
                _ => 0,
            }
        );
        LinkReport report = receiver.Finish();
        Assert.Equal([0, 1], numbers[..2]);
        Assert.Equal([7, 8, 9], numbers[^3..]);
        Assert.Equal(10, report.FramesReceived + report.FrameErrors + report.FramesLost);
        Assert.Equal(notice == "untold" ? 0 : 10 - report.FramesReceived, report.FramesLostToHost);
    }

    [Theory]
    [InlineData(1, 5)]
    [InlineData(20, 0)]
    [Trait("Category", "Slow")]
    public void ABlockedBeamCountsAsLossUnlessTheInterleaverCoversIt(int rows, int missed)
    {
        LinkProfile profile = Profile($"{Short} channel.signalPhotons=4 interleaver.rows={rows}");
        float[] samples = Bench(profile, frames: 10);
        float[] dark = Bench(profile.With("channel.signalPhotons=0", "interleaver.rows=1"), frames: 5);
        dark.CopyTo(samples, At(profile, 3));
        LinkReport report = Receive(profile, [.. dark, .. samples, .. dark, .. dark], out _);
        Assert.Equal((10 - missed, 0, missed), (report.FramesReceived, report.FrameErrors, report.FramesLost));
        Assert.Equal(missed > 0 ? 1 : 0, report.Outages);
    }

    [Fact]
    public void ALoopingWaveformIsHeardEachTime()
    {
        LinkProfile profile = Profile($"{Short} interleaver.rows=3");
        using var transmitter = new LinkTransmitter(profile, frames: 2);
        float[] drive = transmitter.ReadToEnd();
        LinkReport report = Receive(profile, [.. drive, .. drive, .. drive], out List<long> numbers);
        Assert.Equal([0, 1, 0, 1, 0, 1], numbers);
        Assert.Equal(0, report.Fer);
    }

    [Fact]
    public void ItCountsBitErrorsBelowTheThreshold()
    {
        LinkProfile profile = Profile($"{Short} channel.signalPhotons=1");
        LinkReport report = Receive(profile, Bench(profile, frames: 2), out _);
        Assert.Equal((0, 2), (report.FramesReceived, report.FrameErrors));
        Assert.InRange(report.Ber!.Value, 0.1, 0.5);
        Assert.Contains("photons in a pulse is too low", report.Diagnosis!.Advice, StringComparison.Ordinal);
    }

    [Fact]
    public void WildSamplesDoNotStopIt()
    {
        LinkProfile profile = Profile(Short);
        float[] wild = [float.NaN, 1e14f, -1e14f, 0, 1e-40f, float.NegativeInfinity];
        var random = new Random(1);
        float[] noise = [.. Enumerable.Range(0, At(profile, 2)).Select(_ => wild[random.Next(wild.Length)])];
        Receive(profile, [.. noise, .. Bench(profile, frames: 4)], out List<long> numbers);
        Assert.Equal([2, 3], numbers[^2..]);
    }

    [Fact]
    public void ItAllocatesNothingOnceItHasSettled()
    {
        LinkProfile profile = Profile($"{Short} interleaver.rows=3");
        float[] samples = Bench(profile, frames: 12);
        var receiver = new LinkReceiver(profile);
        int settled = At(profile, 8);
        receiver.Push(samples.AsSpan(..settled));
        long before = GC.GetAllocatedBytesForCurrentThread();
        receiver.Push(samples.AsSpan(settled..));
        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
        Assert.Equal(12, receiver.Finish().FramesReceived);
    }

    private static LinkProfile Profile(string settings) =>
        settings.Split(' ').Aggregate(LinkProfile.Load("ccsds-hpe"), (profile, setting) => profile.With(setting));

    private static int At(LinkProfile profile, double blocks) =>
        (int)(blocks * new LinkParts(profile).Air.Timing.TypicalFrameSamples);

    private static float[] Bench(LinkProfile profile, int frames, double idleBlocks = 0)
    {
        const int BlockSamples = 8192;
        var link = new LinkParts(profile);
        BenchModel model = BenchDesign.Model(link);
        IAirTransmitter transmitter = link.CreateTransmitter(
            new TestPayloadSource(frames),
            BenchDesign.TailSamples(model)
        );
        var bench = new SimulatedBench(model, BlockSamples, seed: 1);
        var drive = new SampleBlock(link.Air.DriveLayout, BlockSamples);
        var received = new SampleBlock(bench.ReceiveLayout, bench.ReceiveCapacity);
        var piece = new float[2 * bench.ReceiveCapacity];
        var samples = new List<float>();
        var idle = new SampleBlock(drive.Layout, BlockSamples) { Length = BlockSamples };
        void Send(SampleBlock block)
        {
            bench.Process(block, received);
            received.CopyToInterleaved(piece);
            samples.AddRange(piece.AsSpan(0, received.Length * received.Layout.Planes));
        }

        List<SampleBlock> idling = [.. Enumerable.Repeat(idle, At(profile, idleBlocks) / BlockSamples)];
        idling.ForEach(Send);
        while (transmitter.Read(drive, BlockSamples))
        {
            Send(drive);
        }

        idling.ForEach(Send);
        return [.. samples];
    }

    private static LinkReport Receive(LinkProfile profile, float[] samples, out List<long> numbers)
    {
        List<long> received = numbers = [];
        var receiver = new LinkReceiver(
            profile,
            new ReceiverOptions { OnPayload = (number, _) => received.Add(number) }
        );
        receiver.Push(samples);
        return receiver.Finish();
    }
}
