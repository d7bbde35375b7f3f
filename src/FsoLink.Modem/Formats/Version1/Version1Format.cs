using FsoLink.Dsp;

namespace FsoLink.Modem.Formats.Version1;

/// <summary>Frames of one length, each a preamble, a header and a body. docs/formats.md specifies them.</summary>
/// <param name="format">How a payload is coded into a body.</param>
/// <param name="scheme">How a body is modulated.</param>
/// <param name="removesMean">On a subcarrier the laser driver supplies the mean light, and the drive the rest.</param>
[Experimental("FsoLinkInternal")]
public sealed class Version1Format(FrameFormat format, IScheme scheme, bool removesMean) : IAirFormat
{
    public SampleLayout DriveLayout => scheme.DriveLayout;

    public int Apertures => scheme.Apertures;

    public double HighestCyclesPerSample => scheme.HighestCyclesPerSample;

    public AirTiming Timing { get; } =
        new(
            TypicalFrameSamples: scheme.FrameSamples,
            LongestFrameSamples: scheme.FrameSamples,
            LeadInSamples: (long)FrameFormat.LeadInFrames * scheme.FrameSamples,
            LatencySamples: (format.DelayFrames + 1L) * scheme.FrameSamples
        );

    public FrameSizes Sizes { get; } = new(format.PayloadBytes, format.PayloadBytes, format.BodyValues);

    public IAirTransmitter CreateTransmitter(IPayloadSource source, long extraTailSamples) =>
        new Transmitter(format, scheme, source, extraTailSamples / scheme.FrameSamples) { RemovesMean = removesMean };

    public IAirReceiver CreateReceiver(SampleLayout received, ISoftFrameSink sink) =>
        new Receiver(format, scheme, received, sink);

    public IFrameDecoder CreateDecoder(int mostSoftValues) =>
        new FrameDecoder(format, mostSoftValues / format.BodyValues);
}
