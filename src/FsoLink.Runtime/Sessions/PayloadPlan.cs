using FsoLink.Runtime.Catalog.Formats.Hpe;
using FsoLink.Runtime.LinkLayer;
using FsoLink.Runtime.LinkLayer.Transfer;
using FsoLink.Runtime.LinkLayer.TransferFrames;

namespace FsoLink.Runtime.Sessions;

/// <summary>Chooses the link layer that a run's options ask for.</summary>
[Experimental("FsoLinkInternal")]
public static class PayloadPlan
{
    /// <summary>Stands for "until stopped". Sums of it cannot overflow.</summary>
    internal const long Endless = 1L << 60;

    /// <summary>How many frames to send, given a typical one's time. Null for a stream, which ends by itself.</summary>
    public static long? Frames(RunOptions options, double frameSeconds)
    {
        if ((options.Frames is null ? 0 : 1) + (options.Duration is null ? 0 : 1) + (options.Send is null ? 0 : 1) > 1)
        {
            throw new SettingsException("--frames, --duration and --send each say when to stop. Give one of them.");
        }

        if (options.Frames is < 1 or > Endless || options.Duration <= TimeSpan.Zero)
        {
            throw new SettingsException(
                options.Frames is null
                    ? "--duration must be above zero."
                    : $"--frames cannot be {options.Frames}. Allowed: a whole number from 1 to 2^60."
            );
        }

        if (options.Duration is { } duration)
        {
            return (long)Math.Clamp(Math.Round(duration.TotalSeconds / frameSeconds), 1, Endless);
        }

        return options.Send is null ? options.Frames ?? Endless : null;
    }

    /// <summary>Refuses what cannot be sent, so that no device need be opened.</summary>
    internal static void Check(LinkParts link, RunOptions options)
    {
        if (Frames(options, link.Format.FrameSeconds) is null && link.Format is HpeDesign)
        {
            TransferFrameSender.Check(options.Send!, link.Profile.Get(HpeKeys.FrameBytes));
        }
    }

    /// <summary>The link layer that the format's files take, at an end that transmits.</summary>
    /// <param name="link">Gives the format.</param>
    /// <param name="options">What to send, and where a file that comes back goes.</param>
    /// <param name="isRealTime">Whether the air goes on while a pipe is quiet.</param>
    /// <param name="onFault">Told if the output fails. Null at an end that only transmits.</param>
    internal static ILinkLayer Sending(LinkParts link, RunOptions options, bool isRealTime, Action<Exception>? onFault)
    {
        double frameSeconds = link.Air.Timing.TypicalFrameSeconds(link.SampleRate);
        return link.Format is HpeDesign && Frames(options, frameSeconds) is null
            ? new TransferFrameLink(link, options.Send, options.Receive, onFault)
            : Sending(
                options,
                frameSeconds,
                isRealTime,
                onFault is null ? null : new StreamReassembler(options.Receive, onFault)
            );
    }

    /// <summary>The link layer of an end that transmits, with our own framing of files.</summary>
    /// <param name="options">What to send.</param>
    /// <param name="frameSeconds">A typical frame's time on the air.</param>
    /// <param name="isRealTime">Whether the air goes on while a pipe is quiet.</param>
    /// <param name="reassembler">Takes a file that comes back. Null at an end that only transmits.</param>
    internal static ILinkLayer Sending(
        RunOptions options,
        double frameSeconds,
        bool isRealTime,
        StreamReassembler? reassembler
    )
    {
        if (Frames(options, frameSeconds) is { } frames)
        {
            return new TestPattern(frames, options.EndPayload);
        }

        bool waitForInput = !isRealTime || options.Send!.CanSeek;
        return new OneWayFile(new StreamSender(options.Send!, waitForInput, frameSeconds), reassembler);
    }

    /// <summary>The link layer of an end that only receives. It takes any file that comes.</summary>
    internal static ILinkLayer Receiving(LinkParts link, ReceivedFile? destination, Action<Exception> onFault) =>
        link.Format is HpeDesign
            ? new TransferFrameLink(link, input: null, destination, onFault)
            : new OneWayFile(sender: null, new StreamReassembler(destination, onFault));
}
