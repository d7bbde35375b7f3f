using FsoLink.Dsp;

namespace FsoLink.Modem.Formats.Adaptive;

/// <summary>
/// Version 2 frames, whose header says how the body is modulated and coded, and how long it is. docs/formats.md
/// specifies them.
/// </summary>
/// <param name="oneWayMode">For payloads that are sent with no way back. A receiver takes any mode.</param>
/// <param name="ownSide">Set at an end of a two-way link, whose receiver must not take its own frames.</param>
[Experimental("FsoLinkInternal")]
public sealed class AdaptiveFormat(AdaptiveMode oneWayMode, LinkSide? ownSide = null) : IAirFormat
{
    public const int SamplesPerSymbol = AdaptiveFrame.SamplesPerSymbol;

    public static int LongestFrameSamples => AdaptiveFrame.LongestSamples;

    public SampleLayout DriveLayout => SampleLayout.SingleReal;

    public int Apertures => 1;

    public double HighestCyclesPerSample => 0.25;

    public AirTiming Timing { get; } =
        new(
            TypicalFrameSamples: oneWayMode.FrameSamples(oneWayMode.MostSegments),
            LongestFrameSamples: AdaptiveFrame.LongestSamples,
            LeadInSamples: OneWayPlanner.LeadInFrames * OneWayPlanner.IdleFrameSamples,
            LatencySamples: oneWayMode.FrameSamples(oneWayMode.MostSegments)
        );

    public FrameSizes Sizes { get; } =
        new(
            oneWayMode.MostSegments * Segment.Bytes,
            AdaptiveFrame.MostSegments * Segment.Bytes,
            FrameSummary.MostSoftValues
        );

    /// <summary>For a two-way link, which plans each frame itself.</summary>
    public static IAirTransmitter CreateTransmitter(IFramePlanner planner) => new AdaptiveTransmitter(planner, _ => 0);

    // The receiver reads a little past a frame's end, so the last one that fits does not count.
    public IAirTransmitter CreateTransmitter(IPayloadSource source, long extraTailSamples) =>
        new AdaptiveTransmitter(new OneWayPlanner(source, oneWayMode, extraTailSamples), samples =>
            (long)((samples - Timing.LeadInSamples) / Timing.TypicalFrameSamples) - 1
        );

    public IAirReceiver CreateReceiver(SampleLayout received, ISoftFrameSink sink)
    {
        var typical = new FrameSlot
        {
            PayloadBytes = Sizes.TypicalPayloadBytes,
            Samples = (int)Timing.TypicalFrameSamples,
        };
        return new AdaptiveReceiver(new FrameLedger(sink, typical), received, ownSide);
    }

    public IFrameDecoder CreateDecoder(int mostSoftValues) => new AdaptiveDecoder();
}
