using System.CommandLine;
using FsoLink.Captures.Files;
using FsoLink.Cli.Views;
using FsoLink.Experiments;
using FsoLink.Experiments.Studies;
using FsoLink.Hardware;
using FsoLink.Runtime;
using FsoLink.Runtime.Design;

namespace FsoLink.Cli.Commands;

internal sealed class SweepCommand : FsoCommand
{
    private static readonly SweepOptions Defaults = new() { Points = [] };

    private readonly Argument<string?> _profile;
    private readonly ProfileFlags _settings;
    private readonly Option<string?> _snr, _ebn0, _drive, _fidelity, _errors, _maxFrames, _threads, _seed, _out;
    private readonly Option<bool> _arm, _force;

    public SweepCommand(Host host)
        : base("sweep", "Measure error rates against SNR, on all cores.", host)
    {
        _profile = Positional("PROFILE", "An experiment file, or a profile. " + ProfileFlags.ProfileHelp, required: false);
        _snr = Flag("--snr", "POINTS", "SNRs in dB: a list such as 6,7.5, or first:step:last.");
        _ebn0 = Flag("--ebn0", "POINTS", "The same, as Eb/N0.");
        _drive = Flag("--drive", "POINTS", "At hardware fidelity: drive levels to step through, with no fading or noise added.");
        _fidelity = Flag("--fidelity", "F", "symbol (the default), waveform or hardware.");
        _arm = Switch("--arm", LaserCommand.ArmHelp);
        _errors = Flag("--errors", "N", $"End a point at this many frame errors. Default: {Defaults.FrameErrors}.");
        _maxFrames = Flag("--max-frames", "N", $"End a point at this many frames. Default: {Defaults.MaxFrames}.");
        _threads = Flag("--threads", "N", "Default: one for each core. The counts do not depend on it.");
        _seed = Flag("--seed", "N", $"Default: {Defaults.Seed}.");
        _out = Flag("--out", "DIR", "Also write results.json and results.csv into this folder; for an experiment, a plot and a report too, and what lets it resume.");
        _force = Switch("--force", "Replace files that exist.");
        _settings = new ProfileFlags(this);
    }

    protected override int Execute()
    {
        if (ExperimentFile.TryRead(Value(_profile)) is { } root)
        {
            return Run(new ExperimentFile(Value(_profile)!, _settings.LoadBase, _settings.Override).Parse(root));
        }

        var design = new LinkDesign(_settings.Load(Value(_profile)));
        SweepOptions options = ReadOptions();
        string[] files = Value(_out) is { } folder ? [Path.Combine(folder, "results.json"), Path.Combine(folder, "results.csv")] : [];
        if (files.Length > 0)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(files[0]))!);
            Array.ForEach(files, file => OutputFile.Check(file, Value(_force)));
        }

        var points = new List<SweepPoint>();
        HardwareException? fault = null;
        try
        {
            SweepView.WithProgress(Host, options, progress => Sweep.Run(design.Profile, options, points, progress, Host.Stop));
        }
        catch (HardwareException error) when (points.Count > 0)
        {
            fault = error;
        }

        var result = new SweepResult(design, options, points, Host.Stop.IsCancellationRequested || fault is not null);
        Print(result.ToJson, output => SweepView.Write(output, result));
        if (files.Length > 0)
        {
            OutputFile.WriteText(files[0], JsonOutput.Format(result.ToJson()) + "\n", Value(_force));
            OutputFile.WriteText(files[1], result.ToCsv(), Value(_force));
        }

        return fault is not null ? ExitStatus.Report(fault, Host) : result.Interrupted ? ExitStatus.Unmet : ExitStatus.Done;
    }

    private int Run(Experiment experiment)
    {
        if (new[] { _snr, _ebn0, _drive, _fidelity }.FirstOrDefault(flag => Value(flag) is not null) is { } given)
        {
            throw new SettingsException($"{given.Name} does not go with an experiment file, which has its own points and fidelities.");
        }

        ExperimentResult result = ExperimentView.Run(Host, experiment with { Rule = WithFlags(experiment.Rule) }, Value(_out), Value(_force));
        Print(result.ToJson, output => ExperimentView.Write(output, result));
        return result.Interrupted ? ExitStatus.Unmet : ExitStatus.Done;
    }

    private SweepOptions WithFlags(SweepOptions rule) => rule with
    {
        Arm = Value(_arm),
        FrameErrors = Count(_errors, least: 1) ?? rule.FrameErrors,
        MaxFrames = Count(_maxFrames, least: 1) ?? rule.MaxFrames,
        Threads = (int)(Count(_threads, 1, Sweep.MaxThreads) ?? rule.Threads),
        Seed = Seed(_seed) ?? rule.Seed,
    };

    private SweepOptions ReadOptions()
    {
        (Option<string?> Flag, SweepAxis Axis)[] axes = [(_snr, SweepAxis.Snr), (_ebn0, SweepAxis.EbN0), (_drive, SweepAxis.DriveLevel)];
        if (Array.FindAll(axes, axis => Value(axis.Flag) is not null) is not [var given])
        {
            throw new SettingsException("Give the points with one of --snr, --ebn0 and --drive, as in --snr 6:1:9.");
        }

        string[] fidelities = [.. Enum.GetNames<Fidelity>().Select(name => name.ToLowerInvariant())];
        int fidelity = Array.IndexOf(fidelities, Value(_fidelity)?.ToLowerInvariant() ?? fidelities[0]);
        return WithFlags(Defaults) with { Points = ReadPoints(given.Flag), Axis = given.Axis, Fidelity = fidelity >= 0 ? (Fidelity)fidelity : throw NotAllowed(_fidelity, string.Join(", ", fidelities)) };
    }

    private double[] ReadPoints(Option<string?> option) =>
        PointList.Parse(Value(option)!) ?? throw NotAllowed(option, $"a list in dB such as 6,7.5, or first:step:last such as 6:1:9, with up to {Sweep.MaxPoints} points");
}
