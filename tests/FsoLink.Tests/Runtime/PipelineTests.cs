using FsoLink.Modem.Formats;
using FsoLink.Runtime;
using FsoLink.Runtime.LinkLayer;
using FsoLink.Runtime.Pipeline;
using FsoLink.Tests.Modem;

namespace FsoLink.Tests.Runtime;

public sealed class PipelineTests
{
    private static readonly Air Air = new();

    [Fact]
    [Trait("Category", "Slow")]
    public void NoFrameIsLostInAHundredThousandOnACleanChannel()
    {
        LinkReport report = Link.Run(
            LinkProfile.Load().With("channel.fading=none"),
            new RunOptions
            {
                Frames = 100_000,
                Unpaced = true,
                Seed = 1,
            }
        );
        Assert.Equal(
            (100_000, 100_000, 48_000_000, 0, 0),
            (report.FramesSent, report.FramesReceived, report.PayloadBits, report.Fer, report.Ber)
        );
        Assert.Equal(22, report.SnrDb!.Value, 0.1);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void TheInterleaverCutsLossesAHundredfold()
    {
        LinkProfile profile = LinkProfile
            .Load()
            .With("channel.rytovVariance=1", "channel.coherenceTime=1ms", "channel.snrDb=14");
        double Fer(LinkProfile link) =>
            Link.Run(
                link,
                new RunOptions
                {
                    Frames = 50_000,
                    Unpaced = true,
                    Seed = 1,
                }
            ).Fer!.Value;
        double plain = Fer(profile);
        Assert.InRange(plain, 0.09, 0.12);
        Assert.InRange(Fer(profile.With("interleaver.span=100ms")), 0, plain / 100);
    }

    [Fact]
    public void ASeedRepeatsExactlyWithAnyNumberOfDecoders()
    {
        LinkReport Run(ulong seed, int threads) =>
            Link.Run(
                LinkProfile.Load().With("channel.snrDb=6"),
                new RunOptions
                {
                    Frames = 3000,
                    Unpaced = true,
                    Seed = seed,
                    DecoderThreads = threads,
                }
            ) with
            {
                RealTimeFactor = 0,
            };
        Assert.Equal(Run(9, 1).ToJson(), Run(9, 5).ToJson());
        Assert.NotEqual(Run(9, 1).PreFecBer, Run(10, 1).PreFecBer);
    }

    [Fact]
    public void PayloadsLeaveManyDecodersInOrder()
    {
        var delivered = new List<byte[]>();
        Run(Air.Transmit(1000), isRealTime: false, new Sink(payload => delivered.Add(payload)), decoders: 7);
        Assert.Equal(
            Enumerable
                .Range(0, 1000)
                .Select(number =>
                {
                    var payload = new byte[60];
                    TestPayload.Fill(number, payload);
                    return payload;
                }),
            delivered
        );
    }

    [Fact]
    public void ALaggingReceiverDropsSamplesAndTheHostGetsTheBlame()
    {
        // The sink stands still until the front end has given everything, so the queues must overflow.
        using var allRead = new ManualResetEventSlim();
        float[] samples = Air.Transmit(3000);
        LinkReport report = Run(
                samples,
                isRealTime: true,
                new Sink(_ => allRead.Wait()),
                decoders: 2,
                atEnd: allRead.Set
            )
            .Report(3000);
        Assert.InRange(report.FramesLostToHost, 1000, 2999);
        Assert.Equal((report.FramesLostToHost, 0, 0), (report.FramesLost, report.FrameErrors, report.ChannelFer));
        Assert.Equal(samples.Length, report.Samples + report.SamplesDropped);
        Assert.True(report.SampleGaps > 0);
    }

    [Fact]
    public void AFaultDownstreamStopsEveryStageAndIsReported()
    {
        LinkReport report = Run(
                Air.Transmit(3000),
                isRealTime: false,
                new Sink(_ => throw new InvalidOperationException("sink broke")),
                decoders: 2
            )
            .Report(null);
        Assert.Equal("sink broke", report.Fault?.Message);
        Assert.InRange(report.Samples, 1, 2000 * Air.FrameSamples);
    }

    [Fact]
    public void AFaultInTheFrontEndKeepsWhatHadArrived()
    {
        LinkReport report = Run(Air.Transmit(500), isRealTime: false, null, decoders: 2, atEnd: () =>
                throw new IOException("unplugged")
            )
            .Report(null);
        Assert.Equal(("unplugged", 500), (report.Fault?.Message, report.FramesReceived));
    }

    [Fact]
    public void CancellingCountsNoFrameInFlightAsLostAndLeavesARecordingThatAgrees()
    {
        using var scratch = new Scratch();
        using var stop = new CancellationTokenSource();
        void StopOnceGoing(ReceivePipeline pipeline)
        {
            if (pipeline.Tally.Received > 0)
            {
                stop.Cancel();
            }
        }

        LinkProfile profile = LinkProfile.Load().With("channel.fading=none", "interleaver.span=20ms");
        LinkReport live = Link.Run(
            profile,
            new RunOptions
            {
                Unpaced = true,
                RecordPath = scratch["r"],
                Watch = StopOnceGoing,
            },
            stop.Token
        );
        LinkReport replay = Link.Replay(scratch["r.sigmf-meta"]);
        Assert.True(live.Interrupted && live.FramesReceived > 0);
        Assert.Equal((live.FramesReceived, 0), (live.FramesSent, live.Fer));
        Assert.Equal(
            (live.FramesSent, live.FramesReceived, live.Samples),
            (replay.FramesSent, replay.FramesReceived, replay.Samples)
        );
    }

    [Fact]
    public void APacedRunNeverOutrunsItsSampleClock()
    {
        LinkReport report = Link.Run(
            LinkProfile.Load().With("frontEnd.sampleRate=500kS/s"),
            new RunOptions { Duration = TimeSpan.FromSeconds(0.3), Seed = 1 }
        );
        Assert.Equal(62, report.FramesSent);
        Assert.InRange(report.RealTimeFactor, 0, 1.01);
    }

    [Fact]
    public void AHandoffNeverLosesAnItemInSilence()
    {
        var handoff = new Handoff<string>(capacity: 1);
        handoff.Put("kept");
        Assert.Throws<InvalidOperationException>(() => handoff.Put("one too many"));
        handoff.Close();
        handoff.Put("too late");
        Assert.Equal(("kept", null), (handoff.Take(), handoff.Take()));
    }

    private static ReceivePipeline Run(
        float[] samples,
        bool isRealTime,
        IPayloadSink? sink,
        int decoders,
        Action? atEnd = null
    )
    {
        using var frontEnd = new ArrayFrontEnd(samples, isRealTime, atEnd);
        var pipeline = new ReceivePipeline(
            new StageGroup(),
            Air.Parts.Air,
            Air.Parts.SampleRate,
            frontEnd,
            new FrameTally(() => 3000, sink),
            recorder: null,
            decoders
        );
        pipeline.Run(watch: null, CancellationToken.None);
        return pipeline;
    }

    private sealed class Sink(Action<byte[]> take) : IPayloadSink
    {
        public void OnPayload(in FrameSlot slot, PayloadKind kind, ReadOnlySpan<byte> payload) =>
            take(payload.ToArray());

        public void Flush() { }
    }
}
