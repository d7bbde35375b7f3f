using System.CommandLine;
using System.Text.Json.Nodes;
using FsoLink.Captures;
using FsoLink.Cli.Views;
using FsoLink.Runtime;
using FsoLink.Runtime.Design;
using FsoLink.Runtime.Sessions;

namespace FsoLink.Cli.Commands;

internal sealed class GenerateCommand : FsoCommand
{
    private const int DefaultFrames = 100;

    private readonly Argument<string?> _profile;
    private readonly ProfileFlags _settings;
    private readonly SendFlags _send;
    private readonly Option<string?> _out, _seed;
    private readonly Option<bool> _force;

    public GenerateCommand(Host host)
        : base("generate", $"Write the drive waveform to a file. With no length given: {DefaultFrames} frames.", host)
    {
        _profile = Positional("PROFILE", ProfileFlags.ProfileHelp, required: false);
        _settings = new ProfileFlags(this);
        _send = new SendFlags(this);
        _out = Flag("--out", "FILE", "The file; its extension gives the format.");
        _out.Required = true;
        _seed = Flag("--seed", "N", "Accepted so that run's flags can be reused. The drive has nothing random in it.");
        _force = Switch("--force", "Replace files that exist.");
    }

    protected override int Execute()
    {
        var design = new LinkDesign(_settings.Load(Value(_profile)), cancellation: Host.Stop);
        RunOptions options = _send.ToOptions() with { Overwrite = Value(_force), Seed = Seed(_seed) };
        using Stream? input = options.Send;
        if (options.Duration == TimeSpan.MaxValue)
        {
            throw new SettingsException("--duration must be finite for a file.");
        }

        CaptureInfo file = GenerateSession.Run(design, _send.IsAnyGiven ? options : options with { Frames = DefaultFrames }, Value(_out)!, Host.Stop);
        long? frames = file.Link?.FramesSent;
        JsonObject ToJson()
        {
            JsonObject json = InspectCommand.Describe(file);
            json["frames"] = frames;
            json["frameSamples"] = design.Scheme.FrameSamples;
            return json;
        }

        Print(ToJson, output => output.WriteLine(Text.Printable(
            $"Wrote {Value(_out)}: {frames:n0} frames in {file.Samples:n0} samples, {Text.Seconds(file.Samples / design.SampleRate)} at {Text.SampleRate(design.SampleRate)}.")));
        return ExitStatus.Done;
    }
}
