namespace FsoLink.Hardware.Lasers;

/// <summary>Koheron CTL200. Every command is echoed, may get a value, and ends with a prompt.</summary>
internal sealed class KoheronDriver(SerialLine line) : ILaserDriver
{
    public const string Off = "lason 0";

    private const string Prompt = ">>";
    private const double DefaultDelayMilliseconds = 1000;
    private const double LongestDelayMilliseconds = 100_000;

    private bool _reportsTec;

    public double ResolutionAmps => 1e-5;

    public double LimitAmps
    {
        get => Query("ilmax") / 1000;
        set => Command($"ilmax {SerialLine.Milliamps(value)}");
    }

    public double SetPointAmps
    {
        get => Query("ilaser") / 1000;
        set => Command($"ilaser {SerialLine.Milliamps(value)}");
    }

    public bool IsOn
    {
        get => Flag("lason");
        set => Command(value ? "lason 1" : Off);
    }

    public string Identify()
    {
        // Ends any half-typed command, whose prompt must not be taken for the next one's.
        line.TryAsk<bool>("", Prompt, _ => true, out _);
        string version = "";
        line.Ask<bool>("version", Prompt, reply => (version = Value("version", reply)).Length > 0 ? true : null);
        _reportsTec = QueryIfKnown("tecon") is 0 or 1;
        return $"Koheron CTL200 {version}";
    }

    public Readiness PrepareToEmit(bool enableInterlock, bool needsTec)
    {
        // The board ships with its interlock input ignored.
        if (enableInterlock)
        {
            Enable("lckon", "the interlock");
        }

        // It reports no temperature, so only its own protection can stop a laser that overheats.
        bool isUnprotected = needsTec && QueryIfKnown("tprot") == 0;
        if (isUnprotected)
        {
            Enable("tprot", "the TEC's temperature protection");
        }

        double delayMilliseconds = QueryIfKnown("ldelay") ?? DefaultDelayMilliseconds;
        Command("errclr");
        return new Readiness(
            TimeSpan.FromMilliseconds(Math.Clamp(delayMilliseconds, 0, LongestDelayMilliseconds)),
            isUnprotected ? "enabled the driver's temperature protection (tprot), which was off" : null
        );
    }

    // It has no query for the interlock or the measured current. A trip shows as an error, or as the output going off.
    public LaserReading Read()
    {
        int errors = line.Ask("err", Prompt, reply =>
            SerialLine.Hexadecimal(Value("err", reply).Replace("0x", "", StringComparison.OrdinalIgnoreCase))
        );
        bool isOn = IsOn;
        return new LaserReading(
            isOn,
            isOn ? SetPointAmps : 0,
            null,
            null,
            errors == 0 ? null : $"error code 0x{errors:x}"
        )
        {
            ThermistorOhms = Query("rtact"),
            TecOn = _reportsTec ? Flag("tecon") : null,
        };
    }

    public void SendOff() => line.Send("\r" + Off);

    public void Dispose() => line.Dispose();

    // The reply without its echo. Another command's reply, left over from before, has more lines than that.
    private static string Value(string command, string reply) =>
        reply
            .Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
            .Where(text => text != command)
            .ToArray()
            is [var value]
            ? value
            : "";

    private double Query(string name) => line.Ask(name, Prompt, reply => SerialLine.Number(Value(name, reply)));

    // Firmware that does not know a name still gives its prompt. It is asked twice, in case a reply was garbled.
    private double? QueryIfKnown(string name)
    {
        double? value = null;
        for (int attempt = 0; attempt < 2 && value is null; attempt++)
        {
            bool? Take(string reply)
            {
                value = SerialLine.Number(Value(name, reply));
                return value is not null || reply.StartsWith(name, StringComparison.Ordinal) ? true : null;
            }

            line.TryAsk(name, Prompt, Take, out _);
        }

        return value;
    }

    private void Enable(string name, string feature)
    {
        Command($"{name} 1");
        if (!Flag(name))
        {
            throw line.Refusal($"{name} 1", $"{feature} stays disabled");
        }
    }

    private bool Flag(string name) =>
        line.Ask<bool>(name, Prompt, reply =>
            SerialLine.Number(Value(name, reply)) is 0 or 1 ? SerialLine.Number(Value(name, reply)) == 1 : null
        );

    private void Command(string command) => line.Ask<bool>(command, Prompt, _ => true);
}
