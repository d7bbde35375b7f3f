using FsoLink.Captures.SigMF;
using FsoLink.Dsp;
using FsoLink.Hardware;
using FsoLink.Hardware.FrontEnds.Simulated;
using FsoLink.Modem.Formats;
using FsoLink.Modem.Formats.Version1;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Formats;
using FsoLink.Runtime.Catalog.FrontEnds.Simulated;
using FsoLink.Runtime.LinkLayer;
using FsoLink.Runtime.Pipeline;
using FsoLink.Tests.Modem;

namespace FsoLink.Tests.Runtime;

/// <summary>
/// Faults injected into every scheme. Each run must end, deliver only right payloads, account for every frame, and be
/// back within two frames and the interleaver's span.
/// </summary>
public sealed class EnduranceTests
{
    private const int FaultFrame = 20;
    private const int FramesAfter = 16;

    public static TheoryData<string, bool> Links => Cases(EverySchemeTests.Profiles);

    // The longer blockage outlasts the clock's coasting.
    [Theory]
    [MemberData(nameof(Links))]
    [Trait("Category", "Slow")]
    public void ABlockedBeam(string profile, bool isElaborate) => Assert.All([2.5, 270.3], frames =>
        {
            var rig = new Rig(profile, isElaborate, frames);
            rig.Run();
            rig.Check(backAtFrame: FaultFrame + frames);
        });

    [Theory]
    [MemberData(nameof(Links))]
    [Trait("Category", "Slow")]
    public void SampleGapsOfKnownUnknownAndUnreportedLength(string profile, bool isElaborate) =>
        Assert.All(new Func<long, long>[] { lost => lost, _ => SampleBlock.UnknownGap, _ => 0 }, report =>
        {
            var rig = new Rig(profile, isElaborate) { Gap = (7.4, report) };
            rig.Run();
            rig.Check(backAtFrame: FaultFrame + 7.4);
            Assert.InRange(
                rig.Pipeline.Tally.LostToHost,
                report(1000) == 0 ? 0 : 5,
                report(1000) == 0 ? 0 : 9 + 2 * rig.Parts.Format.SpanFrames
            );
        });

    [Theory]
    [MemberData(nameof(Links))]
    [Trait("Category", "Slow")]
    public void AStalledDisk(string profile, bool isElaborate)
    {
        var rig = new Rig(profile, isElaborate) { StallFrames = 16 };
        rig.Run();
        Assert.True(rig.Pipeline.Capture.SamplesDropped > 0);
        rig.Check(backAtFrame: rig.LastGapEndFrame);
        Assert.Equal((rig.Pipeline.Tally.Lost, 0), (rig.Pipeline.Tally.LostToHost, rig.Pipeline.Tally.Failed));
    }

    [Theory]
    [MemberData(nameof(Links))]
    public void AFullDisk(string profile, bool isElaborate)
    {
        var rig = new Rig(profile, isElaborate) { FillsDisk = true };
        Assert.Equal("disk full", rig.Run().Fault?.Message);
        Assert.Equal(
            Enumerable.Range(0, FaultFrame - rig.Parts.Format.SpanFrames - 1),
            rig.Delivered.Take(FaultFrame - rig.Parts.Format.SpanFrames - 1)
        );
        Assert.DoesNotContain(-1, rig.Delivered);
    }

    [Theory]
    [MemberData(nameof(EverySchemeTests.Profiles), MemberType = typeof(EverySchemeTests))]
    [Trait("Category", "Slow")]
    public void AClosedOutputPipe(string profile)
    {
        byte[] sent = Plain.Bytes(20_000_000);
        byte[] room = new byte[1 << 16];
        using var pipe = new ClosingPipe(room);
        Outcome outcome = Tool.Run(
                host => host with { OpenInput = () => new MemoryStream(sent), OpenOutput = () => pipe },
                $"run {profile} --unpaced --seed 1 --set channel.snrDb=45 --send - --receive -"
            )
            .Expect(2);
        Assert.Contains("Cannot write standard output", outcome.Error, StringComparison.Ordinal);
        Assert.InRange(pipe.Written, 1, room.Length);
        Assert.Equal(sent[..pipe.Written], room[..pipe.Written]);
    }

