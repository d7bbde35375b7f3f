using System.CommandLine;
using FsoLink.Captures;
using FsoLink.Runtime.Settings;

namespace FsoLink.Cli.Commands;

/// <summary>A sample file to read, and what the user knows that the file does not say.</summary>
internal sealed class CaptureFlags(FsoCommand command)
{
    private readonly Argument<string?> _path = command.Positional("FILE", "A SigMF recording, or raw float32 samples (.f32, .cf32).", required: true);
    private readonly Option<string?> _rate = command.Flag("--rate", "R", "The file's sample rate, as in 5MS/s, if it has none or a wrong one.");

    public CaptureInfo Describe()
    {
        CaptureInfo capture = CaptureFormats.Describe(command.Value(_path)!);
        return capture with { SampleRate = command.Quantity(_rate, Unit.SamplesPerSecond, 1, 1e12) ?? capture.SampleRate };
    }
}
