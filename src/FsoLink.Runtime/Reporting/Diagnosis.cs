namespace FsoLink.Runtime.Reporting;

/// <summary>The receiver's running totals. The difference of two describes the time between them.</summary>
internal readonly record struct Evidence(
    long Samples,
    long Clipped,
    long Windows,
    long WindowsWithSignal,
    long HeaderFailures,
    long ForeignHeaders,
    long Found,
    long Failed,
    long Received
)
{
    public static Evidence operator -(Evidence now, Evidence before) =>
        new(
            now.Samples - before.Samples,
            now.Clipped - before.Clipped,
            now.Windows - before.Windows,
            now.WindowsWithSignal - before.WindowsWithSignal,
            now.HeaderFailures - before.HeaderFailures,
            now.ForeignHeaders - before.ForeignHeaders,
            now.Found - before.Found,
            now.Failed - before.Failed,
            now.Received - before.Received
        );
}

/// <summary>The first stage that fails when nothing decodes, and what to try.</summary>
internal sealed record Diagnosis(string Stage, string Advice)
{
    private const double HeavyClipping = 0.25;

    /// <summary>Null if any frame was received.</summary>
    public static Diagnosis? Of(Evidence seen, double typicalFrameSamples)
    {
        bool hasSignal = seen.WindowsWithSignal > 0.02 * seen.Windows;
        return seen switch
        {
            { Received: > 0 } => null,
            _ when seen.Clipped > HeavyClipping * seen.Samples => new(
                "clipping",
                $"{100.0 * seen.Clipped / seen.Samples:0}% of the samples are at the ADC's full scale. "
                    + "Lower the receive gain or the DC level."
            ),
            { Failed: > 0 } => new(
                "crc",
                "frames are found, but their CRC fails. "
                    + "The SNR is too low, or the two ends differ in their code or interleaver settings."
            ),
            { Found: > 0 } => new(
                "crc",
                "frames are found, but no payload frame has reached its CRC. "
                    + "The signal ends too soon, or the two ends differ in their code or interleaver settings."
            ),
            { ForeignHeaders: > 0 } => new(
                "header",
                "the frames have a format version that this release does not know. Update FsoLink."
            ),
            _ when seen.HeaderFailures > 0.03 * seen.Samples / typicalFrameSamples
                    && (hasSignal || seen.HeaderFailures > 4) => new(
                "header",
                "preambles are found, but no header can be read. "
                    + "The SNR is too low, the signal is distorted, or the two ends differ in their code rate."
            ),
            _ when hasSignal => new(
                "no preamble",
                "there is a signal, but no frame in it. "
                    + "Check the profile, the sample rate and modulation.samplesPerSymbol."
            ),
            { Samples: 0 } => new("no signal", "there are no samples."),
            { Windows: 0 } => new("no preamble", "there are too few samples to hold a frame."),
            _ => new(
                "no signal",
                "the samples are flat or only noise. Check the laser, the alignment and the cables, or raise the SNR."
            ),
        };
    }
}
