using FsoLink.Captures;
using FsoLink.Hardware;
using FsoLink.Runtime.Design;
using FsoLink.Runtime.Pipeline;
using FsoLink.Runtime.Settings;
using FsoLink.Runtime.Transfer;

namespace FsoLink.Runtime.Sessions;

/// <summary>Runs a sample file through the live receiver.</summary>
internal static class ReplaySession
{
    // What the receiver's clock tracking can pull in.
    private const double RateTolerance = 500e-6;

    public static LinkProfile? RecordedProfile(CaptureInfo capture) =>
        capture.Link is { } link ? LinkProfile.FromLayer(SettingsLayer.FromJson(link.Profile, "the recording's profile")) : null;

    public static LinkDesign Design(CaptureInfo capture, LinkProfile profile, CancellationToken cancellation)
    {
        if (capture.SampleRate is { } rate && Math.Abs(rate / profile.Get(Keys.SampleRate) - 1) > RateTolerance)
        {
            throw new SettingsException(
                $"The file runs at {Unit.SamplesPerSecond.Format(rate)}, but the profile's {Keys.SampleRate.Key} is {profile.Format(Keys.SampleRate)}. "
                + $"Set {Keys.SampleRate.Key} to the file's rate, and {Keys.SamplesPerSymbol.Key} to match.");
        }

        bool sameCode = RecordedProfile(capture) is { } recorded && Codes.AreSame(recorded, profile);
        return new LinkDesign(profile, sameCode ? capture.Link!.Code : null, cancellation);
    }

    public static LinkReport Run(CaptureInfo capture, LinkDesign design, int channel, RunOptions options, CancellationToken cancellation)
    {
        if (channel < 0 || channel >= capture.Channels)
        {
            throw new SettingsException($"--channel cannot be {channel}. Allowed for this file: 0 to {capture.Channels - 1}.");
        }

        // A drive has only a channel for each laser, so that many will do.
        int channels = Math.Min(design.Scheme.Apertures, capture.Channels - channel), least = Math.Min(design.Scheme.Apertures, design.Scheme.DriveLayout.Channels);
        if (channels < least)
        {
            throw new SettingsException($"{Keys.Apertures.Key} is {design.Scheme.Apertures}, but the file has only {channels} channel from --channel {channel} on.");
        }

        var stages = new StageGroup();
        using var frontEnd = new FileFrontEnd(capture, channel, channels);
        var delivery = new Delivery(options.Receive, stages);
        long? sent = capture.Link?.FramesSent;
        var pipeline = new ReceivePipeline(stages, design, frontEnd, new FrameTally(() => sent ?? PayloadPlan.Endless, delivery.Sink), recorder: null, options.DecoderThreads);
        pipeline.Run(options.Watch, cancellation);

        TransferResult? transfer = delivery.Finish(expected: false);
        bool whole = pipeline.Capture.ReachedEnd;
        return pipeline.Report(whole ? sent : null) with { Transfer = transfer, Interrupted = !whole, RecordingCutShort = capture.IsCutShort };
    }
}
