using FsoLink.Dsp;

namespace FsoLink.Modem.Formats;

/// <summary>
/// Payloads to samples and back. Frames may differ in length, and only the format knows how one is laid out. A format
/// is immutable, and each thing that it creates belongs to one thread.
/// </summary>
/// <remarks>
/// Receiving has two halves. The receiver follows the stream in order and gives soft values. Decoders turn those into
/// payloads, and keep nothing from one batch to the next, so that many can work at once.
/// </remarks>
[Experimental("FsoLinkInternal")]
public interface IAirFormat
{
    /// <summary>The drive's channels: one for each laser.</summary>
    SampleLayout DriveLayout { get; }

    /// <summary>How many received channels it decodes.</summary>
    int Apertures { get; }

    /// <summary>The highest frequency that must come through undisturbed.</summary>
    double HighestCyclesPerSample { get; }

    AirTiming Timing { get; }

    FrameSizes Sizes { get; }

    /// <param name="source">The payloads.</param>
    /// <param name="extraTailSamples">A known delay, which the waveform's end must cover.</param>
    IAirTransmitter CreateTransmitter(IPayloadSource source, long extraTailSamples);

    /// <param name="received">The blocks that will be pushed. Complex samples are from a subcarrier.</param>
    /// <param name="sink">Called from within the receiver's own calls.</param>
    IAirReceiver CreateReceiver(SampleLayout received, ISoftFrameSink sink);

    /// <param name="mostSoftValues">The most that a batch will hold. At least one frame of any size fits.</param>
    IFrameDecoder CreateDecoder(int mostSoftValues);
}

/// <summary>How long things take on the air, in samples per channel.</summary>
/// <param name="TypicalFrameSamples">For estimates, such as how many frames to send in a given time.</param>
/// <param name="LongestFrameSamples">No frame takes longer.</param>
/// <param name="LeadInSamples">From the first sample sent to the start of the first payload frame.</param>
/// <param name="LatencySamples">At most this from a payload's first bit going out to its last.</param>
[Experimental("FsoLinkInternal")]
public sealed record AirTiming(
    double TypicalFrameSamples,
    int LongestFrameSamples,
    long LeadInSamples,
    long LatencySamples
)
{
    public double TypicalFrameSeconds(double sampleRate) => TypicalFrameSamples / sampleRate;
}

/// <summary>What a frame holds.</summary>
/// <param name="TypicalPayloadBytes">For estimates, such as what a frame that was never found would have held.</param>
/// <param name="MostPayloadBytes">No frame holds more.</param>
/// <param name="MostSoftValues">No frame is received as more.</param>
[Experimental("FsoLinkInternal")]
public sealed record FrameSizes(int TypicalPayloadBytes, int MostPayloadBytes, int MostSoftValues);
