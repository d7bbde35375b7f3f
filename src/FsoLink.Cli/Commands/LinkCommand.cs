using System.CommandLine;
using FsoLink.Hardware.Network;
using FsoLink.Modem.Formats.Adaptive;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog;
using FsoLink.Runtime.Catalog.Formats.Adaptive;
using FsoLink.Runtime.Sessions.TwoWay;

namespace FsoLink.Cli.Commands;

internal sealed class LinkCommand : FsoCommand
{
    private static readonly TimeSpan DefaultDuration = TimeSpan.FromSeconds(3);

    private readonly Argument<string?> _profile;
    private readonly ProfileFlags _settings;
    private readonly Option<string?> _end;
    private readonly SendFlags _send;
    private readonly PacketFlags _packets;
    private readonly ReceiveFlags _receive;
    private readonly LiveFlags _live;

    public LinkCommand(Host host)
        : base(
            "link",
            "Run a two-way link that adapts to the air and sends again what was lost. It carries a file, "
                + "IP, UDP or test traffic.",
            host
        )
    {
        _profile = Positional(
            "PROFILE",
            $"A built-in profile or a JSON file, for the bench and the air. Default: {AdaptiveDesign.Name}.",
            required: false
        );
        _settings = new ProfileFlags(this);
        _end = Flag("--end", "a|b", "Run one end, on an SDR or a stream. Without it, the simulated bench runs both.");
        _send = new SendFlags(this, countsFrames: false);
        _packets = new PacketFlags(this);
        _receive = new ReceiveFlags(this) { IsTwoWay = true };
        _live = new LiveFlags(this);
    }

    protected override int Execute()
    {
        LinkProfile profile = AdaptiveDesign.Select(_settings.Load(Value(_profile) ?? AdaptiveDesign.Name));
        var link = new LinkParts(profile, cancellation: Host.Stop);
        LinkSide? side = Choice<LinkSide>(_end);
        TwoWayPlan.Check(link.Profile, side);
        _settings.WarnOfUnused(
            Work.BothEnds | Work.FrontEnd | Work.TwoWay | (side is null ? Work.Channel : 0),
            profile
        );

        RunOptions options = _live.Complete(_send.ToOptions(), _receive.Force);
        using Stream? input = options.Send;
        CheckTraffic(side, sendsFile: input is not null);
        using Stream? copy = input is { CanSeek: false } ? CopyToDisk(input) : null;

        // Anything but test traffic on the simulated bench has someone waiting on it.
        bool isBrief = side is null && input is null && _packets.Given.Length == 0 && !_receive.HasDashboard;
        options = options with
        {
            Send = copy ?? input,
            Duration = options.Duration ?? (isBrief ? DefaultDuration : null),
        };
        double? seconds = options.Duration == TimeSpan.MaxValue ? null : options.Duration?.TotalSeconds;

        var plan = new TwoWayPlan(side, OpenPorts(side));
        try
        {
            return _receive.Run(link, seconds, options, (completed, stop) =>
                TwoWaySession.Run(link, completed, plan, stop)
            );
        }
        finally
        {
            Close(plan.Ports);
        }
    }

    private static void Close(IEnumerable<IPacketPort> ports)
    {
        foreach (IPacketPort port in ports)
        {
            port.Dispose();
        }
    }

    private void CheckTraffic(LinkSide? side, bool sendsFile)
    {
        if (_packets.Given.Length + (sendsFile || _receive.ReceivesFile ? 1 : 0) > 1)
        {
            throw new SettingsException(
                "A link carries one kind of traffic. Give --tun, or --udp, or --send and --receive."
            );
        }

        if (side is null && _receive.ReceivesFile && !sendsFile)
        {
            throw new SettingsException("--receive needs something to receive. Add --send FILE.");
        }
    }

    // A transfer goes back to where the receiver stands, which a pipe cannot.
    private FileStream CopyToDisk(Stream pipe)
    {
        FileStream copy = File.Create(Path.GetTempFileName(), bufferSize: 1 << 16, FileOptions.DeleteOnClose);
        try
        {
            pipe.CopyToAsync(copy, Host.Stop).Wait(Host.Stop);
            return copy;
        }
        catch (Exception error)
        {
            copy.Dispose();
            throw (error as AggregateException)?.InnerException ?? error;
        }
    }

    private List<IPacketPort> OpenPorts(LinkSide? side)
    {
        List<IPacketPort> ports = [];
        try
        {
            _packets.Open(ends: side is null ? 2 : 1, ports);
        }
        catch
        {
            Close(ports);
            throw;
        }

        foreach ((int index, IPacketPort port) in ports.Index())
        {
            Host.Error.WriteLine($"End {(side ?? (LinkSide)index).ToString().ToLowerInvariant()}: {port.Description}");
        }

        return ports;
    }
}
