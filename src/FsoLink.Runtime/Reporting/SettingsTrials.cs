using FsoLink.Dsp;
using FsoLink.Modem;
using FsoLink.Modem.Formats;
using FsoLink.Runtime.Catalog.Codes.Polar;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.LinkLayer;
using FsoLink.Runtime.Pipeline;

namespace FsoLink.Runtime.Reporting;

/// <summary>What a receiver made of frames that fail.</summary>
/// <param name="Kept">Some of them. Empty if any frame has been received.</param>
/// <param name="SnrDb">Of the noise alone.</param>
/// <param name="Evm">Of the subcarriers, with any distortion. Null for a single carrier.</param>
internal sealed record FailedFrames(KeptFrame[] Kept, double SnrDb, double? Evm);

/// <summary>Finds out by trial whether the settings are why frames are found but fail.</summary>
internal static class SettingsTrials
{
    private const int RehearsedFrames = 3;

    // Below this, no code that is worth trying would decode.
    private const double LeastSnrDb = 2;

    // The drive's distortion is to blame if it is half of the error, and this far above the noise.
    private const double DistortionOverNoiseDb = 6;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    /// <summary>A sentence that names the cause, or null.</summary>
    public static string? Explain(LinkParts link, FailedFrames failed)
    {
        if (!(failed.SnrDb >= LeastSnrDb))
        {
            return null;
        }

        using var patience = new CancellationTokenSource(Patience);
        try
        {
            return TryOtherCodes(link.Profile, failed.Kept, patience.Token) ?? TryDrive(link, failed, patience.Token);
        }
        catch (OperationCanceledException)
        {
            return null;
        }
    }

    private static string? TryOtherCodes(LinkProfile profile, KeptFrame[] frames, CancellationToken cancellation)
    {
        foreach (string[] settings in frames.Length > 0 ? PolarAlternatives.To(profile) : [])
        {
            cancellation.ThrowIfCancellationRequested();
            if (Decodes(profile, settings, frames, cancellation))
            {
                return $"They decode with --set {string.Join(" --set ", settings)}, so the transmitter built that code."
                    + PolarAlternatives.Remark(settings);
            }
        }

        return null;
    }

    private static bool Decodes(LinkProfile profile, string[] settings, KeptFrame[] frames, CancellationToken stop)
    {
        var tally = new FrameTally(() => long.MaxValue / 2);
        try
        {
            var decoder = new InlineDecoder(new LinkParts(profile.With(settings), cancellation: stop).Air, tally);
            Array.ForEach(frames, frame => decoder.OnFrame(frame.Slot, frame.SoftValues));
            decoder.Flush();
        }
        catch (SettingsException)
        {
            return false;
        }

        return tally.Received > 0;
    }

    // Sends the drive straight to a receiver, so that its own clipping is all that is wrong with it.
    private static string? TryDrive(LinkParts link, FailedFrames failed, CancellationToken cancellation)
    {
        if (failed.Evm is not { } evm || link.Format.Light.Field is not null)
        {
            return null;
        }

        IAirTransmitter transmitter = link.CreateTransmitter(new TestPayloadSource(RehearsedFrames), 0);
        var tally = new FrameTally(() => RehearsedFrames);
        var drive = new SampleBlock(link.Air.DriveLayout, link.Air.Timing.LongestFrameSamples);
        IAirReceiver receiver = link.Air.CreateReceiver(drive.Layout, new InlineDecoder(link.Air, tally));
        while (transmitter.Read(drive, drive.Capacity))
        {
            cancellation.ThrowIfCancellationRequested();
            receiver.Push(drive);
        }

        receiver.Finish();
        if (receiver.Status.Subcarriers is not { IsMeasured: true } own || transmitter.Statistics is not { } sent)
        {
            return null;
        }

        double ownDb = -20 * Math.Log10(own.Evm);
        bool outweighsNoise = 2 * own.Evm * own.Evm > evm * evm && failed.SnrDb > ownDb + DistortionOverNoiseDb;
        return tally.Failed > 0 || outweighsNoise ? DescribeClipping(link.Profile, sent, ownDb) : null;
    }

    private static string DescribeClipping(LinkProfile profile, DriveStatistics sent, double ownDb) =>
        profile.Get(FrontEndKeys.DriveLevel) > 1
            ? $"The drive is clipped by the DAC, which leaves at most {ownDb:0} dB even with no noise. "
                + $"Lower {FrontEndKeys.DriveLevel.Key} to 1."
            : $"The cause is clipping of the drive: {100 * sent.ClippedFraction:0.#}% of it is clipped, which leaves "
                + $"at most {ownDb:0} dB even with no noise. Raise modulation.bias, or lower modulation.order.";
}
