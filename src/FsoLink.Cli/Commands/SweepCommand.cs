using System.CommandLine;
using FsoLink.Cli.Views;
using FsoLink.Experiments;
using FsoLink.Experiments.Studies;
using FsoLink.Hardware;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog;

namespace FsoLink.Cli.Commands;

internal sealed class SweepCommand : FsoCommand
{
    private static readonly SweepOptions Defaults = new() { Points = [] };

    private readonly Argument<string?> _profile;
    private readonly ProfileFlags _settings;
    private readonly Option<string?> _snr;
    private readonly Option<string?> _ebn0;
    private readonly Option<string?> _dbm;
    private readonly Option<string?> _drive;
    private readonly Option<string?> _photons;
    private readonly Option<string?> _fidelity;
    private readonly Option<string?> _errors;
    private readonly Option<string?> _maxFrames;
    private readonly Option<string?> _seed;
    private readonly Option<bool> _arm;
    private readonly Option<bool> _information;
    private readonly PlaceFlags _place;

    public SweepCommand(Host host)
        : base("sweep", "Measure error rates against SNR, on all cores or on a Slurm cluster.", host)
    {
        _profile = Positional(
            "PROFILE",
            "An experiment file, or a profile. " + ProfileFlags.ProfileHelp,
            required: false
        );
        _snr = Flag("--snr", "POINTS", "SNRs in dB: a list such as 6,7.5, or first:step:last.");
        _ebn0 = Flag("--ebn0", "POINTS", "The same, as Eb/N0.");
        _dbm = Flag("--dbm", "POINTS", "The same, as received power, by budget.responsivity and budget.noiseDensity.");
        _drive = Flag(
            "--drive",
            "POINTS",
            "At hardware fidelity: drive levels to step through, with no fading or noise added."
        );
        _photons = Flag("--photons", "POINTS", "For a photon counter: signal photons in a pulse, as in 1.8,2.15.");
        _fidelity = Flag("--fidelity", "F", "symbol (the default), waveform or hardware.");
        _arm = Switch("--arm", LaserCommand.ArmHelp);
        _information = Switch("--information", "Also give the mutual information, the GMI and the code's limit.");
        _errors = Flag("--errors", "N", $"End a point at this many frame errors. Default: {Defaults.FrameErrors}.");
        _maxFrames = Flag("--max-frames", "N", $"End a point at this many frames. Default: {Defaults.MaxFrames}.");
        _seed = Flag("--seed", "N", $"Default: {Defaults.Seed}.");
        _place = new PlaceFlags(
            this,
            "Also write results.json, results.csv and plot.svg into this folder; for an experiment, a report too."
        );
        _settings = new ProfileFlags(this);
    }

    protected override int Execute()
    {
        if (ExperimentFile.TryRead(Value(_profile)) is { } root)
        {
            return Run(
                new ExperimentFile(Value(_profile)!, Host.Catalog, _settings.LoadBase, _settings.Override).Parse(root)
            );
        }

        LinkProfile profile = _settings.Load(Value(_profile));
        var link = new LinkParts(profile);
        SweepOptions options = ReadOptions();
        _settings.WarnOfUnused(WorkAt(options.Fidelity, options.Axis), profile);
        RunPlace place = _place.Read();
        var sweep = new ResumableSweep(link, options, place);
        HardwareException? fault = null;
        SweepResult result =
            options.Fidelity == Fidelity.Hardware && place.Slurm is null
                ? RunLive(link, options, out fault)
                : ProgressBar.Show(Host, show => sweep.Run(show, Host.Stop));
        Print(result.ToJson, output => SweepView.Write(output, result));
        sweep.Save(result);
        return fault is not null ? ExitStatus.Report(fault, Host) : _place.Status(result.Interrupted);
    }

