using FsoLink.Dsp;
using FsoLink.Hardware.FrontEnds.Simulated;
using FsoLink.Modem.Formats;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Formats;
using FsoLink.Runtime.Catalog.FrontEnds.Simulated;
using FsoLink.Runtime.Control;
using FsoLink.Runtime.LinkLayer;
using FsoLink.Runtime.Pipeline;
using FsoLink.Runtime.Sessions;

namespace FsoLink.Benchmarks;

/// <summary>
/// What the simulated bench gives for a profile, held in memory so that the receiver can be timed alone.
/// </summary>
internal sealed class StoredSignal
{
    private readonly int _frames;
    private readonly int _blockSamples;
    private readonly FrameTally _tally;
    private readonly Lazy<IAirReceiver> _receiver;

    public StoredSignal(LinkProfile profile, int frames, bool isPaced = false)
    {
        Parts = new LinkParts(profile);
        _frames = frames;
        _blockSamples = Bench.BlockSamplesFor(Parts.SampleRate, isPaced);
        IAirTransmitter transmitter = Parts.CreateTransmitter(new TestPayloadSource(frames), extraTailSamples: 0);
        var bench = new SimulatedBench(BenchDesign.Model(Parts), _blockSamples, seed: 1);
        var drive = new SampleBlock(Version1Design.Of(Parts).Scheme.DriveLayout, _blockSamples);
        while (transmitter.Read(drive, _blockSamples))
        {
            Blocks.Add(new SampleBlock(bench.ReceiveLayout, bench.ReceiveCapacity));
            bench.Process(drive, Blocks[^1]);
        }

        _tally = new FrameTally(() => frames);
        _receiver = new(() => Parts.Air.CreateReceiver(bench.ReceiveLayout, new InlineDecoder(Parts.Air, _tally)));
    }

    public LinkParts Parts { get; }

    public List<SampleBlock> Blocks { get; } = [];

    public double Samples => Blocks.Sum(block => (double)block.Length);

    /// <summary>Receives it once on this thread, and returns the payload bits delivered.</summary>
    public double Receive()
    {
        long before = _tally.Received;
        Blocks.ForEach(_receiver.Value.Push);
        return Delivered(_tally.Received - before, passes: 1);
    }

    /// <summary>Receives it several times over through the threaded pipeline.</summary>
    public double ReceiveThroughPipeline(
        int passes,
        bool alsoTransmits = false,
        LinkControls? controls = null,
        Action<ReceivePipeline>? watch = null
    )
    {
        using var player = new Player(Blocks, passes);
        return Delivered(Play(player, alsoTransmits, controls, watch).Tally.Received, passes);
    }

    public ReceivePipeline Play(
        Player player,
        bool alsoTransmits,
        LinkControls? controls = null,
        Action<ReceivePipeline>? watch = null,
        IPayloadSink? sink = null
    )
    {
        var stages = new StageGroup();
        var pipeline = new ReceivePipeline(
            stages,
            Parts.Air,
            Parts.SampleRate,
            player,
            new FrameTally(() => _frames, sink),
            recorder: null,
            new RunOptions().DecoderThreads,
            controls
        );
        if (alsoTransmits)
        {
            // Like an SDR's, the drive has no end of its own.
            player.Start(
                new TransmitStage(
                    stages,
                    Parts.CreateTransmitter(new TestPayloadSource(PayloadPlan.Endless), 0),
                    Version1Design.Of(Parts).Scheme.DriveLayout,
                    _blockSamples
                ),
                CancellationToken.None
            );
            stages.Add("end", () =>
            {
                while (!pipeline.Capture.ReachedEnd)
                {
                    Thread.Sleep(2);
                }

                stages.Complete();
            });
        }

        pipeline.Run(watch, CancellationToken.None);
        return pipeline;
    }

    private double Delivered(long frames, int passes) =>
        frames >= 0.95 * _frames * passes
            ? 8.0 * frames * Version1Design.Of(Parts).Body.PayloadBytes
            : throw new InvalidOperationException($"Only {frames} of {_frames * passes} frames were received.");
}
