using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace FsoLink.Tests.Hardware;

internal enum Misbehaviour
{
    None,
    Silence,
    Garbage,
    OpenInterlock,
    Vanish,
    Overheat,
    IgnoreLimit,
    GarbageOnce,
    TecStops,
    TecSelfHeats,
    CurrentSags,
    CurrentSurges,
}

/// <summary>
/// A laser driver on a real pseudo-terminal. It goes on obeying when it stops answering, as one with a broken transmit
/// line would.
/// </summary>
internal sealed partial class LaserStandIn : IDisposable
{
    // What a photodiode loop asks of this laser, whatever the set point.
    private const double PowerModeMilliamps = 48;

    private readonly LaserFirmware _firmware;
    private readonly string _protocol;
    private readonly SafeFileHandle _master;
    private readonly SafeFileHandle _slave;
    private readonly Thread _thread;
    private readonly List<(string Event, long Timestamp)> _events = [];
    private volatile bool _isDisposed;
    private volatile bool _isOn;
    private long _onTimestamp;
    private long _commands;
    private double _lastCarriedMilliamps;

    public LaserStandIn(string protocol)
    {
        const int ReadWriteNoTerminalCloseOnExec = 0x2 | 0x100 | 0x80000;
        Skip.IfNot(OperatingSystem.IsLinux(), "The stand-in needs a Linux pseudo-terminal.");
        _protocol = protocol;
        _firmware = new LaserFirmware(protocol, this);
        OnDelay = TimeSpan.FromMilliseconds(protocol == "maiman" ? 0 : 20);
        int master = posix_openpt(ReadWriteNoTerminalCloseOnExec);
        var name = new byte[64];
        Assert.Equal((0, 0), (unlockpt(master), ptsname_r(master, name, 64)));

        // Terminal numbers are reused at once. A link that goes with the stand-in keeps a late guard off somebody
        // else's.
        File.CreateSymbolicLink(Port, Encoding.ASCII.GetString(name).TrimEnd('\0'));

        // Held open, so that the line stays up between the tool's and the guard's use of it. That also keeps a mark of
        // exclusive use alive after the tool has died.
        _master = new SafeFileHandle(master, ownsHandle: true);
        _slave = new SafeFileHandle(open(Port, ReadWriteNoTerminalCloseOnExec), ownsHandle: true);
        _thread = new Thread(Serve) { IsBackground = true };
        _thread.Start();
    }

    public string Port { get; } = Path.Combine(Path.GetTempPath(), "tty-" + Path.GetRandomFileName());

    /// <summary>The reply timeout is the longest allowed, so that a busy machine is not taken for a fault.</summary>
    public string Flags =>
        $"--set laser.driver={_protocol} --set laser.port={Port} --set laser.current=30mA "
        + "--set laser.maxCurrent=50mA --set laser.rampTime=0.05s --set laser.pollInterval=0.05s "
        + "--set laser.timeout=1s";

    public Misbehaviour Fault { get; set; }

    /// <summary>It calls itself on at once, and carries nothing until this has passed.</summary>
    public TimeSpan OnDelay { get; set; }

    public string Mode { get; set; } = "ILBW";

    /// <summary>Does not know the queries for the mode, the on-delay and the TEC.</summary>
    public bool IsOldFirmware { get; set; }

    public bool IsInterlockEnabled { get; set; }

    public bool IsTemperatureProtected { get; set; } = true;

    public double LimitMilliamps { get; set; } = 1000;

    public double SetMilliamps { get; private set; } = 77;

    /// <summary>The largest jump upwards that the diode has seen.</summary>
    public double LargestStepMilliamps { get; private set; }

    public bool IsOn
    {
        get => _isOn;
        set => _isOn = value;
    }

    public bool IsAtBias => IsOn && SetMilliamps == 30;

    public bool IsTecOn => Fault != Misbehaviour.TecStops;

    public bool IsInterlockOpen => Fault == Misbehaviour.OpenInterlock && (IsInterlockEnabled || _protocol == "arroyo");

    public double Celsius => Fault == Misbehaviour.Overheat ? 61.5 : 24.5;

