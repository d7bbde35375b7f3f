namespace FsoLink.Hardware.Lasers;

/// <summary>One kind of serial laser driver.</summary>
/// <param name="Name">Its value of laser.driver.</param>
/// <param name="OffCommand">Switches it off, with no line end.</param>
/// <param name="Create">Speaks it over an open line.</param>
[Experimental("FsoLinkInternal")]
public sealed record LaserProtocol(string Name, string OffCommand, Func<SerialLine, ILaserDriver> Create)
{
    public static IReadOnlyList<LaserProtocol> All { get; } =
    [
        new("arroyo", ArroyoDriver.Off, line => new ArroyoDriver(line)),
        new("koheron", KoheronDriver.Off, line => new KoheronDriver(line)),
        new("maiman", MaimanDriver.Off, line => new MaimanDriver(line)),
    ];
}

/// <summary>Where one laser's driver is. With no protocol, it is simulated.</summary>
[Experimental("FsoLinkInternal")]
public sealed record LaserConnection(LaserProtocol? Protocol, string Port, int BaudRate, TimeSpan ReplyTimeout)
{
    /// <summary>How long to wait for another copy of FsoLink to let go of the port.</summary>
    public TimeSpan ClaimTimeout { get; init; } = TimeSpan.FromSeconds(1);

    /// <summary>Whether to use the port even if it does not let go. Only for switching off.</summary>
    public bool OverridesClaim { get; init; }

    public string Name => Protocol is null ? "the simulated laser" : $"the {Protocol.Name} driver on {Port}";

    /// <summary>Whether another copy of FsoLink has the port.</summary>
    public bool IsInUse
    {
        get
        {
            using PortClaim? claim = PortClaim.Open(Port);
            return claim?.TryLock(TimeSpan.Zero) == false;
        }
    }

    public ILaserDriver Open() => Protocol is null ? new SimulatedLaserDriver() : Protocol.Create(new SerialLine(this));
}
