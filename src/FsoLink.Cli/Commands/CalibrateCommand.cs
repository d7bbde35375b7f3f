using System.CommandLine;
using FsoLink.Captures.Files;
using FsoLink.Cli.Views;
using FsoLink.Experiments.Plots;
using FsoLink.Runtime;
using FsoLink.Runtime.Calibration;
using FsoLink.Runtime.Catalog;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Catalog.Lasers;

namespace FsoLink.Cli.Commands;

internal sealed class CalibrateCommand : FsoCommand
{
    private const string DefaultPath = "calibration.json";

    private readonly Argument<string?> _profile;
    private readonly ProfileFlags _settings;
    private readonly Option<string?> _out;
    private readonly Option<string?> _report;
    private readonly Option<string?> _seed;
    private readonly Option<bool> _arm;
    private readonly Option<bool> _force;

    public CalibrateCommand(Host host)
        : base(
            "calibrate",
            "Measure the bench, and search bias and drive level for the best SNR within the limits.",
            host
        )
    {
        _profile = Positional("PROFILE", ProfileFlags.ProfileHelp, required: false);
        _settings = new ProfileFlags(this);
        _out = Flag("--out", "FILE", $"The settings file to write, for --config. Default: {DefaultPath}.");
        _report = Flag("--report", "DIR", "Draw the gain, the phase and the noise against frequency.");
        _arm = Switch("--arm", LaserCommand.ArmHelp);
        _seed = Flag("--seed", "N", "Seed the simulated noise. Default: 1.");
        _force = Switch("--force", "Replace files that exist.");
    }

    protected override int Execute()
    {
        LinkProfile profile = _settings.Load(Value(_profile));
        _settings.WarnOfUnused(Work.Any & ~Work.Budget, profile);
        string path = Value(_out) ?? DefaultPath;
        OutputFile.Check(path, Value(_force));
        ReportFolder? plots = Value(_report) is { } folder
            ? new ReportFolder(folder, Value(_force), CalibrationPlots.Names)
            : null;
        CalibrationResult? result = Calibrator.Run(
            profile,
            new RunOptions { Arm = Value(_arm), TellLaserNote = LaserCommand.NoteOnce(Host) },
            Seed(_seed) ?? 1,
            step => Host.Error.Write(Host.IsTerminal ? $"Measuring {step}\n" : ""),
            Host.Stop
        );
        if (result?.Best is { } best)
        {
            OutputFile.WriteText(path, JsonOutput.Format(result.ToSettings(best)) + "\n", Value(_force));
        }

        if (result is not null && plots is not null)
        {
            CalibrationPlots.Write(plots, result);
        }

        if (result is not null)
        {
            Print(result.ToJson, output => Write(output, result, path));
        }

        Host.Error.Write(
            result is null
                ? "The probe did not come back. Check the laser's bias, the alignment and the cables, or "
                    + $"raise {FrontEndKeys.MaxLatency.Key}.\n"
            : result.Best is null
                ? "No bias and drive level gave a link that decodes without clipping, so no settings were written.\n"
            : ""
        );
        return result?.Best is null ? ExitStatus.Unmet : ExitStatus.Done;
    }

    private static void Write(TextWriter output, CalibrationResult result, string path)
    {
        static string Milliamps(double? amps, string otherwise) =>
            amps is { } known ? $"{known * 1000:0.0} mA" : otherwise;
        Text.Row(
            output,
            "Delay",
            $"{result.DelaySamples:0.00} samples, {result.DelaySamples / result.SampleRate * 1e6:0.###} us"
        );
        Text.Row(
            output,
            "Bandwidth",
            result.BandwidthHertz is { } hertz
                ? $"{hertz / 1e3:0} kHz at -3 dB"
                : $"above {result.Response[^1].CyclesPerSample * result.SampleRate / 1e3:0} kHz"
        );
        Text.Row(
            output,
            "Noise floor",
            double.IsFinite(result.NoiseFloorDbfs) ? $"{result.NoiseFloorDbfs:0.0} dBFS" : "below the ADC's resolution"
        );
        Text.Row(
            output,
            "Linearity",
            $"gain {result.GainByDrive[^1].GainDb:0.0} dB at drive level "
                + $"{result.GainByDrive[^1].Setting:0.###}; "
                + $"tones {Text.Decibels(result.SignalToDistortionDb)} above noise and distortion"
        );
        Text.Row(
            output,
            "Laser",
            result.GainByBias.Length == 0
                ? $"bias not searched; that needs a {LaserKeys.Driver.Key}"
                : $"threshold {Milliamps(result.ThresholdAmps, "not seen")}, laser or receiver compresses by "
                    + $"1 dB at {Milliamps(result.CompressionAmps, "no allowed bias")}"
        );
        if (result.Best is { } best)
        {
            Text.Row(
                output,
                "Best",
                $"SNR {Text.Decibels(best.SnrDb)} at drive level "
                    + $"{best.DriveLevel:0.###}{(best.BiasAmps is null ? "" : $" and {Milliamps(best.BiasAmps, "")}")}, "
                    + $"of {result.Tried.Length} tried"
            );
            Text.Row(output, "Wrote", $"{path}; use it with --config");
        }
    }
}
