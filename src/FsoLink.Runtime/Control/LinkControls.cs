using FsoLink.Dsp;
using FsoLink.Hardware;
using FsoLink.Hardware.Lasers;
using FsoLink.Modem.Formats;
using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Catalog.Channels.Photons;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Catalog.FrontEnds.Simulated;
using FsoLink.Runtime.Catalog.Lasers;
using FsoLink.Runtime.Pipeline;
using FsoLink.Runtime.Sessions;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Control;

/// <summary>
/// What can be seen and changed of a link while it runs, from any thread. Nothing here can arm a laser or move a limit.
/// </summary>
/// <param name="link">The link as it started.</param>
/// <param name="recordingFolder">The only place that it writes to.</param>
[Experimental("FsoLinkInternal")]
public sealed class LinkControls(LinkParts link, string recordingFolder) : IDisposable
{
    private readonly Lock _lock = new();
    private IAirTransmitter? _transmitter;
    private Bench? _bench;
    private LinkProfile _air = link.Profile;

    internal LinkParts Parts => link;

    /// <summary>Null until the front end is open, like the recorder.</summary>
    public SignalProbe? Probe { get; private set; }

    public RollingRecorder? Recorder { get; private set; }

    /// <summary>Null until the lasers are on.</summary>
    public ReceivePipeline? Pipeline { get; set; }

    public IReadOnlyList<LaserState> Lasers => _bench?.Lasers?.States ?? [];

    /// <summary>Null unless this end transmits.</summary>
    public double? DriveLevel => _transmitter?.Level;

    public double MostDriveLevel =>
        Math.Max(
            link.Profile.Get(FrontEndKeys.DriveLevel),
            new DriveLimits(link.Profile, link.Format).MostLevel(_bench?.Lasers?.LimitAmps)
        );

    /// <summary>Null unless the bench is simulated.</summary>
    public (double SnrDb, double RytovVariance)? Air { get; private set; }

    /// <summary>Null unless the bench is simulated, and counts photons. Its SNR then has no effect.</summary>
    public double? SignalPhotons =>
        Air is not null && PhotonChannel.IsCounting(_air) ? _air.Get(PhotonKeys.Signal) : null;

    internal void Connect(Bench bench, IAirTransmitter? transmitter)
    {
        _bench = bench;
        _transmitter = transmitter;
        Air = bench.Simulation is null
            ? null
            : (
                link.Profile.Get(ChannelKeys.Snr),
                link.Profile.Get(ChannelKeys.Fading) == "none" ? 0 : link.Channel.RytovVariance
            );
    }

    internal void Listen(IFrontEnd frontEnd)
    {
        Probe = new SignalProbe(frontEnd.Layout);
        Recorder = new RollingRecorder(
            RecordedLink.Describe(link, frontEnd.Layout),
            frontEnd.Layout,
            frontEnd.BlockCapacity,
            recordingFolder
        );
    }

    /// <summary>Takes a block that the receiver is done with, and gives back one that is free.</summary>
    internal SampleBlock Keep(SampleBlock block)
    {
        Probe!.Add(block);
        return Recorder!.Exchange(block);
    }

    /// <summary>Changes what is given. If any of it is refused, nothing changes.</summary>
    public void Change(double? driveLevel, double? snrDb, double? rytovVariance, double? signalPhotons = null)
    {
        if (driveLevel is { } level && !(_transmitter is not null && level >= 0 && level <= MostDriveLevel))
        {
            throw new SettingsException(
                _transmitter is null
                    ? "There is no transmitter here whose drive could change."
                    : $"driveLevel cannot be {Unit.None.Format(level)}. Allowed: "
                        + $"0 to {Unit.None.Format(MostDriveLevel)}."
            );
        }

        lock (_lock)
        {
            if ((snrDb ?? rytovVariance ?? signalPhotons) is not null)
            {
                ChangeAir(snrDb, rytovVariance, signalPhotons);
            }

            _transmitter?.Level = driveLevel ?? _transmitter.Level;
        }
    }

    public void Dispose() => Recorder?.Dispose();

    private void ChangeAir(double? snrDb, double? rytovVariance, double? signalPhotons)
    {
        if (Air is not { } now)
        {
            throw new SettingsException("SNR and turbulence can be set only on the simulated bench.");
        }

        if ((SignalPhotons is null ? signalPhotons : snrDb) is not null)
        {
            throw new SettingsException("A photon counter takes signalPhotons, and an analogue detector snrDb.");
        }

        string[] light = signalPhotons is { } photons
            ? [FormattableString.Invariant($"{PhotonKeys.Signal.Key}={photons}")]
            : [];

        // The other laws take no Rytov variance.
        string law = _air.Get(ChannelKeys.Fading) == "lognormal" ? "lognormal" : "gamma-gamma";
        string[] noise = snrDb is { } db ? [FormattableString.Invariant($"{ChannelKeys.Snr.Key}={db}")] : [];
        string[] turbulence = rytovVariance is { } variance
            ?
            [
                FormattableString.Invariant($"{ChannelKeys.RytovVariance.Key}={variance}"),
                $"{ChannelKeys.Fading.Key}={law}",
            ]
            : [];
        LinkProfile air = _air.WithLayer(
            SettingsLayer.FromAssignments([.. noise, .. light, .. turbulence], "from the dashboard", _air.Catalog)
        );
        _bench!.Simulation!.Change(
            BenchDesign.Model(air, new ChannelDesign(air), link.Format.Light),
            keepFades: rytovVariance is null
        );
        _air = air;
        Air = (snrDb ?? now.SnrDb, rytovVariance ?? now.RytovVariance);
    }
}
