using FsoLink.Dsp;
using FsoLink.Modem;
using FsoLink.Modem.Formats;

namespace FsoLink.Runtime.Catalog.Formats;

/// <summary>
/// One value of frame.format, with its settings checked. What is slow to build waits until it is asked for.
/// </summary>
[Experimental("FsoLinkInternal")]
public interface IFormatDesign
{
    /// <summary>The modulation and the code, in a line.</summary>
    string Description { get; }

    /// <summary>The ways in which a frame is spread over time, each in a few words.</summary>
    IEnumerable<string> Spreads { get; }

    /// <exception cref="SettingsException">It has no waveform.</exception>
    IAirFormat Air { get; }

    /// <exception cref="SettingsException">It has no waveform.</exception>
    LightShape Light { get; }

    /// <summary>The SNR less Eb/N0. Eb is per message bit of the code, at every fidelity.</summary>
    double SnrOverEbN0Db { get; }

    double PayloadBitsPerSecond { get; }

    /// <summary>A typical frame's time on the air.</summary>
    double FrameSeconds { get; }

    /// <summary>How many frames on the air one frame's bits are spread over.</summary>
    int SpanFrames { get; }

    /// <summary>From a frame's first bit going out to its last coming in.</summary>
    double LatencySeconds => SpanFrames * FrameSeconds;

    /// <summary>What a recording must hold to build the same code anywhere, beyond the settings.</summary>
    string? StoredCode { get; }

    /// <summary>
    /// Writes down whatever was read from a file, or left at auto and could come out otherwise later.
    /// </summary>
    LinkProfile Pin(LinkProfile profile);
}

/// <summary>What a bench must know of a waveform to turn it into light and back.</summary>
/// <param name="Drive">One channel for each laser.</param>
/// <param name="Apertures">How many received channels are decoded.</param>
/// <param name="PeakIntensity">The highest intensity sent, where the mean is one.</param>
/// <param name="SamplesPerDimension">
/// The SNR is defined for each real dimension, so this scales the noise per sample.
/// </param>
/// <param name="SamplesPerFade">How long an independent fade lasts.</param>
/// <param name="HighestCyclesPerSample">The highest frequency that must come through undisturbed.</param>
[Experimental("FsoLinkInternal")]
public sealed record LightShape(
    SampleLayout Drive,
    int Apertures,
    double PeakIntensity,
    double SamplesPerDimension,
    int SamplesPerFade,
    double HighestCyclesPerSample
)
{
    public int Lasers => Drive.Channels;

    /// <summary>The mean of the dimmest laser, where that of all is one.</summary>
    public double DimmestMeanIntensity { get; init; } = 1;

    /// <summary>Null if the drive sets a laser's intensity.</summary>
    public FieldDrive? Field { get; init; }
}
