namespace FsoLink.Hardware.Lasers;

/// <summary>
/// Maiman SF8xxx. P sets a parameter and may get no reply; J asks for one and gets K, its number and four hexadecimal
/// digits.
/// </summary>
internal sealed class MaimanDriver(SerialLine line) : ILaserDriver
{
    public const string Off = "P0700 0010";

    private const string SetPoint = "0300";
    private const string Limit = "0302";
    private const string Measured = "0307";
    private const string State = "0700";
    private const string Serial = "0701";
    private const string Locks = "0800";
    private const string Temperature = "0A15";
    private const string TecState = "0A1A";
    private const int Start = 0x0008;
    private const int InternalCurrent = 0x0020;
    private const int InternalEnable = 0x0400;
    private const int AllowInterlock = 0x1000;
    private const int StartedState = 0x02;
    private const int InterlockDeniedState = 0x80;
    private const int InterlockLock = 0x02;

    private static readonly (int Mask, string Name)[] Faults =
    [
        (0x08, "overcurrent"),
        (0x10, "overheating"),
        (0x20, "external thermistor"),
        (0x40, "TEC error"),
        (0x80, "TEC self-heating"),
    ];

    private bool _reportsTec;

    public double ResolutionAmps => 1e-4;

    public double LimitAmps
    {
        get => Get(Limit) * ResolutionAmps;
        set => SetCurrent(Limit, value);
    }

    public double SetPointAmps
    {
        get => Get(SetPoint) * ResolutionAmps;
        set => SetCurrent(SetPoint, value);
    }

    public bool IsOn
    {
        get => (Get(State) & StartedState) != 0;
        set => line.Send(value ? $"P{State} {Start:X4}" : Off);
    }

    public string Identify()
    {
        int serial = Get(Serial);
        string? tecReply = line.AskIfKnown(
            "J" + TecState,
            reply => Value(TecState, reply) is not null,
            "J" + Serial,
            reply => Value(Serial, reply) is not null
        );
        _reportsTec = tecReply is not null;
        return $"Maiman SF8xxx, serial {serial}";
    }

    public Readiness PrepareToEmit(bool enableInterlock, bool needsTec)
    {
        line.Send($"P{State} {InternalCurrent:X4}");
        line.Send($"P{State} {InternalEnable:X4}");
        if (enableInterlock)
        {
            line.Send($"P{State} {AllowInterlock:X4}");
        }

        // Asking for something else first lets any replies to those writes go by.
        Get(Serial);
        return enableInterlock && (Get(State) & InterlockDeniedState) != 0
            ? throw line.Refusal($"P{State} {AllowInterlock:X4}", "the interlock stays disabled")
            : new Readiness(TimeSpan.Zero);
    }

    public LaserReading Read()
    {
        int locks = Get(Locks);
        string faults = string.Join(", ", Faults.Where(known => (locks & known.Mask) != 0).Select(known => known.Name));
        return new LaserReading(
            IsOn,
            Get(Measured) * ResolutionAmps,
            (short)Get(Temperature) / 100.0,
            (locks & InterlockLock) != 0,
            faults.Length == 0 ? null : faults
        )
        {
            TecOn = _reportsTec ? (Get(TecState) & StartedState) != 0 : null,
        };
    }

    public void SendOff() => line.Send("\r" + Off);

    public void Dispose() => line.Dispose();

    private static int? Value(string parameter, string reply) =>
        reply.Length == 10 && reply.StartsWith($"K{parameter} ", StringComparison.Ordinal)
            ? SerialLine.Hexadecimal(reply[6..])
            : null;

    private int Get(string parameter) => line.Ask("J" + parameter, "\n", reply => Value(parameter, reply));

    private void SetCurrent(string parameter, double amps)
    {
        double steps = Math.Round(amps / ResolutionAmps);
        line.Send(
            steps <= ushort.MaxValue
                ? $"P{parameter} {(int)steps:X4}"
                : throw line.Refusal($"{SerialLine.Milliamps(amps)} mA", "its protocol ends at 6553.5 mA")
        );
    }
}
