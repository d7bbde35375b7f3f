using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;

namespace FsoLink.Hardware.Lasers;

/// <summary>
/// A second process that switches a laser off if this one dies without doing so. It waits on a pipe, which the
/// operating system closes however this process ends. It is a shell script so that it starts at once, needs nothing of
/// ours, and serves programs that use the library too. The port reaches it as data, never as script.
/// </summary>
internal sealed class LaserGuard : IDisposable
{
    private const string Ready = "ready";
    private const string Dismissed = "dismissed";

    // It sends three times, since the dead process may hold the port a moment longer. The subshell keeps the port from
    // becoming its controlling terminal.
    private const string ShellScript = $"""
        trap '' INT TERM HUP QUIT TSTP PIPE
        echo {Ready}
        read -r word
        [ "$word" = {Dismissed} ] && exit 0
        for attempt in 1 2 3; do
          [ -c "$GUARD_PORT" ] && (
            exec 3<>"$GUARD_PORT"
            stty "$GUARD_BAUD" raw -echo clocal <&3
            printf '\r%s\r' "$GUARD_OFF" >&3
          )
          sleep 0.3
        done
        """;

    private const string PowerShellScript = $$"""
        [Console]::Out.WriteLine('{{Ready}}')
        if ([Console]::In.ReadLine() -eq '{{Dismissed}}') { exit }
        1..3 | ForEach-Object {
          try {
            $port = New-Object System.IO.Ports.SerialPort($env:GUARD_PORT, [int]$env:GUARD_BAUD)
            $port.Open(); $port.Write([string][char]13 + $env:GUARD_OFF + [char]13); Start-Sleep -Milliseconds 100; $port.Close()
          } catch { }
          Start-Sleep -Milliseconds 200
        }
        """;

    private readonly Process _process;

    public LaserGuard(LaserConnection connection, LaserProtocol protocol)
    {
        // In a session of its own, it outlives a kill of our whole process group.
        string[] command =
            OperatingSystem.IsWindows()
                ? ["powershell.exe", "-NoProfile", "-NonInteractive", "-Command", PowerShellScript]
            : File.Exists("/usr/bin/setsid") ? ["/usr/bin/setsid", "/bin/sh", "-c", ShellScript, "laser-guard"]
            : ["/bin/sh", "-c", ShellScript, "laser-guard"];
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
        try
        {
            _process = Process.Start(start)!;
        }
        catch (Win32Exception error)
        {
            throw new HardwareException(
                $"The laser's guard process cannot start, so the laser stays off: {error.Message}",
                error
            );
        }

        string? greeting = null;
        if (
            !Deadline.TryRun(() => greeting = _process.StandardOutput.ReadLine(), TimeSpan.FromSeconds(5))
            || greeting != Ready
        )
        {
            Dispose();
            throw new HardwareException("The laser's guard process did not answer, so the laser stays off.");
        }
    }

    public bool IsAlive => !_process.HasExited;

    /// <summary>
    /// Tells the guard that the laser is known to be off. Without this, disposing of it sets it to work.
    /// </summary>
    public void Dismiss() => Tell(input => input.WriteLine(Dismissed));

    public void Dispose()
    {
        Tell(input => input.Close());
        _process.Dispose();
    }

    private void Tell(Action<StreamWriter> message)
    {
        try
        {
            message(_process.StandardInput);
        }
        catch (IOException)
        {
            // It has gone already.
        }
    }
}
