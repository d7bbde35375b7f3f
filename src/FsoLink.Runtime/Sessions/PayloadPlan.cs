using FsoLink.Modem.Formats.Version1;
using FsoLink.Runtime.Design;
using FsoLink.Runtime.Transfer;

namespace FsoLink.Runtime.Sessions;

/// <summary>What a transmitter is to send.</summary>
internal static class PayloadPlan
{
    /// <summary>Stands for "until stopped". Sums of it cannot overflow.</summary>
    public const long Endless = 1L << 60;

    /// <summary>Null when a stream is sent, which ends by itself.</summary>
    public static long? Frames(LinkDesign design, RunOptions options)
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

        return options.Send is not null ? null
            : options.Duration is { } duration
                ? (long)Math.Clamp(Math.Round(duration.TotalSeconds / design.FrameSeconds), 1, Endless)
            : options.Frames ?? Endless;
    }

    public static IPayloadSource Source(LinkDesign design, RunOptions options, bool isRealTime) =>
        Frames(design, options) is { } frames
            ? new TestPayloadSource(frames, options.EndPayload)
            : new StreamSender(options.Send!, waitForInput: !isRealTime || options.Send!.CanSeek, design.FrameSeconds);
}
