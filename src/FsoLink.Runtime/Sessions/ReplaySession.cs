using FsoLink.Captures;
using FsoLink.Dsp;
using FsoLink.Hardware;
using FsoLink.Hardware.FrontEnds.Files;
using FsoLink.Modem.Formats;
using FsoLink.Runtime.Catalog;
using FsoLink.Runtime.Catalog.Codes;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Catalog.Schemes.SpaceTime;
using FsoLink.Runtime.LinkLayer;
using FsoLink.Runtime.Pipeline;
using FsoLink.Runtime.Reporting;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Sessions;

/// <summary>Runs a sample file, at any rate, through the live receiver.</summary>
[Experimental("FsoLinkInternal")]
public static class ReplaySession
{
    // What the receiver's clock tracking takes in its stride.
    private const double RateTolerance = 100e-6;
    private const double MostOversampling = 2000;
    private const int ProbedFrames = 200;

    public static LinkProfile? RecordedProfile(CaptureInfo capture, PartCatalog catalog) =>
        capture.Link is { } link ? LinkProfile.FromStored(link.Profile, "the recording's profile", catalog) : null;

    public static LinkParts Design(CaptureInfo capture, LinkProfile profile, CancellationToken cancellation)
    {
        bool sameCode =
            RecordedProfile(capture, profile.Catalog) is { } recorded && CodePart.AreSame(recorded, profile);
        return new LinkParts(profile, sameCode ? capture.Link!.Code : null, cancellation);
    }

    /// <summary>
    /// For a profile whose rate nobody stated: an SDR records at the link's rate, and a scope at its own. The frames
    /// tell which this is.
    /// </summary>
    public static LinkParts GuessRate(
        CaptureInfo capture,
        LinkParts parts,
        Selection selection,
        CancellationToken cancellation
    )
    {
        if (
            capture.SampleRate is not (>= 1e3 and <= 1e11 and var rate)
            || Math.Abs(rate / parts.SampleRate - 1) < RateTolerance
            || HasFrames(capture, parts, selection, cancellation)
        )
        {
            return parts;
        }

        var atFileRate = new LinkParts(
            parts.Profile.With(FrontEndKeys.SampleRate, rate).With("interleaver.span=0", "spaceTime.blockDelay=0"),
            parts.Format.StoredCode,
            cancellation
        );
        return HasFrames(capture, atFileRate, selection, cancellation)
            ? Design(capture, parts.Profile.With(FrontEndKeys.SampleRate, rate), cancellation)
            : parts;
    }

    public static LinkReport Run(
        CaptureInfo capture,
        LinkParts parts,
        Selection selection,
        RunOptions options,
        CancellationToken cancellation,
        LinkTrace? trace = null
    )
    {
        using IFrontEnd file = Open(capture, parts, selection);
        bool isWhole = selection.FirstSample == 0 && selection.EndSample >= capture.Samples;
        LinkReport report = Play(file, parts, (capture.Link?.FramesSent, isWhole), options, trace, cancellation);
        return report with { RecordingCutShort = capture.IsCutShort };
    }

    /// <summary>Runs the receiver on samples that are already at the link's rate.</summary>
    internal static LinkReport Play(
        IFrontEnd file,
        LinkParts parts,
        (long? Frames, bool AreAllPlayed) sent,
        RunOptions options,
        LinkTrace? trace,
        CancellationToken cancellation
    )
    {
        var stages = new StageGroup();
        IFrontEnd frontEnd = options.Decorate?.Invoke(file) ?? file;
        options.Controls?.Listen(frontEnd);
        ILinkLayer linkLayer = PayloadPlan.Receiving(parts, options.Receive, stages.Stop);
        var tally = new FrameTally(() => sent.Frames ?? PayloadPlan.Endless, linkLayer.Sink)
        {
            Trace = trace,
            History = options.History,
            Observer = options.Observer,
        };
        var pipeline = new ReceivePipeline(
            stages,
            parts.Air,
            parts.SampleRate,
            frontEnd,
            tally,
            recorder: null,
            options.DecoderThreads,
            options.Controls
        )
        {
            Explain = failed => SettingsTrials.Explain(parts, failed),
        };
        pipeline.Run(options.Watch, cancellation);
        pipeline.FinishTrials();

        bool ended = pipeline.Capture.ReachedEnd;
        return linkLayer.Finish(
            pipeline.Report(ended && sent.AreAllPlayed ? sent.Frames : null) with
            {
                Parts = parts,
                Interrupted = !ended,
            }
        );
    }

    private static bool Fits(CaptureInfo capture, LinkParts parts) =>
        !(
            capture.SampleRate / parts.SampleRate is { } step
            && (step < 2 * parts.Air.HighestCyclesPerSample || step > MostOversampling)
        );

    private static IFrontEnd Open(CaptureInfo capture, LinkParts parts, Selection selection)
    {
        // A drive has only a channel for each laser, so that many will do.
        int channels = Math.Min(parts.Air.Apertures, capture.Channels - selection.FirstChannel);
        if (channels < Math.Min(parts.Air.Apertures, parts.Air.DriveLayout.Channels))
        {
            throw new SettingsException(
                $"{SpaceTimeKeys.Apertures.Key} is {parts.Air.Apertures}, but there is only {channels} channel "
                    + $"from --channel {selection.FirstChannel} on. Name a file for each."
            );
        }

        double rate = capture.SampleRate ?? parts.SampleRate;
        double frequency = parts.Profile.Get(FrontEndKeys.Frequency);
        if (!Fits(capture, parts))
        {
            throw new SettingsException(
                $"The file runs at {Unit.SamplesPerSecond.Format(rate)}. "
                    + $"Allowed when {FrontEndKeys.SampleRate.Key} is "
                    + $"{parts.Profile.Format(FrontEndKeys.SampleRate)}: "
                    + $"{Unit.SamplesPerSecond.Format(2 * parts.Air.HighestCyclesPerSample * parts.SampleRate)} "
                    + $"to {Unit.SamplesPerSecond.Format(MostOversampling * parts.SampleRate)}. "
                    + $"Correct it with --rate, or set {FrontEndKeys.SampleRate.Key} to the transmitter's rate."
            );
        }

        var file = new FileFrontEnd(capture, selection, channels);
        bool holdsSubcarrier = frequency > 0 && !capture.Type.IsComplex && rate > 2 * frequency + parts.SampleRate;
        return Math.Abs(rate / parts.SampleRate - 1) < RateTolerance
            ? file
            : new ResampledFrontEnd(file, rate / parts.SampleRate, holdsSubcarrier ? frequency / rate : 0);
    }

    private static bool HasFrames(
        CaptureInfo capture,
        LinkParts parts,
        Selection selection,
        CancellationToken cancellation
    )
    {
        if (!Fits(capture, parts))
        {
            return false;
        }

        using IFrontEnd frontEnd = Open(capture, parts, selection);
        IAirReceiver receiver = parts.Air.CreateReceiver(
            frontEnd.Layout,
            new InlineDecoder(parts.Air, new FrameTally(() => 0))
        );
        var block = new SampleBlock(frontEnd.Layout, frontEnd.BlockCapacity);
        while (
            receiver.Status is { FramesFound: 0 } status
            && status.Samples < (long)ProbedFrames * parts.Air.Timing.LongestFrameSamples
            && frontEnd.Read(block)
        )
        {
            cancellation.ThrowIfCancellationRequested();
            receiver.Push(block);
        }

        receiver.Finish();
        return receiver.Status.FramesFound > 0;
    }
}
