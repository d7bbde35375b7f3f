using FsoLink.Captures.SigMF;
using FsoLink.Dsp;
using FsoLink.Hardware.Simulation;
using FsoLink.Modem.Framing;
using FsoLink.Runtime.Design;
using FsoLink.Runtime.Pipeline;
using FsoLink.Runtime.Transfer;

namespace FsoLink.Runtime.Sessions;

/// <summary>Wires a transmitter, a front end and a receiver together, and runs them.</summary>
internal static class LiveSession
{
    private const int LargestBlockSamples = 32768;
    private const double PacedBlockSeconds = 0.005;

    /// <summary>Small enough to read out, and to survive a JSON reader that has only doubles.</summary>
    public static ulong DrawSeed() => (ulong)Random.Shared.Next();

    public static LinkReport Run(LinkDesign design, RunOptions options, CancellationToken cancellation)
    {
        BenchModel model = design.Channel.Bench(design.Scheme);
        ulong seed = options.Seed ?? DrawSeed();
        _ = PayloadPlan.Frames(design, options);
        int blockSamples = options.Unpaced ? LargestBlockSamples : (int)Math.Clamp(design.SampleRate * PacedBlockSeconds, 64, LargestBlockSamples);
        if (!options.Unpaced && design.Scheme.FrameSamples <= LargestBlockSamples)
        {
            // Compiles the whole chain before the sample clock starts.
            InlineLink.Run(new LinkDesign(LinkProfile.Load()), model with { DelaySamples = 0 }, frames: 2, seed, CancellationToken.None);
        }

        SampleLayout layout = SimulatedBench.ReceiveLayout;
        using SigMfRecorder? recorder = options.RecordPath is null
            ? null
            : new SigMfRecorder(options.RecordPath, layout.IsComplex, layout.Channels, design.SampleRate, design.ToMetadata(null), options.Overwrite);

        var stages = new StageGroup();
        IPayloadSource source = PayloadPlan.Source(design, options, isRealTime: !options.Unpaced);
        if (source is IClosable closable)
        {
            stages.Own(closable, feedsSource: true);
        }

        var transmitter = new Transmitter(design.Format, design.Scheme, source, InlineLink.TailFramesToCover(design, model));
        var drive = new TransmitStage(stages, transmitter, design.Scheme.DriveLayout, blockSamples);
        using var frontEnd = new SimulatedFrontEnd(new SimulatedBench(model, blockSamples, seed), drive, options.Unpaced ? null : design.SampleRate);
        var delivery = new Delivery(options.Receive, stages);

        // The count of frames sent is the bench's bookkeeping. The receiver does not see it.
        var tally = new FrameTally(() => transmitter.PayloadEnded ? transmitter.PayloadFrames : PayloadPlan.Endless, delivery.Sink);
        var pipeline = new ReceivePipeline(stages, design, frontEnd, tally, recorder, options.DecoderThreads);
        pipeline.Run(options.Watch, cancellation);

        long sent = pipeline.Capture.ReachedEnd ? transmitter.PayloadFrames : Math.Min(transmitter.PayloadFrames, FramesDue(pipeline, design, model));
        try
        {
            recorder?.Close(sent);
        }
        catch (IOException error)
        {
            stages.Stop(error);
        }

        TransferResult? transfer = delivery.Finish(expected: source.IsStream);
        return pipeline.Report(sent) with { Seed = seed, Transfer = transfer, Interrupted = !pipeline.Capture.ReachedEnd };
    }

    // When a run is stopped, the frames still in flight were not lost by anyone.
    private static long FramesDue(ReceivePipeline pipeline, LinkDesign design, BenchModel model)
    {
        double driveSamples = pipeline.SignalSeconds * design.SampleRate / (1 + model.ClockOffsetPpm * 1e-6) - model.DelaySamples;
        long due = (long)(driveSamples / design.Scheme.FrameSamples) - FrameFormat.LeadInFrames - design.Format.DelayFrames - 1;
        return Math.Max(due, pipeline.Tally.NumberReached);
    }
}
