using System.Globalization;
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
}

/// <summary>
/// A laser driver on a real pseudo-terminal. It goes on obeying when it stops answering, as one with a broken transmit
/// line would.
/// </summary>
internal sealed partial class LaserStandIn : IDisposable
{
    private readonly string _protocol;
    private readonly SafeFileHandle _master;
    private readonly SafeFileHandle _slave;
    private readonly Thread _thread;
    private readonly List<string> _events = [];
    private volatile bool _disposed;
    private double _limitMilliamps = 1000;
    private double _milliamps = 77;
    private bool _isOn;
    private bool _interlockEnabled;
    private int _error;

    public LaserStandIn(string protocol)
    {
        const int ReadWriteNoTerminalCloseOnExec = 0x2 | 0x100 | 0x80000;
        Skip.IfNot(OperatingSystem.IsLinux(), "The stand-in needs a Linux pseudo-terminal.");
        _protocol = protocol;
        int master = posix_openpt(ReadWriteNoTerminalCloseOnExec);
        var name = new byte[64];
        Assert.Equal((0, 0), (unlockpt(master), ptsname_r(master, name, 64)));

        // Terminal numbers are reused at once. A link that goes with the stand-in keeps a late guard off somebody
        // else's.
        File.CreateSymbolicLink(Port, Encoding.ASCII.GetString(name).TrimEnd('\0'));

        // Held open, so that the line stays up between the tool's and the guard's use of it.
        _master = new SafeFileHandle(master, ownsHandle: true);
        _slave = new SafeFileHandle(open(Port, ReadWriteNoTerminalCloseOnExec), ownsHandle: true);
        _thread = new Thread(Serve) { IsBackground = true };
        _thread.Start();
    }

    public string Port { get; } = Path.Combine(Path.GetTempPath(), "tty-" + Path.GetRandomFileName());

    public Misbehaviour Fault { get; set; }

    public string Flags =>
        $"--set laser.driver={_protocol} --set laser.port={Port} --set laser.current=30mA --set "
        + "laser.maxCurrent=50mA --set laser.rampTime=0.05s --set laser.pollInterval=0.05s";

    public bool IsOn
    {
        get => Volatile.Read(ref _isOn);
        set => _isOn = value;
    }

    public bool IsAtBias => IsOn && Volatile.Read(ref _milliamps) == 30;

    /// <summary>What it was told to do, in order: "on", "off", "limit 50", "current 3".</summary>
    public string[] Events
    {
        get
        {
            lock (_events)
            {
                return [.. _events];
            }
        }
    }

    private bool IsInterlockOpen => Fault == Misbehaviour.OpenInterlock && (_interlockEnabled || _protocol == "arroyo");

    private double Celsius => Fault == Misbehaviour.Overheat ? 61.5 : 24.5;

