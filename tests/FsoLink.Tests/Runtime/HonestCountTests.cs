using System.Runtime.InteropServices;
using CsCheck;
using FsoLink.Dashboard;
using FsoLink.Dsp;
using FsoLink.Modem.Formats.Version1;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Formats;
using FsoLink.Runtime.Pipeline;
using FsoLink.Runtime.Reporting;
using FsoLink.Runtime.Sessions;
using FsoLink.Tests.Modem;

namespace FsoLink.Tests.Runtime;

/// <summary>
/// The receiver is never told how many frames were sent. Its counts are held to what each test did to them.
/// </summary>
public sealed class HonestCountTests
{
    private const int Frames = 100;

    private static readonly Air Link = new();
    private static readonly float[] Clean = Link.Transmit(Frames);

    [Fact]
    public void ACaptureWhoseLinkDiesFailsItsRequirement()
    {
        Outcome replay = Replay([.. Clean[..Link.Start(20)], .. Dark(80)]).Expect(1);
        Assert.Equal((20, 80, 0.8), (replay["framesReceived"], replay["framesLost"], replay["fer"]));
        Assert.Equal(1, replay["outages"]);
        Assert.Equal(0.2, replay["availability"], 1e-9);
        Assert.Equal(80 * Link.Parts.Format.FrameSeconds, replay["longestOutageSeconds"], 1e-9);
    }

    // What is left of a header that is cut off may happen to lie nearer to an idle one than to its own.
    [Theory]
    [InlineData(30)]
    [InlineData(10)]
    public void ALinkThatDiesWithinAHeaderIsNotTakenToHaveFinished(double snrDb)
    {
        const int DarkFrames = 8;
        const int PreambleSamples = 128;
        for (int frame = 2; frame < 14; frame++)
        {
            int start = Link.Start(frame);
            int cut = start + PreambleSamples + 8 * ((frame - 2) % 4);
            float[] samples = [.. Clean[..start], .. Dark(DarkFrames)];
            Clean[start..cut].CopyTo(samples, start);

            FrameTally tally = Link.Receive(Air.AddNoise(samples, snrDb)).Tally;
            Assert.Equal((frame, DarkFrames), (tally.Received, tally.Failed + tally.Lost));
        }
    }

    [Fact]
    public void SilenceBeforeTheFirstFrameAndAfterTheEndIsNoLoss()
    {
        Outcome replay = Replay([.. Dark(30), .. Clean, .. Dark(50), .. Clean, .. Dark(80)]).Expect(0);
        Assert.Equal((2 * Frames, 0), (replay["framesReceived"], replay["framesLost"]));
        Assert.Equal((1, 0), (replay["availability"], replay["outages"]));
    }

    [Fact]
    public void LossesAndOutagesAreWhatWasBlankedOut() =>
        Property.Holds(Gen.Select(Gen.Int[1, Frames - 1], Gen.Int[1, 30]).Array[1, 5], 25, blockages =>
        {
            var isDark = new bool[Frames];
            float[] samples = [.. Clean];
            foreach ((int first, int length) in blockages)
            {
                int count = Math.Min(length, Frames - first);
                isDark.AsSpan(first, count).Fill(true);
                samples.AsSpan(Link.Start(first), count * Link.FrameSamples).Fill(-1);
            }

            string fates = string.Concat(isDark.Select(dark => dark ? 'x' : ' '));
            int[] outages = [.. fates.Split(' ').Select(run => run.Length).Where(frames => frames >= 3)];
            FrameTally tally = Receive(samples);
            int dark = isDark.Count(frame => frame);
            Assert.Equal((Frames - dark, 0, dark), Counts(tally));
            Assert.Equal(
                new OutageTotals(
                    Frames * Link.FrameSamples,
                    outages.Length,
                    outages.Sum() * Link.FrameSamples,
                    outages.DefaultIfEmpty().Max() * Link.FrameSamples
                ),
                tally.Outages.Totals()
            );
        });

