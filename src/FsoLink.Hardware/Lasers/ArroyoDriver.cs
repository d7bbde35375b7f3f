namespace FsoLink.Hardware.Lasers;

/// <summary>
/// Arroyo LaserSource and ComboSource, after the maker's Computer Interfacing Manual. Only queries get a reply.
/// </summary>
internal sealed class ArroyoDriver(SerialLine line) : ILaserDriver
{
    public const string Off = "LAS:OUT 0";

    private const int InterlockCondition = 16;

    // By default, reaching the current limit does not switch the output off, so it is treated as a trip here.
    private static readonly (int Mask, string Name)[] Conditions =
    [
        (1, "current limit"),
        (2, "voltage limit"),
        (128, "open circuit"),
        (256, "short circuit"),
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
        get => line.Ask<bool>("LAS:OUT?", "\n", reply => reply is "0" or "1" ? reply == "1" : null);
        set => Command(value ? "LAS:OUT 1" : Off);
    }

    public string Identify()
    {
        // An earlier program may have left echo, another line end or hexadecimal numbers on.
        Array.ForEach(["", "TERMINAL 0", "TERM 0", "RADIX DEC", "HEXFLOAT 0"], line.Send);
        string identity = "";
        line.Ask<bool>("*IDN?", "\n", reply =>
            (identity = reply).StartsWith("Arroyo", StringComparison.OrdinalIgnoreCase) ? true : null
        );

        // A model with no TEC stays silent and queues an error.
        _temperatureQuery = Array.Find(["TEC:T?", "LAS:T?"], query =>
            line.TryAsk(query, "\n", SerialLine.Number, out _) is not null
        );
        TakeErrors();
        return identity;
    }

    public TimeSpan PrepareToEmit(bool enableInterlock)
    {
        TakeErrors();
        return TimeSpan.Zero;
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
        );
    }

    public void SendOff() => line.Send("\r" + Off);

    public void Dispose() => line.Dispose();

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
