using FsoLink.Hardware.FrontEnds.Simulated;
using FsoLink.Runtime.Design;
using FsoLink.Runtime.Pipeline;

namespace FsoLink.Experiments.Simulation;

/// <summary>
/// Whole links through the simulated bench. Each batch has a new receiver, which must find the signal by itself.
/// </summary>
internal sealed class WaveformTrial(LinkDesign design) : ITrial
{
    private const int BitsPerBatch = 1 << 20;

    private readonly BenchModel _model = design.BenchModel;

    public long FramesPerBatch =>
        Math.Max(Math.Max(32, BitsPerBatch / design.Air.Sizes.MostSoftValues), 4L * design.SpanFrames);

    public double BurstFrames => design.Channel.HasMemory ? design.FramesPerFade : 1;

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