    private static Work WorkAt(Fidelity fidelity, SweepAxis axis) =>
        Work.BothEnds
        | Work.Channel
        | (fidelity == Fidelity.Symbol ? Work.IdealReceiver : Work.FrontEnd)
        | (axis == SweepAxis.ReceivedPower ? Work.ReceivedPower : 0);

    // A fault keeps the points that came before it.
    private SweepResult RunLive(LinkParts link, SweepOptions options, out HardwareException? fault)
    {
        var points = new List<SweepPoint>();
        fault = null;
        try
        {
            SweepView.WithProgress(Host, options, progress =>
                Sweep.RunInto(link.Profile, options, points, progress, Host.Stop)
            );
        }
        catch (HardwareException error) when (points.Count > 0)
        {
            fault = error;
        }

        return new SweepResult(link, options, points, Host.Stop.IsCancellationRequested || fault is not null);
    }

    private int Run(Experiment experiment)
    {
        if (
            new[] { _snr, _ebn0, _dbm, _drive, _photons, _fidelity }.FirstOrDefault(flag => Value(flag) is not null) is
            { } given
        )
        {
            throw new SettingsException(
                $"{given.Name} does not go with an experiment file, which has its own points and fidelities."
            );
        }

        // An axis of settings brings others into play, and an illustration reads what it draws.
        if (experiment.DecibelAxis is { } axis && experiment.Curves.All(curve => curve.Measure is null))
        {
            Work work = experiment
                .Curves.Select(curve => WorkAt(curve.Fidelity, axis))
                .Aggregate((all, one) => all | one);
            _settings.WarnOfUnused(work, [.. experiment.Curves.Select(curve => curve.Profile)]);
        }

        IStudyResult result = ExperimentView.Run(
            Host,
            experiment with
            {
                Rule = WithFlags(experiment.Rule),
            },
            _place.Read()
        );
        Print(result.ToJson, output => ExperimentView.Write(output, result));
        return _place.Status(result.Interrupted);
    }

    private SweepOptions WithFlags(SweepOptions rule) =>
        rule with
        {
            Arm = Value(_arm),
            MeasuresInformation = rule.MeasuresInformation || Value(_information),
            TellLaserNote = LaserCommand.NoteOnce(Host),
            FrameErrors = Count(_errors, least: 1) ?? rule.FrameErrors,
            MaxFrames = Count(_maxFrames, least: 1) ?? rule.MaxFrames,
            Threads = _place.Threads ?? rule.Threads,
            Seed = Seed(_seed) ?? rule.Seed,
        };

    private SweepOptions ReadOptions()
    {
        (Option<string?> Flag, SweepAxis Axis)[] axes =
        [
            (_snr, SweepAxis.Snr),
            (_ebn0, SweepAxis.EbN0),
            (_dbm, SweepAxis.ReceivedPower),
            (_drive, SweepAxis.DriveLevel),
            (_photons, SweepAxis.Photons),
        ];
        if (Array.FindAll(axes, axis => Value(axis.Flag) is not null) is not [var given])
        {
            throw new SettingsException(
                "Give the points with one of --snr, --ebn0, --dbm, --drive and --photons, as in --snr 6:1:9."
            );
        }

        string[] fidelities = [.. Enum.GetNames<Fidelity>().Select(name => name.ToLowerInvariant())];
        int fidelity = Array.IndexOf(fidelities, Value(_fidelity)?.ToLowerInvariant() ?? fidelities[0]);
        return WithFlags(Defaults) with
        {
            Points = ReadPoints(given.Flag),
            Axis = given.Axis,
            Fidelity = fidelity >= 0 ? (Fidelity)fidelity : throw NotAllowed(_fidelity, string.Join(", ", fidelities)),
        };
    }

    private double[] ReadPoints(Option<string?> option) =>
        PointList.Parse(Value(option)!)
        ?? throw NotAllowed(
            option,
            $"a list{(option == _photons ? "" : " in dB")} such as 6,7.5, or first:step:last such as 6:1:9, "
                + $"with up to {Sweep.MaxPoints} points"
        );
}
