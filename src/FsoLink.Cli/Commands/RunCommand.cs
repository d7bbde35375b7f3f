using System.CommandLine;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Sessions;

namespace FsoLink.Cli.Commands;

internal sealed class RunCommand : FsoCommand
{
    private static readonly TimeSpan DefaultDuration = TimeSpan.FromSeconds(3);

    private readonly Argument<string?> _profile;
    private readonly ProfileFlags _settings;
    private readonly SendFlags _send;
    private readonly ReceiveFlags _receive;
    private readonly LiveFlags _live;
    private readonly Option<string?> _role;

    public RunCommand(Host host)
        : base("run", "Run a live link. With no options: three seconds on the simulated bench.", host)
    {
        _profile = Positional("PROFILE", ProfileFlags.ProfileHelp, required: false);
        _settings = new ProfileFlags(this);
        _send = new SendFlags(this);
        _receive = new ReceiveFlags(this);
        _live = new LiveFlags(this);
        _role = Flag("--role", "ROLE", "both (the default), or tx or rx for one end of a link between two computers.");
    }

    protected override int Execute()
    {
        LinkProfile profile = _settings.Load(Value(_profile));
        var link = new LinkParts(profile, cancellation: Host.Stop);
        _settings.WarnOfUnused(
            Work.BothEnds | Work.FrontEnd | (FrontEndPart.Of(link.Profile).IsSimulated ? Work.Channel : 0),
            profile
        );
        LinkRole role = Value(_role) switch
        {
            null or "both" => LinkRole.Both,
            "tx" => LinkRole.Transmit,
            "rx" => LinkRole.Receive,
            _ => throw NotAllowed(_role, "both, tx, rx"),
        };
        RunOptions options = _live.Complete(_send.ToOptions(), _receive.Force) with { Role = role };
        using Stream? input = options.Send;
        if (
            role == LinkRole.Receive
                ? input is not null
                : _receive.ReceivesFile && (input is null || role == LinkRole.Transmit)
        )
        {
            throw new SettingsException(
                role == LinkRole.Both
                    ? "--receive needs something to receive. Add --send FILE."
                    : "--send is for the transmitting end, and --receive for the receiving end."
            );
        }

        // A receiver alone waits for its transmitter, however long that takes, and a page is for as long as someone
        // looks.
        options =
            _send.IsAnyGiven || role == LinkRole.Receive
                ? options
                : options with
                {
                    Duration = _receive.HasDashboard ? TimeSpan.MaxValue : DefaultDuration,
                };
        double frameSeconds = link.Air.Timing.TypicalFrameSeconds(link.SampleRate);
        double? seconds =
            options.Duration == TimeSpan.MaxValue || (role == LinkRole.Receive && options.Duration is null)
                ? null
                : PayloadPlan.Frames(options, frameSeconds) * frameSeconds;
        return _receive.Run(link, seconds, options, (completed, stop) => LiveSession.Run(link, completed, stop));
    }
}