    [Theory]
    [MemberData(nameof(Links))]
    [Trait("Category", "Slow")]
    public void TheSampleCountPassesTwoToThe32(string profile, bool isElaborate)
    {
        var rig = new Rig(profile, isElaborate) { FirstSample = (1L << 32) - 50_001 };
        LinkReport report = rig.Run();
        Assert.Equal(Enumerable.Range(0, rig.Frames), rig.Delivered);
        Assert.Equal(20, report.ClockOffsetPpm!.Value, 3.0);
        Assert.InRange(
            rig.Pipeline.Signal.LastFrameEndSample - rig.FirstSample,
            report.Samples - 2 * Version1Design.Of(rig.Parts).Scheme.FrameSamples,
            report.Samples + Version1Design.Of(rig.Parts).Scheme.FrameSamples / 16
        );
    }

    private static TheoryData<string, bool> Cases(IEnumerable<string> profiles)
    {
        var cases = new TheoryData<string, bool>();
        foreach (string profile in profiles)
        {
            cases.Add(profile, false);
            cases.Add(profile, true);
        }

        return cases;
    }

    private sealed class ClosingPipe(byte[] room) : MemoryStream(room)
    {
        public int Written { get; private set; }

        public override void Write(ReadOnlySpan<byte> buffer)
        {
            base.Write(Position + buffer.Length <= Length ? buffer : throw new IOException("Broken pipe"));
            Written += buffer.Length;
        }
    }

    /// <summary>
    /// The front end, the disk and the payloads' taker. It has a clock's manners, but waits for the receiver unless the
    /// disk is stalled.
    /// </summary>
    private sealed class Rig : IFrontEnd, ISampleRecorder, IPayloadSink
    {
        private readonly IAirTransmitter _transmitter;
        private readonly SimulatedBench _bench;
        private readonly SampleBlock _drive;
        private long _sent;
        private long _recorded;
        private volatile bool _isStalled;

        /// <param name="name">The profile.</param>
        /// <param name="isElaborate">Adds a subcarrier and an interleaver.</param>
        /// <param name="blockedFrames">How long the beam is blocked.</param>
        public Rig(string name, bool isElaborate, double blockedFrames = 0)
        {
            // At this rate the queue is at its shortest.
            LinkProfile profile = BenchDesign
                .WithSteadyBeams(LinkProfile.Load(name))
                .With("frontEnd.sampleRate=2kS/s", "spaceTime.blockDelay=0", "spaceTime.iterations=1");
            double frameSeconds = new LinkParts(profile).Format.FrameSeconds;
            Parts = new LinkParts(
                isElaborate
                    ? profile.With(
                        "frontEnd.frequency=40kHz",
                        FormattableString.Invariant($"interleaver.span={4 * frameSeconds}")
                    )
                    : profile
            );
            Frames = FaultFrame + (int)(blockedFrames > 0 ? blockedFrames : 20) + FramesAfter;
            _drive = new SampleBlock(
                Version1Design.Of(Parts).Scheme.DriveLayout,
                Version1Design.Of(Parts).Scheme.FrameSamples / 2 + 1
            );
            _transmitter = Parts.CreateTransmitter(new TestPayloadSource(Frames), extraTailSamples: 0);

            // A blockage ends each period, and the link ends before the second.
            long period = Start(FaultFrame + blockedFrames);
            _bench = new SimulatedBench(
                BenchDesign.Model(Parts) with
                {
                    BlockagePeriodSamples = period,
                    BlockedSamples = period - Start(FaultFrame),
                },
                _drive.Capacity,
                seed: 1
            );
        }

        public LinkParts Parts { get; }

        public int Frames { get; }

        public (double Frames, Func<long, long> Report)? Gap { get; init; }

        public double StallFrames { get; init; }

        public bool FillsDisk { get; init; }

        public long FirstSample { get; init; }

