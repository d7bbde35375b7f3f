using FsoLink.Dsp;

namespace FsoLink.Modem.Formats.Hpe;

/// <summary>
/// The high photon efficiency waveform of CCSDS 142.0-B. A frame is one codeword, and its payload one information
/// block. Its soft values are the log-likelihoods of each symbol's slots, with zero for the likeliest.
/// </summary>
/// <param name="layout">What goes on the air.</param>
/// <param name="mostIterations">Of the decoder.</param>
/// <param name="removesMean">Whether the drive is for a subcarrier.</param>
[Experimental("FsoLinkInternal")]
public sealed class HpeFormat(HpeLayout layout, int mostIterations, bool removesMean) : IAirFormat
{
    public SampleLayout DriveLayout => new(1, IsComplex: false);

    public int Apertures => 1;

    public double HighestCyclesPerSample => 0.5 / layout.SamplesPerSlot;

    public AirTiming Timing { get; } =
        new(
            layout.BlockSamples,
            (int)Math.Ceiling(layout.BlockSamples),
            LeadInSamples: 0,
            (long)Math.Ceiling((layout.DelayBlocks + 1) * layout.BlockSamples)
        );

    public FrameSizes Sizes { get; } =
        new(layout.Code.BlockBytes, layout.Code.BlockBytes, layout.Code.Symbols * layout.Order);

    public IAirTransmitter CreateTransmitter(IPayloadSource source, long extraTailSamples) =>
        new HpeTransmitter(layout, source, extraTailSamples, removesMean);

    public IAirReceiver CreateReceiver(SampleLayout received, ISoftFrameSink sink) =>
        new HpeReceiver(layout, mostIterations, received, sink);

    public IFrameDecoder CreateDecoder(int mostSoftValues) => new HpeDecoder(layout.Code, mostIterations);
}
