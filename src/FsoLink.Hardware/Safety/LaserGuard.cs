using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using FsoLink.Hardware.Lasers;

namespace FsoLink.Hardware.Safety;

/// <summary>
/// A second process that switches a laser off if this one dies or freezes. It listens for a heartbeat on a pipe, which
/// the operating system closes however this process ends.
/// </summary>
internal sealed class LaserGuard : IDisposable
{
    private static readonly TimeSpan BeatInterval = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan StartLimit = TimeSpan.FromSeconds(5);

    private readonly Process _process;
    private readonly Lock _pipe = new();
    private long _lastBeatTimestamp;
    private volatile bool _hasLapsed;
    private bool _isClosed;

    public LaserGuard(LaserConnection connection, LaserProtocol protocol)
    {
        _process = Start(connection, protocol);
        string? greeting = null;
        bool hasAnswered = Deadline.TryRun(() => greeting = _process.StandardOutput.ReadLine(), StartLimit);
        if (!hasAnswered || greeting != GuardScripts.Ready)
        {
            Dispose();
            throw new HardwareException(
                $"The laser's guard process did not answer, or cannot open {connection.Port}, so the laser stays off."
            );
        }

        _lastBeatTimestamp = Stopwatch.GetTimestamp();
        new Thread(Beat) { Name = "laser heartbeat", IsBackground = true }.Start();
    }

    /// <summary>Not null once the heartbeat has paused for long enough that the guard may have acted.</summary>
    public HardwareException? Lapse =>
        IsBeatOverdue || _hasLapsed
            ? new HardwareException(
                $"FsoLink was frozen for over {GuardScripts.ShortestSilence.TotalSeconds} s, "
                    + "so the laser was switched off."
            )
            : null;

    private bool IsBeatOverdue =>
        Stopwatch.GetElapsedTime(Volatile.Read(ref _lastBeatTimestamp)) > GuardScripts.ShortestSilence;

    /// <summary>Throws unless the laser has been guarded all along.</summary>
    public void Check()
    {
        if (Lapse is { } lapse)
        {
            throw lapse;
        }

        if (_process.HasExited)
        {
            throw new HardwareException("The laser's guard process has gone, so the laser was switched off.");
        }
    }

    /// <summary>
    /// Tells the guard that the laser is known to be off. Without this, disposing of it sets it to work.
    /// </summary>
    public void Dismiss() => TryTell(input => input.WriteLine(GuardScripts.Dismissed));

    public void Dispose()
    {
        lock (_pipe)
        {
            TryTell(input => input.Close());
            _isClosed = true;
        }

        _process.Dispose();
    }

    private static Process Start(LaserConnection connection, LaserProtocol protocol)
    {
        // In a session of its own, it outlives a signal to our whole process group.
        string[] shell = ["/bin/sh", "-c", GuardScripts.Shell, "laser-guard"];
        string[] command =
            OperatingSystem.IsWindows()
                ? ["powershell.exe", "-NoProfile", "-NonInteractive", "-Command", GuardScripts.PowerShell]
            : File.Exists("/usr/bin/setsid") ? ["/usr/bin/setsid", .. shell]
            : shell;
        var start = new ProcessStartInfo(command[0], command[1..])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            CreateNoWindow = true,
        };
        start.Environment["GUARD_PORT"] = connection.Port;
        start.Environment["GUARD_BAUD"] = connection.BaudRate.ToString(CultureInfo.InvariantCulture);
        start.Environment["GUARD_OFF"] = protocol.OffCommand;
        start.Environment["GUARD_PARENT"] = Environment.ProcessId.ToString(CultureInfo.InvariantCulture);
        if (!OperatingSystem.IsWindows())
        {
            // The script needs the system's own cat, sleep and stty, whatever the user's path holds.
            start.Environment["PATH"] = $"/usr/bin:/bin:{Environment.GetEnvironmentVariable("PATH")}";
        }

        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception error)
        {
            throw new HardwareException(
                $"The laser's guard process cannot start, so the laser stays off: {error.Message}",
                error
            );
        }
    }

    // The lapse is recorded before the timestamp moves, and Lapse reads them in the other order, so none is missed.
    private void Beat()
    {
        bool isHeard = true;
        while (isHeard)
        {
            long now = Stopwatch.GetTimestamp();
            isHeard = TryTell(input => input.WriteLine(GuardScripts.Beat));
            _hasLapsed |= IsBeatOverdue;
            Volatile.Write(ref _lastBeatTimestamp, now);
            Thread.Sleep(BeatInterval);
        }
    }

    private bool TryTell(Action<StreamWriter> message)
    {
        lock (_pipe)
        {
            try
            {
                if (!_isClosed)
                {
                    message(_process.StandardInput);
                }

                return !_isClosed;
            }
            catch (IOException)
            {
                // It has gone already.
                return false;
            }
        }
    }
}