        public double LastGapEndFrame { get; private set; }

        /// <summary>The number of the frame that each payload belongs to, or -1 if none has it.</summary>
        public List<int> Delivered { get; } = [];

        public ReceivePipeline Pipeline { get; private set; } = null!;

        public SampleLayout Layout => _bench.ReceiveLayout;

        public int BlockCapacity => _bench.ReceiveCapacity;

        public bool IsRealTime => true;

        public LinkReport Run()
        {
            Pipeline = new ReceivePipeline(
                new StageGroup(),
                Parts.Air,
                Parts.SampleRate,
                this,
                new FrameTally(() => Frames, this),
                this,
                decoderThreads: 2
            );
            Pipeline.Signal.Samples = FirstSample;
            using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(1));
            Pipeline.Run(watch: null, patience.Token);
            Assert.False(patience.IsCancellationRequested, "The link hangs.");
            return Pipeline.Report(framesSent: null);
        }

        public void Check(double backAtFrame)
        {
            int firstOwed = (int)(backAtFrame + 2);
            Assert.DoesNotContain(-1, Delivered);
            Assert.Equal(Delivered.Order().Distinct(), Delivered);
            Assert.Equal(
                Enumerable.Range(firstOwed, Frames - firstOwed),
                Delivered.Where(number => number >= firstOwed)
            );
            Assert.Equal(Frames, Pipeline.Tally.Received + Pipeline.Tally.Failed + Pipeline.Tally.Lost);
            Assert.InRange(Delivered.Count, FaultFrame, Frames - 1);
        }

        public bool Read(SampleBlock block)
        {
            _isStalled &= _sent < Start(FaultFrame + StallFrames);
            SpinWait.SpinUntil(() => _isStalled || Pipeline.Capture.QueueFill < 0.25, TimeSpan.FromSeconds(10));
            long lost = 0;
            while (
                Gap is var (frames, _)
                && _sent >= Start(FaultFrame)
                && _sent < Start(FaultFrame + frames)
                && Next(block, (int)Math.Min(_drive.Capacity, Start(FaultFrame + frames) - _sent))
            )
            {
                lost += block.Length;
            }

            bool more = Next(block, _drive.Capacity);
            block.DroppedBefore = lost > 0 ? Gap!.Value.Report(lost) : 0;
            return more;
        }

        public void Write(ReadOnlySpan<float> interleaved, long droppedBefore, bool afterUnderflow)
        {
            LastGapEndFrame =
                droppedBefore > 0
                    ? (double)(_recorded + droppedBefore) / Version1Design.Of(Parts).Scheme.FrameSamples
                        - FrameFormat.LeadInFrames
                    : LastGapEndFrame;
            bool isDue =
                _recorded < Start(FaultFrame) && _recorded + interleaved.Length / Layout.Planes >= Start(FaultFrame);
            _recorded += droppedBefore + interleaved.Length / Layout.Planes;
            if (isDue)
            {
                _isStalled = FillsDisk ? throw new IOException("disk full") : StallFrames > 0;
                SpinWait.SpinUntil(() => !_isStalled);
            }
        }

        public void OnPayload(in FrameSlot slot, PayloadKind kind, ReadOnlySpan<byte> payload)
        {
            byte[] arrived = payload.ToArray();
            var expected = new byte[payload.Length];
            Delivered.Add(
                Enumerable
                    .Range(0, Frames)
                    .FirstOrDefault(
                        number =>
                        {
                            TestPayload.Fill(number, expected);
                            return expected.AsSpan().SequenceEqual(arrived);
                        },
                        -1
                    )
            );
        }

        public void Flush() { }

        public void Dispose() { }

        private long Start(double frame) =>
            (long)((FrameFormat.LeadInFrames + frame) * Version1Design.Of(Parts).Scheme.FrameSamples);

        private bool Next(SampleBlock block, int samples)
        {
            bool more = _transmitter.Read(_drive, samples);
            _bench.Process(_drive, block);
            _sent += _drive.Length;
            return more;
        }
    }
}