    public double CarriedMilliamps =>
        !IsOn || Stopwatch.GetElapsedTime(_onTimestamp) < OnDelay ? 0
        : Mode is not ("ILBW" or "IHBW") ? PowerModeMilliamps
        : Fault == Misbehaviour.CurrentSags ? 0.7 * SetMilliamps
        : Fault == Misbehaviour.CurrentSurges ? 1.3 * SetMilliamps
        : SetMilliamps;

    /// <summary>What it was told to do, in order: "on", "off", "limit 50", "current 3".</summary>
    public string[] Events => [.. TimedEvents.Select(entry => entry.Event)];

    /// <summary>The timestamps are nanoseconds on the monotonic clock, which other processes share.</summary>
    public (string Event, long Timestamp)[] TimedEvents
    {
        get
        {
            lock (_events)
            {
                return [.. _events];
            }
        }
    }

    /// <summary>Waits until the ramp is over, and the tool has gone on to poll it a few times.</summary>
    public void WaitUntilHeldAtBias()
    {
        const int CommandsInThreePolls = 20;
        ChildProcess.WaitUntil(() => IsAtBias);
        long enough = Volatile.Read(ref _commands) + CommandsInThreePolls;
        ChildProcess.WaitUntil(() => Volatile.Read(ref _commands) >= enough);
    }

    public void Switch(bool on) => Record(on ? "on" : "off", () =>
        {
            _onTimestamp = Stopwatch.GetTimestamp();
            IsOn = on && !IsInterlockOpen;
        });

    public void SetLimit(double milliamps) =>
        Record($"limit {milliamps}", () =>
            LimitMilliamps = Fault == Misbehaviour.IgnoreLimit ? LimitMilliamps : milliamps
        );

    public void SetCurrent(double milliamps) => Record($"current {milliamps}", () => SetMilliamps = milliamps);

    public void Dispose()
    {
        _isDisposed = true;
        _thread.Join();
    }

    [LibraryImport("libc")]
    private static partial int posix_openpt(int flags);

    [LibraryImport("libc")]
    private static partial int unlockpt(int descriptor);

    [LibraryImport("libc")]
    private static partial int ptsname_r(int descriptor, Span<byte> name, nuint length);

    [LibraryImport("libc", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int open(string path, int flags);

    [LibraryImport("libc")]
    private static partial int poll(Span<int> descriptorAndEvents, nuint count, int milliseconds);

    private void Serve()
    {
        using (_slave)
        using (var line = new FileStream(_master, FileAccess.ReadWrite, bufferSize: 0))
        {
            var command = new StringBuilder();
            while (!_isDisposed && Fault != Misbehaviour.Vanish)
            {
                if (IsInterlockOpen)
                {
                    IsOn = false;
                }

                int letter = poll([(int)_master.DangerousGetHandle(), 1], 1, 10) > 0 ? line.ReadByte() : -1;
                WatchTheDiode();
                if (letter == '\r')
                {
                    line.Write(Encoding.Latin1.GetBytes(Spoil(_firmware.Obey(command.ToString()))));
                    command.Clear();
                    Interlocked.Increment(ref _commands);
                }
                else if (letter >= 0)
                {
                    command.Append((char)letter);
                }
            }

            File.Delete(Port);
        }
    }

    private void WatchTheDiode()
    {
        double carriedMilliamps = CarriedMilliamps;
        LargestStepMilliamps = Math.Max(LargestStepMilliamps, carriedMilliamps - _lastCarriedMilliamps);
        _lastCarriedMilliamps = carriedMilliamps;
    }

    private string Spoil(string reply)
    {
        Misbehaviour fault = Fault;
        if (fault == Misbehaviour.GarbageOnce && reply.Length > 0)
        {
            Fault = Misbehaviour.None;
        }

        if (fault == Misbehaviour.Silence || reply.Length == 0)
        {
            return "";
        }

        return fault is Misbehaviour.Garbage or Misbehaviour.GarbageOnce ? "\u00FF\u001B[2J?\r\n>>12" : reply;
    }

    private void Record(string happening, Action change)
    {
        lock (_events)
        {
            change();
            _events.Add((happening, Stopwatch.GetTimestamp()));
        }
    }
}
