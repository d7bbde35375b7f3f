using FsoLink.Dsp;
using FsoLink.Hardware;
using FsoLink.Hardware.FrontEnds.Simulated;
using FsoLink.Modem;
using FsoLink.Modem.Formats;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.FrontEnds.Simulated;
using FsoLink.Runtime.LinkLayer;
using FsoLink.Runtime.LinkLayer.Transfer;
using FsoLink.Runtime.Pipeline;
using FsoLink.Runtime.Reporting;
using FsoLink.Runtime.Sessions;

namespace FsoLink.Tests.Runtime;

/// <summary>
/// Each stage of a paced link reads its own thread's count of allocated bytes at every turn of its loop, so other tests
/// cannot disturb it.
/// </summary>
public sealed class AllocationTests
{
    private const int BlockSamples = 2048;

    // A queue's storage doubles a few times on its way to its bound, and when depends on the machine. Garbage from the
    // work itself would show in every turn.
    private const int MostTurnsThatAllocate = 12;

    [Theory]
    [InlineData("ook-polar", false)]
    [InlineData("ook-polar", true)]
    [InlineData("ofdm-clipped", false)]
    [InlineData("eglc", false)]
    [Trait("Category", "Slow")]
    public void APacedLinkAllocatesNothingInSteadyState(string name, bool sendsFile)
    {
        var parts = new LinkParts(
            LinkProfile
                .Load(name)
                .With("frontEnd.sampleRate=2MS/s", "channel.snrDb=40", "spaceTime.blockDelay=0")
                .With("channel.blockage.period=300ms", "channel.blockage.duration=50ms")
        );
        int frames = (int)(1.1 / parts.Format.FrameSeconds);
        RunOptions options = sendsFile
            ? new() { Send = new MemoryStream(new byte[frames * parts.Air.Sizes.TypicalPayloadBytes]) }
            : new() { Frames = frames };
        var stages = new StageGroup();
        ILinkLayer link = PayloadPlan.Sending(
            options,
            parts.Format.FrameSeconds,
            isRealTime: true,
            new StreamReassembler(null, stages.Stop)
        );

        var spy = new Spy(parts, link);
        using var bench = new SimulatedFrontEnd(
            new SimulatedBench(BenchDesign.Model(parts), BlockSamples, seed: 1),
            parts.SampleRate
        );
        using var frontEnd = new WatchedFrontEnd(bench, spy.Capture);
        bench.Start(
            new TransmitStage(stages, parts.CreateTransmitter(spy, 0), parts.Air.DriveLayout, BlockSamples),
            CancellationToken.None
        );
        var tally = new FrameTally(() => PayloadPlan.Endless, spy) { History = new LinkHistory() };
        new ReceivePipeline(stages, spy, parts.SampleRate, frontEnd, tally, recorder: null, decoderThreads: 1).Run(
            watch: null,
            CancellationToken.None
        );

        Assert.Null(stages.Fault);
        Assert.True(tally is { Received: > 0, Lost: > 0 });
        Assert.All([spy.Transmit, spy.Capture, spy.Demodulate, spy.Decode, spy.Deliver], stage =>
            Assert.True(stage is { Turns: > 0, TurnsThatAllocated: <= MostTurnsThatAllocate }, stage.ToString())
        );
    }

    private sealed record Stage(string Name)
    {
        private long _bytes;

        public int Turns { get; private set; }

        public int TurnsThatAllocated { get; private set; }

        public void Turn()
        {
            long bytes = GC.GetAllocatedBytesForCurrentThread();
            TurnsThatAllocated += Turns++ > 0 && bytes != _bytes ? 1 : 0;
            _bytes = bytes;
        }
    }

    private sealed class WatchedFrontEnd(IFrontEnd inner, Stage stage) : IFrontEnd
    {
        public SampleLayout Layout => inner.Layout;

        public int BlockCapacity => inner.BlockCapacity;

        public bool IsRealTime => inner.IsRealTime;

        public bool Read(SampleBlock block)
        {
            stage.Turn();
            return inner.Read(block);
        }

        public void Dispose() { }
    }

    /// <summary>Stands between the pipeline and each of the real parts.</summary>
    private sealed class Spy(LinkParts parts, ILinkLayer link)
        : IAirFormat,
            IAirReceiver,
            IFrameDecoder,
            IPayloadSource,
            IPayloadSink
    {
        private IAirReceiver _receiver = null!;
        private IFrameDecoder _decoder = null!;

        public Stage Transmit { get; } = new("transmit");

        public Stage Capture { get; } = new("capture");

        public Stage Demodulate { get; } = new("demodulate");

        public Stage Decode { get; } = new("decode");

        public Stage Deliver { get; } = new("deliver");

        public SampleLayout DriveLayout => parts.Air.DriveLayout;

        public int Apertures => parts.Air.Apertures;

        public double HighestCyclesPerSample => parts.Air.HighestCyclesPerSample;

        public AirTiming Timing => parts.Air.Timing;

        public FrameSizes Sizes => parts.Air.Sizes;

        public SignalStatus Status => _receiver.Status;

        public bool SawEnd => _receiver.SawEnd;

        public long FramesRepeated => _receiver.FramesRepeated;

        public int FramesPerBatch => _decoder.FramesPerBatch;

        public bool IsStream => link.Source!.IsStream;

        public IAirTransmitter CreateTransmitter(IPayloadSource source, long extraTailSamples) =>
            parts.Air.CreateTransmitter(source, extraTailSamples);

        public IAirReceiver CreateReceiver(SampleLayout received, ISoftFrameSink sink)
        {
            _receiver = parts.Air.CreateReceiver(received, sink);
            return this;
        }

        public IFrameDecoder CreateDecoder(int mostSoftValues)
        {
            _decoder = parts.Air.CreateDecoder(mostSoftValues);
            return this;
        }

        public Payload? Next(long frameNumber, Span<byte> room)
        {
            Transmit.Turn();
            return link.Source!.Next(frameNumber, room);
        }

        public void Push(SampleBlock block)
        {
            Demodulate.Turn();
            _receiver.Push(block);
        }

        public void Finish() => _receiver.Finish();

        void IFrameDecoder.Decode(SoftFrames frames)
        {
            Decode.Turn();
            _decoder.Decode(frames);
        }

        public void OnPayload(in FrameSlot slot, PayloadKind kind, ReadOnlySpan<byte> payload)
        {
            Deliver.Turn();
            link.Sink?.OnPayload(slot, kind, payload);
        }

        public void Flush() => link.Sink?.Flush();
    }
}