    public void Dispose()
    {
        _disposed = true;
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

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static string Text(double value) => value.ToString("0.00", CultureInfo.InvariantCulture);

    private void Serve()
    {
        using (_slave)
        using (var line = new FileStream(_master, FileAccess.ReadWrite, bufferSize: 0))
        {
            var command = new StringBuilder();
            while (!_disposed && Fault != Misbehaviour.Vanish)
            {
                IsOn &= !IsInterlockOpen;
                int letter = poll([(int)_master.DangerousGetHandle(), 1], 1, 10) > 0 ? line.ReadByte() : -1;
                if (letter == '\r')
                {
                    line.Write(Encoding.Latin1.GetBytes(Spoil(Obey(command.ToString()))));
                    command.Clear();
                }
                else if (letter >= 0)
                {
                    command.Append((char)letter);
                }
            }

            File.Delete(Port);
        }
    }

    private string Spoil(string reply)
    {
        Misbehaviour fault = Fault;
        Fault = fault == Misbehaviour.GarbageOnce && reply.Length > 0 ? Misbehaviour.None : Fault;
        return fault == Misbehaviour.Silence || reply.Length == 0 ? ""
            : fault is Misbehaviour.Garbage or Misbehaviour.GarbageOnce ? "\u00FF\u001B[2J?\r\n>>12"
            : reply;
    }

    private string Obey(string command) =>
        _protocol switch
        {
            "arroyo" => Arroyo(command.Split(' ')) is { } reply ? reply + "\r\n" : "",
            "koheron" => $"{command}\r\n{(Koheron(command.Split(' ')) is { } value ? value + "\r\n" : "")}>>",
            _ => Maiman(command.Split(' ')) is { } number ? $"K{command[1..5]} {number:X4}\r" : "",
        };

    private string? Arroyo(string[] words) =>
        words switch
        {
            ["*IDN?"] => "Arroyo 4205 1234 3.1 9",
            ["ERR?"] => $"{Interlocked.Exchange(ref _error, 0)}",
            ["LAS:OUT", var state] => Switch(state == "1"),
            ["LAS:OUT?"] => IsOn ? "1" : "0",
            ["LAS:LIM:LDI", var limit] => SetLimit(Number(limit)),
            ["LAS:LIM:LDI?"] => Text(_limitMilliamps),
            ["LAS:LDI", var current] when Number(current) <= _limitMilliamps => SetCurrent(Number(current)),
            ["LAS:SET:LDI?"] => Text(_milliamps),
            ["LAS:LDI?"] => Text(IsOn ? _milliamps : 0),
            ["LAS:COND?"] => $"{(IsOn ? 1024 : 0) + (IsInterlockOpen ? 16 : 0)}",
            ["TEC:T?"] => Text(Celsius),
            [""] or ["TERMINAL" or "TERM" or "RADIX" or "HEXFLOAT", _] => null,
            _ => Do(() => _error = 123),
        };

    private string? Koheron(string[] words) =>
        words switch
        {
            ["version"] => "V0.17",
            ["err"] => "0",
            ["lason", var state] => Switch(state == "1"),
            ["lason"] => IsOn ? "1" : "0",
            ["ilmax", var limit] => SetLimit(Number(limit)) ?? limit,
            ["ilmax"] => Text(_limitMilliamps),
            ["ilaser", var current] => SetCurrent(Number(current)),
            ["ilaser"] => Text(_milliamps),
            ["lckon", var state] => Do(() => _interlockEnabled = state == "1"),
            ["lckon"] => _interlockEnabled ? "1" : "0",
            ["ldelay"] => "20",
            ["rtact"] => "10012.5",
            _ => null,
        };

    private int? Maiman(string[] words)
    {
        int value = words.Length > 1 ? Convert.ToInt32(words[1], 16) : 0;
        _ = (words[0], value) switch
        {
            ("P0700", 0x0008 or 0x0010) => Switch(value == 0x0008),
            ("P0700", 0x1000) => Do(() => _interlockEnabled = true),
            ("P0302", _) => SetLimit(value / 10.0),
            ("P0300", _) => SetCurrent(value / 10.0),
            _ => null,
        };
        return words[0] switch
        {
            "J0701" => 4321,
            "J0700" => 1 + (IsOn ? 2 : 0) + (_interlockEnabled ? 0 : 0x80),
            "J0302" => (int)Math.Round(_limitMilliamps * 10),
            "J0300" => (int)Math.Round(_milliamps * 10),
            "J0307" => IsOn ? (int)Math.Round(_milliamps * 10) : 0,
            "J0800" => IsInterlockOpen ? 2 : 0,
            "J0A15" => (int)(Celsius * 100),
            _ => null,
        };
    }

    private string? Switch(bool on) => Do(() => IsOn = on && !IsInterlockOpen, on ? "on" : "off");

    private string? SetLimit(double milliamps) =>
        Do(
            () => _limitMilliamps = Fault == Misbehaviour.IgnoreLimit ? _limitMilliamps : milliamps,
            $"limit {milliamps}"
        );

    private string? SetCurrent(double milliamps) => Do(() => _milliamps = milliamps, $"current {milliamps}");

    // Returns the reply that a write gets: none.
    private string? Do(Action change, string? happening = null)
    {
        lock (_events)
        {
            change();
            _events.AddRange(happening is null ? [] : [happening]);
        }

        return null;
    }
}
