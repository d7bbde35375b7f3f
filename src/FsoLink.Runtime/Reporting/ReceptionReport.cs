using FsoLink.Dsp;
using FsoLink.Modem;
using FsoLink.Modem.Formats;
using FsoLink.Runtime.Pipeline;

namespace FsoLink.Runtime.Reporting;

/// <summary>Turns what a receiver saw, and what became of its frames, into a report.</summary>
internal sealed class ReceptionReport(
    IAirFormat air,
    double sampleRate,
    SampleLayout layout,
    IAirReceiver receiver,
    FrameTally tally
)
{
    /// <summary>What trials of other settings have shown.</summary>
    public string? Finding { get; set; }

    private SignalStatus Signal => receiver.Status;

    /// <summary>
    /// The counts so far. Where the number of frames sent is known, all that were not found are lost.
    /// </summary>
    public LinkReport Report(long? framesSent)
    {
        long lost = tally.Lost;
        long allLost = framesSent is { } sent ? Math.Max(tally.LostToHost, sent - tally.Received - tally.Failed) : lost;

        // What the receiver could not count went by before it found its first frame.
        OutageTotals outages = tally.Outages.Totals(Math.Max(0, allLost - lost), air.Timing.TypicalFrameSamples);
        return new LinkReport
        {
            FramesReceived = tally.Received,
            FrameErrors = tally.Failed,
            FramesLost = allLost,
            FramesRepeated = receiver.FramesRepeated,
            OutageTotals = outages,
            OutageSeconds = outages.OutageSamples / sampleRate,
            LongestOutageSeconds = outages.LongestSamples / sampleRate,
            LatencySeconds = air.Timing.LatencySamples / sampleRate,
            FramesLostToHost = tally.LostToHost,
            PayloadBits = tally.PayloadBits,
            Bits = tally.TestBits,
            BitErrors = tally.TestBitErrors,
            BitErrorSquares = tally.TestBitErrorSquares,
            PreFecBer = tally.ChannelBits == 0 ? null : (double)tally.ChannelBitErrors / tally.ChannelBits,
            SnrDb = Signal.SnrDb,
            Photons = Signal.Photons,
            ClockOffsetPpm = Signal.FramesFound == 0 ? null : Signal.ClockOffsetPpm,
            NoiseVariance = Signal.NoiseVarianceSum / Math.Max(1, Signal.FramesFound),
            CarrierOffsetHertz = Signal.CarrierOffsetCyclesPerSample * sampleRate,
            Subcarriers = Signal.Subcarriers is { IsMeasured: true } quality ? quality : null,
            PathGains = Signal is { FramesFound: > 0, PathGainSums: { } sums }
                ? [.. sums.Select(sum => sum / sums.Average()).Chunk(air.DriveLayout.Channels)]
                : null,
            SearchesBounded = Signal.SearchesBounded,
            InvalidSamples = Signal.InvalidSamples,
            ClippedFraction = (double)Signal.ClippedValues / Math.Max(1, Signal.ScreenedValues),
            FramesSent = framesSent,
            Interference = Interference(),
            Diagnosis = Diagnose(Evidence() with { Lost = allLost }, Signal.SnrDb),
        };
    }

    public InterferenceReport Interference() =>
        InterferenceReport.Of(
            Signal.Interference,
            Signal.Samples,
            sampleRate,
            Math.Min(layout.Channels, air.Apertures)
        );

    public Diagnosis? Diagnose(Evidence seen, double? snrDb) =>
        Diagnosis.Of(
            seen,
            new Circumstances(air.Timing.TypicalFrameSamples, snrDb, Interference(), Finding)
            {
                SignalPhotons = Signal.Photons.Signal,
            }
        );

    public Evidence Evidence() =>
        new()
        {
            Samples = Signal.Samples,
            Clipped = Signal.ClippedValues / layout.Planes,
            Cancelled = Signal.Interference.CancelledSamples,
            Impulses = Signal.Interference.Impulses,
            Windows = Signal.SearchedWindows,
            WindowsWithSignal = Signal.WindowsWithSignal,
            HeaderFailures = Signal.HeaderFailures,
            ForeignHeaders = Signal.ForeignHeaders,
            Found = Signal.FramesFound,
            Failed = tally.Failed - tally.Repairable,
            Lost = tally.Lost,
            LostToHost = tally.LostToHost,
            Received = tally.Received + tally.Repairable,
        };
}