    [Theory]
    [InlineData("interleaver.span=0")]
    [InlineData("interleaver.span=5ms")]
    [Trait("Category", "Slow")]
    public void FramesThatComeAgainAreCountedOnce(string setting)
    {
        var link = new Air(setting);
        float[] sent = link.Transmit(Frames);
        Property.Holds(Gen.Select(Gen.Int[1, Frames], Gen.Int[1, Frames]), 15, test =>
        {
            int until = test.Item1;
            int from = Math.Max(0, until - test.Item2);
            float[] samples = [.. sent[..link.Start(until)], .. sent[link.Start(from)..]];
            Assert.Equal((Frames, 0, 0), Counts(link.Receive(Air.AddNoise(samples, 15)).Tally));
        });
    }

    [Fact]
    public void RepeatsCannotHideALoss()
    {
        float[] again = Clean[Link.Start(10)..Link.Start(40)];
        Outcome replay = Replay([.. Clean[..Link.Start(40)], .. again, .. Clean[Link.Start(70)..], .. again]).Expect(1);
        Assert.Equal((70, 30, 60), (replay["framesReceived"], replay["framesLost"], replay["framesRepeated"]));
    }

    [Theory]
    [InlineData(40, 60)] // It stalls, and goes on.
    [InlineData(-8, Frames)] // It is killed, and started again.
    [InlineData(5, 95)] // The same, with its lead-in unheard.
    public void TimeWithoutFramesIsLossWhateverComesAfter(int resumesAt, int framesAfter) =>
        Assert.All([1000, 1 << 20], blockSamples =>
        {
            float[] samples = [.. Clean[..Link.Start(40)], .. Dark(50), .. Clean[Link.Start(resumesAt)..]];
            FrameTally tally = Link.Receive(Air.AddNoise(samples, 15), blockSamples).Tally;
            Assert.Equal((40 + framesAfter, 0, 50), Counts(tally));
            Assert.Equal(1, tally.Outages.Totals().Count);
        });

    [Theory]
    [InlineData(0, 0)]
    [InlineData(4, 0)]
    [InlineData(4, 6)]
    public void AFadeOverTheSeamOfALoopCostsOnlyItsPayloadFrames(int before, int after)
    {
        float[] samples = [.. Clean, .. Clean, .. Clean];
        samples.AsSpan((Clean.Length + Link.Start(Frames - before))..(2 * Clean.Length + Link.Start(after))).Fill(-1);
        Assert.Equal((3 * Frames - before - after, 0, before + after), Counts(Receive(samples)));
    }

    [Fact]
    public void WithAnInterleaverADeadLinkIsOneOutage()
    {
        var link = new Air("interleaver.span=10ms");
        float[] samples = link.Transmit(300)[..link.Start(300)];
        samples.AsSpan(link.Start(100)).Fill(-1);
        FrameTally tally = link.Receive(Air.AddNoise(samples, 15)).Tally;

        // The frames of the last span are still in flight, and about half of those at the cut are saved.
        int delay = Version1Design.Of(link.Parts).Body.DelayFrames;
        Assert.Equal((300 - delay, 1), (tally.Counted, tally.Outages.Totals().Count));
        Assert.InRange(tally.Received, 100 - delay, 100 - delay / 2);
    }

    [Theory]
    [InlineData(3 << 23)]
    [InlineData(1L << 33)]
    public void AnOutageMayOutlastTheSequenceNumbers(long silentFrames)
    {
        var tally = new FrameTally(() => PayloadPlan.Endless);
        var assembler = new FrameAssembler(
            Version1Design.Of(Link.Parts).Body,
            new InlineDecoder(Link.Parts.Air, tally)
        );
        var llrs = new float[Version1Design.Of(Link.Parts).Body.BodyValues];
        assembler.OnFrame(FrameHeader.For(1000, isIdle: false, carriesStream: false), llrs);

        // The receiver's clock has drifted from the transmitter's by 77 frames.
        assembler.OnFrame(FrameHeader.For(1001 + silentFrames + 77, false, false), llrs, silentFrames);
        assembler.Finish(silentFrames: 0);
        Assert.Equal(silentFrames + 77, tally.Lost);
    }

