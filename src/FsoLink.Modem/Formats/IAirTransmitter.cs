using FsoLink.Dsp;

namespace FsoLink.Modem.Formats;

/// <summary>Turns payloads into an unbroken drive waveform. One thread reads it; any may use the rest.</summary>
[Experimental("FsoLinkInternal")]
public interface IAirTransmitter
{
    /// <summary>The drive's peak, in DAC full scales. What goes past full scale is clipped.</summary>
    double Level { get; set; }

    /// <summary>Null for a waveform that never clips.</summary>
    DriveStatistics? Statistics => null;

    /// <summary>Payload frames begun so far.</summary>
    long PayloadFrames { get; }

    /// <summary>Whether <see cref="PayloadFrames"/> is final.</summary>
    bool PayloadEnded { get; }

    /// <summary>
    /// Fills a block up to <paramref name="samples"/>. False once there is nothing left to send. The waveform does not
    /// depend on how it is cut into blocks.
    /// </summary>
    bool Read(SampleBlock block, int samples);

    /// <summary>
    /// How many payload frames a receiver can deliver from the first <paramref name="samples"/> of the waveform. It may
    /// be too few, but never too many.
    /// </summary>
    long PayloadFramesWithin(double samples);
}
