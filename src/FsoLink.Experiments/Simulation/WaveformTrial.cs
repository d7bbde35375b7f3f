using FsoLink.Hardware.FrontEnds.Simulated;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.FrontEnds.Simulated;
using FsoLink.Runtime.Pipeline;

namespace FsoLink.Experiments.Simulation;

/// <summary>
/// Whole links through the simulated bench. Each batch has a new receiver, which must find the signal by itself.
/// </summary>
internal sealed class WaveformTrial(LinkParts design) : ITrial
{
    private const int BitsPerBatch = 1 << 20;

    private readonly BenchModel _model = BenchDesign.Model(design);

    public long FramesPerBatch =>
        Math.Max(Math.Max(32, BitsPerBatch / design.Air.Sizes.MostSoftValues), 4L * design.Format.SpanFrames);

    public double BurstFrames => design.Channel.FramesPerFade(design.Format.FrameSeconds, design.Format.SpanFrames);

    public BatchRunner CreateRunner() =>
        (frames, seed, cancellation) =>
        {
            FrameTally tally = InlineLink.Run(design, _model, frames, seed, cancellation);
            return ErrorCounts.WithLost(
                tally.Received,
                tally.Failed,
                frames - tally.Received - tally.Failed,
                design.Air.Sizes.TypicalPayloadBytes * 8,
                tally.TestBitErrors,
                tally.TestBitErrorSquares
            );
        };
}
