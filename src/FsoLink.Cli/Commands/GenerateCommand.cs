using System.CommandLine;
using System.Text.Json.Nodes;
using FsoLink.Captures;
using FsoLink.Captures.Writing;
using FsoLink.Cli.Views;
using FsoLink.Experiments.Ber.Drive;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog;
using FsoLink.Runtime.Sessions;
using FsoLink.Runtime.Settings;

namespace FsoLink.Cli.Commands;

internal sealed class GenerateCommand : FsoCommand
{
    private const int DefaultFrames = 100;

    private readonly Argument<string?> _profile;
    private readonly ProfileFlags _settings;
    private readonly SendFlags _send;
    private readonly SymbolsFlag _symbols;
    private readonly Option[] _frameOptions;
    private readonly PatternFlags _pattern;
    private readonly Option<string?> _out;
    private readonly Option<string?> _type;
    private readonly Option<string?> _range;
    private readonly Option<string?> _seed;
    private readonly Option<bool> _bare;
    private readonly Option<bool> _force;

    public GenerateCommand(Host host)
        : base(
            "generate",
            $"Write the drive waveform to a file or a pipe. With no length given: {DefaultFrames} frames.",
            host
        )
    {
        _profile = Positional("PROFILE", ProfileFlags.ProfileHelp, required: false);
        int sharedOptions = Options.Count;
        _settings = new ProfileFlags(this);
        _send = new SendFlags(this);
        _frameOptions = [.. Options.Skip(sharedOptions)];
        _out = Flag(
            "--out",
            "FILE",
            "The file; its extension gives the format: "
                + ".sigmf-meta, .wav, .csv, .npy, .mat, or raw as .f32, .cf32, .s16 and the like. "
                + "A FIFO, or - for standard output, takes raw samples."
        );
        _type = Flag("--type", "TYPE", "The samples' type, as in ri16_le. Default: 32-bit floats.");
        _range = Flag(
            "--range",
            "LOW:HIGH",
            "What to write for the lowest and the highest drive: volts, or an integer type's codes."
        );
        _bare = Switch("--bare", "CSV with no header and no time column.");
        _seed = Flag("--seed", "N", "Accepted so that run's flags can be reused. The drive has nothing random in it.");
        _force = Switch("--force", "Replace files that exist.");
        _pattern = new PatternFlags(this);
        _symbols = new SymbolsFlag(this, _pattern.Symbols);
    }

    protected override int Execute()
    {
        if (!IsGiven(_out) && (_pattern.IsGiven || !_symbols.IsGiven))
        {
            throw new SettingsException("Option '--out' is required. For HPE, --symbols will do in its place.");
        }

        if (!_pattern.IsGiven)
        {
            return _pattern.Options.FirstOrDefault(IsGiven) is { } option
                ? throw new SettingsException(
                    $"{option.Name} needs --pattern. Frames take their settings from the profile."
                )
                : WriteFrames();
        }

        return (_frameOptions.FirstOrDefault(IsGiven)?.Name ?? Value(_profile)) is { } other
            ? throw new SettingsException($"--pattern needs no profile and sends no frames. Leave out {other}.")
            : WritePattern();
    }

    private WaveformTarget Target() =>
        new(Value(_out)!, Value(_force))
        {
            Type = CaptureFlags.Type(this, _type),
            Range = Value(_range)?.Split(':').Select(Unit.Volts.Parse).ToArray() switch
            {
                null => null,
                [{ } low, { } high] => (low, high),
                _ => throw NotAllowed(_range, "two numbers, as in 0:1 or -500mV:500mV"),
            },
            IsBare = Value(_bare),
            Pipe = PipeFlags.Output(Host, Value(_out)!),
        };

    private int WritePattern()
    {
        (PatternDrive drive, double sampleRate) = _pattern.Read();
        WaveformTarget target = Target();
        CaptureInfo file = drive.Write(target, sampleRate, Host.Stop);
        double symbolRate = sampleRate / drive.SamplesPerSymbol;
        JsonObject json = InspectCommand.Describe(file);
        json["pattern"] = drive.Pattern.Name;
        json["levels"] = drive.Pattern.Levels;
        json["symbols"] = drive.Symbols;
        json["samplesPerSymbol"] = drive.SamplesPerSymbol;
        json["symbolRate"] = symbolRate;
        string summary =
            $"Wrote {target.Name}: {drive.Symbols:n0} symbols of {drive.Pattern.Name} at {drive.Pattern.Levels} levels "
            + $"and {Unit.Baud.Format(symbolRate)}, in {file.Samples:n0} samples at {Text.SampleRate(sampleRate)}.";
        PipeFlags.Print(this, target.Path, () => json, output => output.WriteLine(Text.Printable(summary)));
        return ExitStatus.Done;
    }

    private int WriteFrames()
    {
        LinkProfile profile = _settings.Load(Value(_profile));
        var link = new LinkParts(profile, cancellation: Host.Stop);
        _symbols.CheckFormat(link);
        _settings.WarnOfUnused(Work.Transmit, profile);
        RunOptions options = _send.ToOptions() with { Overwrite = Value(_force), Seed = Seed(_seed) };
        using Stream? input = options.Send;
        options = _send.IsAnyGiven ? options : options with { Frames = DefaultFrames };
        if (!IsGiven(_out))
        {
            return _symbols.WriteAlone(link, options);
        }

        WaveformTarget target = Target();
        if (options.Duration == TimeSpan.MaxValue && target.Pipe is null)
        {
            throw new SettingsException("--duration must be finite for a file.");
        }

        _symbols.CheckBesideWaveform(options);
        CaptureInfo file = GenerateSession.Run(link, options, target, Host.Stop);
        _symbols.WriteBesideWaveform(link, options);
        long? frames = file.Link?.FramesSent;
        JsonObject ToJson()
        {
            JsonObject json = InspectCommand.Describe(file);
            json["frames"] = frames;
            json["frameSamples"] = link.Air.Timing.LongestFrameSamples;
            return json;
        }

        PipeFlags.Print(this, target.Path, ToJson, output =>
            output.WriteLine(
                Text.Printable(
                    $"Wrote {target.Name}: {frames:n0} frames in {file.Samples:n0} samples, "
                        + $"{Text.Seconds(file.Samples / link.SampleRate)} at "
                        + $"{Text.SampleRate(link.SampleRate)}."
                )
            )
        );
        return ExitStatus.Done;
    }
}