    [Fact]
    public void ARestartLateInTheSequenceIsNotALeapForward()
    {
        var tally = new FrameTally(() => PayloadPlan.Endless);
        var assembler = new FrameAssembler(
            Version1Design.Of(Link.Parts).Body,
            new InlineDecoder(Link.Parts.Air, tally)
        );
        var llrs = new float[Version1Design.Of(Link.Parts).Body.BodyValues];
        assembler.OnFrame(FrameHeader.For(3 << 22, isIdle: false, carriesStream: false), llrs);
        assembler.OnFrame(FrameHeader.For(-8, isIdle: true, carriesStream: false), llrs, silentFrames: 12);
        assembler.Finish(silentFrames: 0);
        Assert.Equal(12, tally.Lost);
    }

    [Fact]
    public void AnOutageCountsWhileItLasts()
    {
        // The stream stays open until the watcher has seen the loss.
        using var seen = new ManualResetEventSlim();
        float[] samples = Air.AddNoise([.. Clean[..Link.Start(20)], .. Dark(80)], 15);
        bool wasSeenInTime = false;
        using var frontEnd = new ArrayFrontEnd(samples, isRealTime: false, () => wasSeenInTime = seen.Wait(60_000));
        var tally = new FrameTally(() => PayloadPlan.Endless);
        var pipeline = new ReceivePipeline(
            new StageGroup(),
            Link.Parts.Air,
            Link.Parts.SampleRate,
            frontEnd,
            tally,
            null,
            2
        );
        var monitor = new LinkMonitor();
        LinkReport? view = null;
        Counters? page = null;
        void Watch(ReceivePipeline running)
        {
            if (!seen.IsSet && running.Tally.Lost >= 72)
            {
                view = monitor.Look(running).Totals;
                page = new Tallies(running).Since(new Tallies());
                seen.Set();
            }
        }

        pipeline.Run(Watch, CancellationToken.None);
        Assert.True(wasSeenInTime);
        Assert.InRange(view!.FramesLost, 72, 80);
        Assert.InRange(page!.FramesLost, 72, 80);
        Assert.Equal((1, 1), (view.Outages, page.Outages));
        Assert.InRange(page.Availability!.Value, 0.2, 0.23);
        Assert.Equal((20, 0, 80), Counts(tally));
    }

    [Fact]
    public void DroppedSamplesInADeadLinkAreTheHostsAndTheRestTheChannels()
    {
        float[] before = Air.AddNoise([.. Clean[..Link.Start(20)], .. Dark(30)], 15);
        float[] after = Air.AddNoise([.. Dark(10), .. Clean[Link.Start(67)..]], 15);
        FrameTally known = Link.Receive([([before], 0), ([after], 7 * Link.FrameSamples)]).Tally;
        FrameTally unknown = Link.Receive([([before], 0), ([after], SampleBlock.UnknownGap)]).Tally;
        Assert.Equal((47, 47), (known.Lost, unknown.Lost));
        Assert.InRange(known.LostToHost, 7, 8);
        Assert.InRange(unknown.LostToHost, 7, 9);
    }

    [Fact]
    public void FramesMissedBeforeTheFirstAreAnOutageWhereTheNumberSentIsKnown()
    {
        using var scratch = new Scratch();
        Tool.Run($"generate --frames {Frames} --out", scratch["g.sigmf-meta"]).Expect(0);
        byte[] bytes = File.ReadAllBytes(scratch["g.sigmf-data"]);
        bytes.AsSpan(0, sizeof(float) * Link.Start(25)).Clear();
        scratch.Write("g.sigmf-data", bytes);
        Outcome replay = Tool.Run("replay --json", scratch["g"]).Expect(0);
        Assert.Equal((25, 1, 0.75), (replay["framesLost"], replay["outages"], replay["availability"]));
    }

    private static float[] Dark(int frames) => [.. Enumerable.Repeat(-1f, frames * Link.FrameSamples)];

    private static FrameTally Receive(float[] samples) => Link.Receive(Air.AddNoise(samples, 15)).Tally;

    private static (long, long, long) Counts(FrameTally tally) => (tally.Received, tally.Failed, tally.Lost);

    private static Outcome Replay(float[] samples)
    {
        using var scratch = new Scratch();
        string capture = scratch.Write("c.f32", MemoryMarshal.AsBytes(Air.AddNoise(samples, 15).AsSpan()));
        return Tool.Run("replay --json --rate 5MS/s --require fer<1e-3", capture);
    }
}
