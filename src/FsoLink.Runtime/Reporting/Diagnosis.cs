namespace FsoLink.Runtime.Reporting;

/// <summary>What is known of a link beside its counts.</summary>
/// <param name="TypicalFrameSamples">Of the air format.</param>
/// <param name="SnrDb">Null if no frame was found.</param>
/// <param name="Interference">What the cleaner met.</param>
/// <param name="Finding">What trials of other settings have shown, as a sentence. Null if nothing, or not yet.</param>
internal sealed record Circumstances(
    double TypicalFrameSamples,
    double? SnrDb,
    InterferenceReport Interference,
    string? Finding
)
{
    /// <summary>In a pulse. Null unless photons are counted.</summary>
    public double? SignalPhotons { get; init; }
}

/// <summary>The first stage that fails when many frames do, and what to try.</summary>
[Experimental("FsoLinkInternal")]
public sealed record Diagnosis(string Stage, string Advice)
{
    private const double ManyFailures = 0.1;
    private const int FewestFailures = 3;
    private const double HeavyClipping = 0.25;
    private const double NotableClipping = 0.01;

    // Weaker interference than this, once cancelled, is not what stops a link.
    private const double NotableLevelDb = -10;
    private const double NotableImpulsesPerFrame = 0.1;

    /// <summary>Whether no frame at all was received.</summary>
    public bool IsTotal { get; private init; }

    /// <summary>Null unless nothing was received, or a tenth of the frames were not.</summary>
    internal static Diagnosis? Of(Evidence seen, Circumstances link)
    {
        if (!IsFailing(seen))
        {
            return null;
        }

        Diagnosis diagnosis = OfClipping(seen) ?? OfFrames(seen, link) ?? OfSearch(seen, link);
        double missedShare = 1 - (double)seen.Received / (seen.Received + seen.Failed + seen.Lost);
        string share = seen.Received > 0 ? $"{Math.Floor(100 * missedShare):0}% of the frames do not arrive: " : "";
        return diagnosis with
        {
            Advice = share + diagnosis.Advice + AlsoSeen(seen, link),
            IsTotal = seen.Received == 0,
        };
    }

    internal static bool IsFailing(Evidence seen)
    {
        long missed = seen.Failed + seen.Lost;
        return seen.Received == 0 || (missed >= FewestFailures && missed >= ManyFailures * (missed + seen.Received));
    }

    private static bool HasInterference(Evidence seen, Circumstances link)
    {
        bool hasLines = seen.Cancelled > 0 && link.Interference.Lines is [{ LevelDb: > NotableLevelDb }, ..];
        bool hasSteps = seen.Cancelled > 0 && link.Interference.StepsPerSecond > 0;
        return hasLines
            || hasSteps
            || seen.Impulses > NotableImpulsesPerFrame * seen.Samples / link.TypicalFrameSamples;
    }

    private static string Clipping(Evidence seen) =>
        $"{100.0 * seen.Clipped / seen.Samples:0}% of the samples are at the ADC's full scale. "
        + "Lower the receive gain or the DC level.";

    private static Diagnosis? OfClipping(Evidence seen) =>
        seen.Clipped > HeavyClipping * seen.Samples ? new("clipping", Clipping(seen)) : null;

    // Null if no frame was found.
    private static Diagnosis? OfFrames(Evidence seen, Circumstances link)
    {
        const string Fails = "frames are found, but their CRC fails.";
        string snr = link.SnrDb is { } decibels ? $"The SNR of {decibels:0.0} dB" : "The SNR";
        snr = link.SignalPhotons is { } photons ? $"The signal of {photons:0.00} photons in a pulse" : snr;
        return seen switch
        {
            { Received: > 0 } when 2 * seen.LostToHost > seen.Failed + seen.Lost => new(
                "host",
                "the host drops samples. Lower the sample rate, or stop other work on it."
            ),
            { Failed: > 0 } when link.Finding is { } finding => new("crc", $"{Fails} {finding}"),
            { Received: > 0 } when seen.Lost > seen.Failed => new(
                "no preamble",
                "most of those are never found. The beam is blocked or fades deeply, or the SNR is too low."
            ),
            { Received: > 0 } => new(
                "crc",
                $"{Fails} {snr} is too low for this code and modulation, or the signal fades or is distorted."
            ),
            { Failed: > 0 } => new(
                "crc",
                $"{Fails} {snr} is too low, or the two ends differ in their code or interleaver settings."
            ),
            { Found: > 0 } => new(
                "crc",
                "frames are found, but no payload frame has reached its CRC. "
                    + "The signal ends too soon, or the two ends differ in their code or interleaver settings."
            ),
            _ => null,
        };
    }

    private static Diagnosis OfSearch(Evidence seen, Circumstances link)
    {
        bool hasSignal = seen.WindowsWithSignal > 0.02 * seen.Windows;
        bool hasPreambles =
            seen.HeaderFailures > 0.03 * seen.Samples / link.TypicalFrameSamples
            && (hasSignal || seen.HeaderFailures > 4);
        return seen switch
        {
            { ForeignHeaders: > 0 } => new(
                "header",
                "the frames have a format version that this release does not know. Update FsoLink."
            ),
            _ when hasPreambles => new(
                "header",
                "preambles are found, but no header can be read. "
                    + "The SNR is too low, the signal is distorted, or the two ends differ in their code rate."
            ),
            _ when hasSignal && HasInterference(seen, link) => new(
                "no preamble",
                "no frame is found under the interference. If the link works in the dark, its profile is right."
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

    private static string AlsoSeen(Evidence seen, Circumstances link)
    {
        bool clipsSome = seen.Clipped > NotableClipping * seen.Samples && OfClipping(seen) is null;
        string clipping = clipsSome ? $" {Clipping(seen)}" : "";
        string interference = HasInterference(seen, link)
            ? $" There is interference: {link.Interference.Description}. Shade or shield the photodiode."
            : "";
        return clipping + interference;
    }
}
