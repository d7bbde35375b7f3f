using System.CommandLine;
using FsoLink.Runtime;
using FsoLink.Runtime.Design;
using FsoLink.Runtime.Sessions;

namespace FsoLink.Cli.Commands;

internal sealed class RunCommand : FsoCommand
{
    private static readonly TimeSpan DefaultDuration = TimeSpan.FromSeconds(3);

    private readonly Argument<string?> _profile;
    private readonly ProfileFlags _settings;
    private readonly SendFlags _send;
    private readonly ReceiveFlags _receive;
    private readonly Option<string?> _record, _seed;
    private readonly Option<bool> _unpaced;

    public RunCommand(Host host)
        : base("run", "Run a live link. With no options: three seconds on the simulated bench.", host)
    {
        _profile = Positional("PROFILE", ProfileFlags.ProfileHelp, required: false);
        _settings = new ProfileFlags(this);
        _send = new SendFlags(this);
        _receive = new ReceiveFlags(this);
        _record = Flag("--record", "FILE", "Record the received samples as SigMF.");
        _unpaced = Switch("--unpaced", "Run the simulated bench flat out, and lose no samples.");
        _seed = Flag("--seed", "N", "Seed the simulated fading and noise.");
    }

    protected override int Execute()
    {
        var design = new LinkDesign(_settings.Load(Value(_profile)), cancellation: Host.Stop);
        RunOptions options = _send.ToOptions() with { Unpaced = Value(_unpaced), Seed = Seed(_seed), RecordPath = Value(_record), Overwrite = _receive.Force };
        using Stream? input = options.Send;
        if (_receive.ReceivesFile && input is null)
        {
            throw new SettingsException("--receive needs something to receive. Add --send FILE.");
        }

        options = _send.IsAnyGiven ? options : options with { Duration = DefaultDuration };
        double? seconds = options.Duration == TimeSpan.MaxValue ? null : PayloadPlan.Frames(design, options) * design.FrameSeconds;
        return _receive.Run(design, seconds, (file, watch) => LiveSession.Run(design, options with { Receive = file, Watch = watch }, Host.Stop));
    }
}
