using FsoLink.Dsp;
using FsoLink.Hardware;
using FsoLink.Hardware.Simulation;
using FsoLink.Modem.Framing;
using FsoLink.Runtime;
using FsoLink.Runtime.Design;
using FsoLink.Runtime.Pipeline;

namespace FsoLink.Benchmarks;

/// <summary>What the simulated bench gives for a profile, held in memory so that the receiver can be timed alone.</summary>
internal sealed class StoredSignal
{
    private const int BlockSamples = 32768;

    private readonly LinkDesign _design;
    private readonly List<SampleBlock> _blocks = [];
    private readonly int _frames;
    private readonly FrameTally _tally;
    private readonly Receiver _receiver;

    public StoredSignal(LinkProfile profile, int frames)
    {
        (_design, _frames) = (new LinkDesign(profile), frames);
        Transmitter transmitter = _design.CreateTransmitter(new TestPayloadSource(frames), extraTailFrames: 0);
        var bench = new SimulatedBench(_design.BenchModel, BlockSamples, seed: 1);
        var drive = new SampleBlock(_design.Scheme.DriveLayout, BlockSamples);
        while (transmitter.Read(drive, BlockSamples))
        {
            _blocks.Add(new SampleBlock(bench.ReceiveLayout, bench.ReceiveCapacity));
            bench.Process(drive, _blocks[^1]);
        }

        _tally = new FrameTally(() => frames);
        _receiver = new Receiver(_design.Format, _design.Scheme, bench.ReceiveLayout, new InlineDecoder(_design.Format, _tally));
    }

    /// <summary>Receives it once on this thread, and returns the payload bits delivered.</summary>
    public double Receive()
    {
        long before = _tally.Received;
        _blocks.ForEach(_receiver.Push);
        return Delivered(_tally.Received - before, passes: 1);
    }

    /// <summary>Receives it several times over through the threaded pipeline.</summary>
    public double ReceiveThroughPipeline(int passes)
    {
        var tally = new FrameTally(() => _frames);
        using var frontEnd = new Player(_blocks, passes);
        new ReceivePipeline(new StageGroup(), _design, frontEnd, tally, recorder: null, Environment.ProcessorCount).Run(watch: null, CancellationToken.None);
        return Delivered(tally.Received, passes);
    }

    private double Delivered(long frames, int passes) => frames >= 0.95 * _frames * passes
        ? 8.0 * frames * _design.Format.PayloadBytes
        : throw new InvalidOperationException($"Only {frames} of {_frames * passes} frames were received.");

    private sealed class Player(List<SampleBlock> blocks, int passes) : IFrontEnd
    {
        private int _played;

        public SampleLayout Layout => blocks[0].Layout;

        public int BlockCapacity => blocks[0].Capacity;

        public bool IsRealTime => false;

        public bool Read(SampleBlock block)
        {
            SampleBlock stored = blocks[_played % blocks.Count];
            for (int plane = 0; plane < Layout.Planes; plane++)
            {
                stored.Plane(plane).CopyTo(block.Plane(plane));
            }

            (block.Length, block.DroppedBefore) = (stored.Length, 0);
            return _played++ < passes * blocks.Count;
        }

        public void Dispose()
        {
        }
    }
}
