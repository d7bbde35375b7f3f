namespace FsoLink.Hardware.Lasers;

/// <summary>Koheron CTL200. Every command is echoed, may get a value, and ends with a prompt.</summary>
internal sealed class KoheronDriver(SerialLine line) : ILaserDriver
{
    public const string Off = "lason 0";

    private const string Prompt = ">>";
    private const double DefaultDelayMilliseconds = 1000;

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
        return $"Koheron CTL200 {version}";
    }

    public TimeSpan PrepareToEmit(bool enableInterlock)
    {
        Command("errclr");

        // The board ships with its interlock input ignored.
        if (enableInterlock)
        {
            Command("lckon 1");
            _ = Flag("lckon") ? true : throw line.Refusal("lckon 1", "the interlock stays disabled");
        }

        return TimeSpan.FromMilliseconds(
            Math.Clamp(
                line.TryAsk("ldelay", Prompt, reply => SerialLine.Number(Value("ldelay", reply)), out _)
                    ?? DefaultDelayMilliseconds,
                0,
                100_000
            )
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

    private bool Flag(string name) =>
        line.Ask<bool>(name, Prompt, reply =>
            SerialLine.Number(Value(name, reply)) is 0 or 1 ? SerialLine.Number(Value(name, reply)) == 1 : null
        );

    private void Command(string command) => line.Ask<bool>(command, Prompt, _ => true);
}
