using FsoLink.Hardware.FrontEnds.Simulated;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.FrontEnds.Simulated;
using FsoLink.Runtime.Pipeline;

namespace FsoLink.Experiments.Simulation;

/// <summary>
/// Whole links through the simulated bench. Each batch has a new receiver, which must find the signal by itself.
/// </summary>
internal sealed class WaveformTrial(LinkParts link) : ITrial
{
    private const int BitsPerBatch = 1 << 20;

    private readonly BenchModel _model = BenchDesign.Model(link);

    public long FramesPerBatch =>
        Math.Max(Math.Max(32, BitsPerBatch / link.Air.Sizes.MostSoftValues), 4L * link.Format.SpanFrames);

    public double BurstFrames => link.Channel.FramesPerFade(link.Format.FrameSeconds, link.Format.SpanFrames);

    public BatchRunner CreateRunner() =>
        (frames, seed, cancellation) =>
        {
            FrameTally tally = InlineLink.Run(link, _model, frames, seed, cancellation);
            return ErrorCounts.WithLost(
                tally.Received,
                tally.Failed,
                frames - tally.Received - tally.Failed,
                link.Air.Sizes.TypicalPayloadBytes * 8,
                tally.TestBitErrors,
                tally.TestBitErrorSquares
            );
        };
}
