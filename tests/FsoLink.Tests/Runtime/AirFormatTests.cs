using System.Text.RegularExpressions;
using FsoLink.Dsp;
using FsoLink.Hardware;
using FsoLink.Runtime;
using FsoLink.Runtime.LinkLayer;
using FsoLink.Runtime.LinkLayer.Transfer;
using FsoLink.Runtime.Pipeline;
using FsoLink.Runtime.Sessions;

namespace FsoLink.Tests.Runtime;

/// <summary>The pipeline and the link layers carry a format that they have never heard of.</summary>
public sealed partial class AirFormatTests
{
    private const double SampleRate = 1e6;

    private static readonly VariedFormat Format = new();

    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    public void AFileCrossesInFramesOfDifferingLengths(int decoders)
    {
        using var scratch = new Scratch();
        byte[] bytes = Plain.Bytes(100_001);
        using ReceivedFile file = ReceivedFile.ToPath(scratch["out"], overwrite: false);
        var stages = new StageGroup();
        ILinkLayer link = PayloadPlan.Sending(
            new RunOptions { Send = new MemoryStream(bytes) },
            Format.Timing.TypicalFrameSamples / SampleRate,
            isRealTime: false,
            new StreamReassembler(file, stages.Stop)
        );

        LinkReport report = Run(stages, link, decoders, (_, sample) => sample);
        Assert.True(Assert.Single(report.Files).Verified);
        Assert.Equal(bytes, File.ReadAllBytes(scratch["out"]));
        Assert.Equal((0, 1), (report.Fer, report.Availability));
    }

    [Fact]
    public void CountsAndOutagesFollowEachFramesOwnLength()
    {
        static long Start(int frame) => Enumerable.Range(0, frame).Sum(number => VariedFormat.SamplesOf(number));

        // Frames 10 to 13 are dark, and one payload bit of frame 20 is turned over.
        (long darkFrom, long darkUntil, long flipped) = (Start(10), Start(14), Start(20) + 200);
        float Damage(long at, float sample)
        {
            if (at >= darkFrom && at < darkUntil)
            {
                return 0;
            }

            return at == flipped ? -sample : sample;
        }
        LinkReport report = Run(new StageGroup(), new TestPattern(100, CancellationToken.None), decoders: 3, Damage);

        int receivedBytes = Enumerable
            .Range(0, 100)
            .Except([10, 11, 12, 13, 20])
            .Sum(frame => VariedFormat.RoomOf(frame));
        Assert.Equal((95, 1, 4, 1), (report.FramesReceived, report.FrameErrors, report.FramesLost, report.BitErrors));
        Assert.Equal((8 * receivedBytes, 1), (report.PayloadBits, report.Outages));
        Assert.Equal((darkUntil - darkFrom) / SampleRate, report.LongestOutageSeconds, 1e-5);
        Assert.Equal(1 - (double)(darkUntil - darkFrom) / Start(100), report.Availability!.Value, 1e-5);
    }

    [Theory]
    [InlineData("FsoLink.Runtime/Pipeline")]
    [InlineData("FsoLink.Runtime/LinkLayer")]
    [InlineData("FsoLink.Runtime/Sessions")]
    [InlineData("FsoLink.Runtime/Control")]
    [InlineData("FsoLink.Runtime/Reporting")]
    [InlineData("FsoLink.Dashboard")]
    [InlineData("FsoLink.Cli")]
    public void NothingAboveTheContractKnowsVersion1(string folder)
    {
        string[] files = Directory.GetFiles(
            Path.Combine(Repository.Root, "src", folder),
            "*.cs",
            SearchOption.AllDirectories
        );
        Assert.NotEmpty(files);
        Assert.DoesNotContain(files, file => Version1Knowledge().IsMatch(File.ReadAllText(file)));
    }

    [GeneratedRegex(@"Version1|FrameFormat|\.FrameSamples\b")]
    private static partial Regex Version1Knowledge();

    private static LinkReport Run(StageGroup stages, ILinkLayer link, int decoders, Func<long, float, float> channel)
    {
        using var wire = new Wire(channel);
        var drive = new TransmitStage(
            stages,
            Format.CreateTransmitter(link.Source!, 0),
            Format.DriveLayout,
            wire.BlockCapacity
        );
        wire.Start(drive, CancellationToken.None);
        var tally = new FrameTally(() => PayloadPlan.Endless, link.Sink);
        var pipeline = new ReceivePipeline(stages, Format, SampleRate, wire, tally, recorder: null, decoders);
        pipeline.Run(watch: null, CancellationToken.None);

        LinkReport report = link.Finish(pipeline.Report(framesSent: null));
        Assert.Null(report.Fault);
        return report;
    }

    private sealed class Wire(Func<long, float, float> channel) : IFrontEnd
    {
        private IDrive? _drive;
        private long _position;

        public SampleLayout Layout => SampleLayout.SingleReal;

        public int BlockCapacity => 4099;

        public bool IsRealTime => false;

        public void Start(IDrive drive, CancellationToken cancellation) => _drive = drive;

        public bool Read(SampleBlock block)
        {
            SampleBlock? sent = _drive!.Next();
            block.Length = sent?.Length ?? 0;
            for (int i = 0; i < block.Length; i++)
            {
                block.Plane(0)[i] = channel(_position++, sent!.Plane(0)[i]);
            }

            return sent is not null;
        }

        public void Dispose() { }
    }
}
