namespace FsoLink.Hardware.Lasers;

/// <summary>
/// Arroyo LaserSource and ComboSource, after the maker's Computer Interfacing Manual. Only queries get a reply.
/// </summary>
internal sealed class ArroyoDriver(SerialLine line) : ILaserDriver
{
    public const string Off = "LAS:OUT 0";

    private const int InterlockCondition = 16;
    private const double LongestOnDelayMilliseconds = 30_000;

    // Only in the first two is LAS:LDI a steady current. The rest pulse it, or hold a light or a voltage instead.
    private static readonly string[] SteadyCurrentModes = ["ILBW", "IHBW"];
    private static readonly string[] OtherModes = ["PULSE", "TRIG", "BURST", "MDI", "MDP", "LDV"];

    // By default, reaching the current limit does not switch the output off, so it is treated as a trip here.
    private static readonly (int Mask, string Name)[] Conditions =
    [
        (1, "current limit"),
        (2, "voltage limit"),
        (4, "photodiode current limit"),
        (8, "photodiode power limit"),
        (128, "open circuit"),
        (256, "short circuit"),
        (8192, "sensor resistance limit"),
        (16384, "temperature limit"),
    ];

    private static readonly Dictionary<string, string> Errors = new()
    {
        ["123"] = "unknown command",
        ["201"] = "out of range",
        ["202"] = "bad data type",
        ["303"] = "input overrun",
        ["501"] = "interlock",
        ["504"] = "current limit",
        ["505"] = "voltage limit",
        ["508"] = "TEC off",
        ["509"] = "short circuit",
    };

    private string? _temperatureQuery;
    private bool _hasTec;

    public double ResolutionAmps => 1e-4;

    public double LimitAmps
    {
        get => Query("LAS:LIM:LDI?") / 1000;
        set => Command($"LAS:LIM:LDI {SerialLine.Milliamps(value)}");
    }

    public double SetPointAmps
    {
        get => Query("LAS:SET:LDI?") / 1000;
        set => Command($"LAS:LDI {SerialLine.Milliamps(value)}");
    }

    public bool IsOn
    {
        get => line.Ask("LAS:OUT?", "\n", Flag);
        set => Command(value ? "LAS:OUT 1" : Off);
    }

    public string Identify()
    {
        // An earlier program may have left echo, another line end or hexadecimal numbers on.
        Array.ForEach(["", "TERMINAL 0", "TERM 0", "RADIX DEC", "HEXFLOAT 0"], line.Send);
        string identity = "";
        line.Ask<bool>("*IDN?", "\n", reply => IsIdentity(identity = reply) ? true : null);
        _temperatureQuery = Array.Find(["TEC:T?", "LAS:T?"], query => NumberIfKnown(query) is not null);
        _hasTec = NumberIfKnown("TEC:OUT?") is 0 or 1;
        TakeErrors();
        return identity;
    }

    // From the factory it shows "on" for three seconds while its output stage is still off.
    public Readiness PrepareToEmit(bool enableInterlock, bool needsTec)
    {
        string? change = SelectSteadyCurrent(Mode());
        double delayMilliseconds = Math.Clamp(NumberIfKnown("ONDELAY?") ?? 0, 0, LongestOnDelayMilliseconds);
        TakeErrors();
        return new Readiness(TimeSpan.FromMilliseconds(delayMilliseconds), change);
    }

    public LaserReading Read()
    {
        int condition = (int)Query("LAS:COND?");
        string faults = string.Join(
            ", ",
            Conditions
                .Where(known => (condition & known.Mask) != 0)
                .Select(known => known.Name)
                .Append(TakeErrors())
                .OfType<string>()
        );
        return new LaserReading(
            IsOn,
            Query("LAS:LDI?") / 1000,
            _temperatureQuery is null ? null : Query(_temperatureQuery),
            (condition & InterlockCondition) != 0,
            faults.Length == 0 ? null : faults
        )
        {
            TecOn = _hasTec ? line.Ask("TEC:OUT?", "\n", Flag) : null,
        };
    }

    public void SendOff() => line.Send("\r" + Off);

    public void Dispose() => line.Dispose();

    private static bool? Flag(string reply) => reply is "0" or "1" ? reply == "1" : null;

    private static bool IsIdentity(string reply) => reply.StartsWith("Arroyo", StringComparison.OrdinalIgnoreCase);

    private static bool IsMode(string reply) =>
        SteadyCurrentModes.Concat(OtherModes).Contains(reply, StringComparer.OrdinalIgnoreCase);

    // A model that does not know a query stays silent and queues an error.
    private string? AskIfKnown(string query, Func<string, bool> isAnswer) =>
        line.AskIfKnown(query, isAnswer, "*IDN?", IsIdentity);

    private double? NumberIfKnown(string query) =>
        SerialLine.Number(AskIfKnown(query, reply => SerialLine.Number(reply) is not null) ?? "");

    private string? Mode() => AskIfKnown("LAS:MODE?", IsMode)?.ToUpperInvariant();

    private string? SelectSteadyCurrent(string? mode)
    {
        const string Select = "LAS:MODE:ILBW";
        if (mode is null || SteadyCurrentModes.Contains(mode))
        {
            return null;
        }

        line.Send(Select);
        return SteadyCurrentModes.Contains(Mode())
            ? $"changed the driver from mode {mode} to constant current"
            : throw line.Refusal(Select, $"it stays in mode {mode}, where the set point does not rule the current");
    }

    private double Query(string query) => line.Ask(query, "\n", SerialLine.Number);

    private void Command(string command)
    {
        line.Send(command);
        if (TakeErrors() is { } errors)
        {
            throw line.Refusal(command, errors);
        }
    }

    private string? TakeErrors()
    {
        string[] codes = [];
        line.Ask<bool>("ERR?", "\n", reply =>
            (codes = reply.Split(',', StringSplitOptions.TrimEntries)).All(code => SerialLine.Number(code) is not null)
                ? true
                : null
        );
        return codes is ["0"]
            ? null
            : string.Join(
                ", ",
                codes.Select(code => $"error {code}{(Errors.TryGetValue(code, out string? name) ? $" ({name})" : "")}")
            );
    }
}
