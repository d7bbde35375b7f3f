using System.CommandLine;
using FsoLink.Captures.Files;
using FsoLink.Runtime;
using FsoLink.Runtime.Settings;

namespace FsoLink.Cli.Commands;

/// <summary>What to send, and for how long.</summary>
internal sealed class SendFlags(FsoCommand command, bool countsFrames = true)
{
    private const string Endless = "inf";

    private readonly Option<string?>? _frames = countsFrames
        ? command.Flag("--frames", "N", "Send this many frames of the test payload.")
        : null;
    private readonly Option<string?> _duration = command.Flag(
        "--duration",
        "T",
        $"Send for this long, as in 10s or 20min; {Endless} is until Ctrl-C."
    );
    private readonly Option<string?> _send = command.Flag("--send", "FILE", "Send a file, or - for standard input.");

    public bool IsAnyGiven =>
        new[] { _frames, _duration, _send }.Any(flag => flag is not null && command.Value(flag) is not null);

    /// <summary>The caller disposes of the stream to send.</summary>
    public RunOptions ToOptions() =>
        new()
        {
            Frames = _frames is null ? null : command.Count(_frames, least: 1),
            Duration =
                command.Value(_duration) == Endless ? TimeSpan.MaxValue
                : command.Quantity(_duration, Unit.Seconds, 1e-6, 1e9) is { } seconds ? TimeSpan.FromSeconds(seconds)
                : null,
            Send = command.Value(_send) switch
            {
                null => null,
                "-" => command.Host.OpenInput(),
                var path => InputFile.Open(path),
            },
        };
}
