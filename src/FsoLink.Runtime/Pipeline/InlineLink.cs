using FsoLink.Dsp;
using FsoLink.Hardware.FrontEnds.Simulated;
using FsoLink.Modem.Formats;
using FsoLink.Runtime.Catalog.FrontEnds.Simulated;
using FsoLink.Runtime.LinkLayer;

namespace FsoLink.Runtime.Pipeline;

/// <summary>The same transmitter, bench and receiver as a live run, on the calling thread.</summary>
[Experimental("FsoLinkInternal")]
public static class InlineLink
{
    private const int BlockSamples = 8192;
    private const int WarmUpFrames = 2;

    public static FrameTally Run(
        LinkParts link,
        BenchModel model,
        long frames,
        ulong seed,
        CancellationToken cancellation
    )
    {
        var tally = new FrameTally(() => frames);
        IAirTransmitter transmitter = link.CreateTransmitter(
            new TestPayloadSource(frames),
            BenchDesign.TailSamples(model)
        );
        var bench = new SimulatedBench(model, BlockSamples, seed);
        IAirReceiver receiver = link.Air.CreateReceiver(bench.ReceiveLayout, new InlineDecoder(link.Air, tally));
        SampleBlock drive = new(link.Air.DriveLayout, BlockSamples);
        SampleBlock received = new(bench.ReceiveLayout, bench.ReceiveCapacity);
        while (transmitter.Read(drive, BlockSamples))
        {
            cancellation.ThrowIfCancellationRequested();
            bench.Process(drive, received);
            receiver.Push(received);
        }

        receiver.Finish();
        return tally;
    }

    /// <summary>
    /// Has a spare core compile the default receiver, much of which every profile shares, while this one reads the
    /// command line. Nothing waits for it.
    /// </summary>
    public static void StartCompilingReceiver() =>
        Task.Factory.StartNew(() => LoopBack(new LinkParts(LinkProfile.Load())), TaskCreationOptions.LongRunning);

    /// <summary>
    /// Compiles the chain before a sample clock starts. A very long frame gives the compiler time enough as it is.
    /// </summary>
    internal static void WarmUp(LinkParts link)
    {
        if (link.Air.Timing.LongestFrameSamples <= 16 * BlockSamples)
        {
            LinkProfile quick = link.Profile.With(
                "interleaver.span=0",
                "spaceTime.blockDelay=0",
                "frontEnd.delay=0",
                "frontEnd.carrierOffsetPpm=0"
            );
            var rehearsal = new LinkParts(quick, link.Format.StoredCode);

            // The bench and the receiver take about as long, so another core starts on the receiver.
            Task receiving = Task.Run(() => LoopBack(rehearsal));
            Run(rehearsal, BenchDesign.Model(rehearsal), WarmUpFrames, seed: 0, CancellationToken.None);
            receiving.GetAwaiter().GetResult();
        }
    }

    private static void LoopBack(LinkParts link)
    {
        IAirReceiver receiver = link.Air.CreateReceiver(
            link.Air.DriveLayout,
            new InlineDecoder(link.Air, new FrameTally(() => WarmUpFrames))
        );
        IAirTransmitter transmitter = link.CreateTransmitter(new TestPayloadSource(WarmUpFrames), extraTailSamples: 0);
        SampleBlock drive = new(link.Air.DriveLayout, BlockSamples);
        while (transmitter.Read(drive, BlockSamples))
        {
            receiver.Push(drive);
        }

        receiver.Finish();
    }
}
