using FsoLink.Dsp;
using FsoLink.Dsp.Filters;
using FsoLink.Hardware.FrontEnds.Simulated;
using FsoLink.Modem.Formats.Version1;
using FsoLink.Runtime.Design;

namespace FsoLink.Runtime.Pipeline;

/// <summary>The same transmitter, bench and receiver as a live run, on the calling thread.</summary>
internal static class InlineLink
{
    private const int BlockSamples = 8192;

    public static FrameTally Run(
        LinkDesign design,
        BenchModel model,
        long frames,
        ulong seed,
        CancellationToken cancellation
    )
    {
        var tally = new FrameTally(() => frames);
        Transmitter transmitter = design.CreateTransmitter(
            new TestPayloadSource(frames),
            TailFramesToCover(design, model)
        );
        var bench = new SimulatedBench(model, BlockSamples, seed);
        var receiver = new Receiver(
            design.Format,
            design.Scheme,
            bench.ReceiveLayout,
            new InlineDecoder(design.Format, tally)
        );
        SampleBlock drive = new(design.Scheme.DriveLayout, BlockSamples);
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
    /// Compiles the chain before a sample clock starts. A very long frame gives the compiler time enough as it is.
    /// </summary>
    public static void WarmUp(LinkDesign design)
    {
        if (design.Scheme.FrameSamples <= 16 * BlockSamples)
        {
            LinkProfile quick = design.Profile.With(
                "interleaver.span=0",
                "spaceTime.blockDelay=0",
                "frontEnd.delay=0",
                "frontEnd.carrierOffsetPpm=0"
            );
            var rehearsal = new LinkDesign(quick, design.ToMetadata(null).Code);
            Run(rehearsal, rehearsal.BenchModel, frames: 2, seed: 0, CancellationToken.None);
        }
    }

    /// <summary>The idle frames that let the last payload frame get through the bench's delay.</summary>
    public static long TailFramesToCover(LinkDesign design, BenchModel model) =>
        (long)((model.DelaySamples + ClockResampler.Latency) / design.Scheme.FrameSamples);
}
