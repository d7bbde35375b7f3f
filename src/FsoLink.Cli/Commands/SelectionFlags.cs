using System.CommandLine;
using FsoLink.Captures;
using FsoLink.Hardware.FrontEnds.Files;
using FsoLink.Runtime;
using FsoLink.Runtime.Settings;

namespace FsoLink.Cli.Commands;

/// <summary>Which channel and which stretch of a capture to use.</summary>
internal sealed class SelectionFlags(FsoCommand command)
{
    private readonly Option<string?> _channel = command.Flag(
        "--channel",
        "C",
        "Which of the file's channels, from 0. Further apertures are the channels after it."
    );
    private readonly Option<string?> _from = command.Flag(
        "--from",
        "T",
        "Start this long after the first sample, as in 2ms."
    );
    private readonly Option<string?> _to = command.Flag("--to", "T", "End this long after the first sample.");

    public bool IsTimed => command.IsGiven(_from) || command.IsGiven(_to);

    /// <summary>For time tags, which have no channels.</summary>
    public (double From, double To) Seconds(double spanSeconds)
    {
        double from = command.Quantity(_from, Unit.Seconds, 0, spanSeconds) ?? 0;
        return command.IsGiven(_channel)
            ? throw new SettingsException(
                "--channel does not apply to time tags. Choose their column with --time-column."
            )
            : (from, command.Quantity(_to, Unit.Seconds, from, 1e9) ?? spanSeconds);
    }

    public Selection Of(CaptureInfo capture, double sampleRate)
    {
        double from = command.Quantity(_from, Unit.Seconds, 0, capture.Samples / sampleRate) ?? 0;
        long end = command.Quantity(_to, Unit.Seconds, from, 1e9) is { } to
            ? (long)Math.Min(Math.Round(to * sampleRate), capture.Samples)
            : capture.Samples;
        return new Selection(
            (int)(command.Count(_channel, 0, capture.Channels - 1) ?? 0),
            (long)Math.Round(from * sampleRate),
            end
        );
    }
}
