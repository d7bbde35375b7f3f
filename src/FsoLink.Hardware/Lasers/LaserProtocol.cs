namespace FsoLink.Hardware.Lasers;

/// <summary>One kind of serial laser driver.</summary>
/// <param name="Name">Its value of laser.driver.</param>
/// <param name="OffCommand">Switches it off, with no line end.</param>
/// <param name="Create">Speaks it over an open line.</param>
internal sealed record LaserProtocol(string Name, string OffCommand, Func<SerialLine, ILaserDriver> Create)
{
    public static IReadOnlyList<LaserProtocol> All { get; } =
    [
        new("arroyo", ArroyoDriver.Off, line => new ArroyoDriver(line)),
        new("koheron", KoheronDriver.Off, line => new KoheronDriver(line)),
        new("maiman", MaimanDriver.Off, line => new MaimanDriver(line)),
    ];
}

/// <summary>Where one laser's driver is. With no protocol, it is simulated.</summary>
internal sealed record LaserConnection(LaserProtocol? Protocol, string Port, int BaudRate, TimeSpan ReplyTimeout)
{
    public string Name => Protocol is null ? "the simulated laser" : $"the {Protocol.Name} driver on {Port}";

    public ILaserDriver Open() => Protocol is null ? new SimulatedLaserDriver() : Protocol.Create(new SerialLine(this));
}
