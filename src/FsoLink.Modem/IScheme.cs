using FsoLink.Dsp;
using FsoLink.Modem.Formats.Version1;

namespace FsoLink.Modem;

/// <summary>
/// A drive that sets the optical field through a modulator: the field is Bias + FieldPerUnitDrive x drive, and its
/// square has a mean of one.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed record FieldDrive(double Bias, double FieldPerUnitDrive);

/// <summary>How coded frames become a waveform and back. Immutable.</summary>
[Experimental("FsoLinkInternal")]
public interface IScheme
{
    /// <summary>The drive's channels: one for each laser.</summary>
    SampleLayout DriveLayout { get; }

    /// <summary>How many received channels it decodes.</summary>
    int Apertures => 1;

    /// <summary>How many frames after its own a body's last slots are sent.</summary>
    int DelayFrames => 0;

    /// <summary>Samples per channel in one frame on the air, preamble and header included.</summary>
    int FrameSamples { get; }

    /// <summary>
    /// Samples for each real signal dimension. The SNR is defined per dimension, so this scales the noise per sample.
    /// </summary>
    double SamplesPerDimension { get; }

    /// <summary>The highest intensity sent, where the mean is one.</summary>
    double PeakIntensity { get; }

    /// <summary>The mean of its dimmest laser. Only a user's own scheme can leave one below the other.</summary>
    double DimmestMeanIntensity => 1;

    /// <summary>The highest frequency that must come through undisturbed.</summary>
    double HighestCyclesPerSample => 0.25;

    /// <summary>Null if the drive sets a laser's intensity.</summary>
    FieldDrive? Field => null;

    IModulator CreateModulator();

    /// <summary>Complex samples are from a subcarrier.</summary>
    IDemodulator CreateDemodulator(SampleLayout received, IAirFrameSink sink);

    /// <summary>
    /// Clears the LLRs that came from blanked samples, which are counted from the frame's start. A scheme that spreads
    /// each bit over many samples has none to clear.
    /// </summary>
    void Erase(Span<float> bodyLlrs, int firstSample, int count) { }

    /// <summary>Null if the demodulator gives LLRs by itself.</summary>
    IFrameDetector? CreateDetector() => null;
}

/// <summary>
/// Turns what a demodulator observed into soft values. It is told of every frame, found or not, so it can join several.
/// </summary>
[Experimental("FsoLinkInternal")]
public interface IFrameDetector
{
    /// <summary>Words so far whose search was cut short.</summary>
    long SearchesBounded { get; }

    /// <summary>
    /// Gives the body that this frame completes. Empty, going in or out, means that it never arrived.
    /// </summary>
    Span<float> Push(ReadOnlySpan<float> observed);
}

[Experimental("FsoLinkInternal")]
public interface IModulator
{
    /// <summary>Null for a scheme that never clips.</summary>
    DriveStatistics? Statistics => null;

    /// <summary>
    /// Fills the block with one frame. A laser's drive has no bias: -1 is no light and +1 is the peak intensity.
    /// </summary>
    void Modulate(FrameHeader header, ReadOnlySpan<ulong> body, SampleBlock frame);
}

/// <summary>Finds frames in a stream. What it finds does not depend on how the stream is cut into blocks.</summary>
[Experimental("FsoLinkInternal")]
public interface IDemodulator
{
    SignalStatus Status { get; }

    void Push(SampleBlock block);

    /// <summary>The stream breaks off here: finish what is buffered, and search afresh in whatever follows.</summary>
    void Interrupt();
}

[Experimental("FsoLinkInternal")]
public interface IAirFrameSink
{
    /// <summary>
    /// A frame was found. The sink may overwrite its LLRs, or what the scheme's detector takes in their place.
    /// </summary>
    void OnFrame(FrameHeader header, Span<float> bodyLlrs);
}
