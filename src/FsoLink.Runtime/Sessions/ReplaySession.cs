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
using FsoLink.Runtime.LinkLayer.Transfer;
using FsoLink.Runtime.Pipeline;
using FsoLink.Runtime.Reporting;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Sessions;

/// <summary>Runs a sample file, at any rate, through the live receiver.</summary>
internal static class ReplaySession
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
        LinkParts design,
        Selection selection,
        CancellationToken cancellation
    )
    {
        if (
            capture.SampleRate is not (>= 1e3 and <= 1e11 and var rate)
            || Math.Abs(rate / design.SampleRate - 1) < RateTolerance
            || HasFrames(capture, design, selection, cancellation)
        )
        {
            return design;
        }

        var atFileRate = new LinkParts(
            design.Profile.With(FrontEndKeys.SampleRate, rate).With("interleaver.span=0", "spaceTime.blockDelay=0"),
            design.Format.StoredCode,
            cancellation
        );
        return HasFrames(capture, atFileRate, selection, cancellation)
            ? Design(capture, design.Profile.With(FrontEndKeys.SampleRate, rate), cancellation)
            : design;
    }

    public static LinkReport Run(
        CaptureInfo capture,
        LinkParts design,
        Selection selection,
        RunOptions options,
        CancellationToken cancellation,
        LinkTrace? trace = null
    )
    {
        var stages = new StageGroup();
        using IFrontEnd file = Open(capture, design, selection);
        IFrontEnd frontEnd = options.Decorate?.Invoke(file) ?? file;
        options.Controls?.Listen(frontEnd);
        ILinkLayer linkLayer = PayloadPlan.Receiving(new StreamReassembler(options.Receive, stages.Stop));
        long? sent = capture.Link?.FramesSent;
        var tally = new FrameTally(() => sent ?? PayloadPlan.Endless, linkLayer.Sink)
        {
            Trace = trace,
            History = options.History,
            Observer = options.Observer,
        };
        var pipeline = new ReceivePipeline(
            stages,
            design.Air,
            design.SampleRate,
            frontEnd,
            tally,
            recorder: null,
            options.DecoderThreads,
            options.Controls
        )
        {
            Explain = failed => SettingsTrials.Explain(design, failed),
        };
        pipeline.Run(options.Watch, cancellation);
        pipeline.FinishTrials();

        bool ended = pipeline.Capture.ReachedEnd;
        bool whole = ended && selection.FirstSample == 0 && selection.EndSample >= capture.Samples;
        return linkLayer.Finish(
            pipeline.Report(whole ? sent : null) with
            {
                Design = design,
                Interrupted = !ended,
                RecordingCutShort = capture.IsCutShort,
            }
        );
    }

    private static bool Fits(CaptureInfo capture, LinkParts design) =>
        !(
            capture.SampleRate / design.SampleRate is { } step
            && (step < 2 * design.Air.HighestCyclesPerSample || step > MostOversampling)
        );

    private static IFrontEnd Open(CaptureInfo capture, LinkParts design, Selection selection)
    {
        // A drive has only a channel for each laser, so that many will do.
        int channels = Math.Min(design.Air.Apertures, capture.Channels - selection.FirstChannel);
        if (channels < Math.Min(design.Air.Apertures, design.Air.DriveLayout.Channels))
        {
            throw new SettingsException(
                $"{SpaceTimeKeys.Apertures.Key} is {design.Air.Apertures}, but there is only {channels} channel "
                    + $"from --channel {selection.FirstChannel} on. Name a file for each."
            );
        }

        double rate = capture.SampleRate ?? design.SampleRate;
        double frequency = design.Profile.Get(FrontEndKeys.Frequency);
        if (!Fits(capture, design))
        {
            throw new SettingsException(
                $"The file runs at {Unit.SamplesPerSecond.Format(rate)}. "
                    + $"Allowed when {FrontEndKeys.SampleRate.Key} is "
                    + $"{design.Profile.Format(FrontEndKeys.SampleRate)}: "
                    + $"{Unit.SamplesPerSecond.Format(2 * design.Air.HighestCyclesPerSample * design.SampleRate)} "
                    + $"to {Unit.SamplesPerSecond.Format(MostOversampling * design.SampleRate)}. "
                    + $"Correct it with --rate, or set {FrontEndKeys.SampleRate.Key} to the transmitter's rate."
            );
        }

        var file = new FileFrontEnd(capture, selection, channels);
        bool holdsSubcarrier = frequency > 0 && !capture.Type.IsComplex && rate > 2 * frequency + design.SampleRate;
        return Math.Abs(rate / design.SampleRate - 1) < RateTolerance
            ? file
            : new ResampledFrontEnd(file, rate / design.SampleRate, holdsSubcarrier ? frequency / rate : 0);
    }

    private static bool HasFrames(
        CaptureInfo capture,
        LinkParts design,
        Selection selection,
        CancellationToken cancellation
    )
    {
        if (!Fits(capture, design))
        {
            return false;
        }

        using IFrontEnd frontEnd = Open(capture, design, selection);
        IAirReceiver receiver = design.Air.CreateReceiver(
            frontEnd.Layout,
            new InlineDecoder(design.Air, new FrameTally(() => 0))
        );
        var block = new SampleBlock(frontEnd.Layout, frontEnd.BlockCapacity);
        while (
            receiver.Status is { FramesFound: 0 } status
            && status.Samples < (long)ProbedFrames * design.Air.Timing.LongestFrameSamples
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
