namespace FsoLink.Hardware.Safety;

/// <summary>
/// What the guard process runs. It is a script so that it starts at once, needs nothing of ours, and serves programs
/// that use the library too. The port reaches it as data, in the environment, and never as script.
/// </summary>
internal static class GuardScripts
{
    public const string Ready = "ready";
    public const string Beat = "beat";
    public const string Dismissed = "dismissed";

    /// <summary>A guard never acts on a shorter silence, and acts at most about half a second later.</summary>
    public static readonly TimeSpan ShortestSilence = TimeSpan.FromSeconds(2.5);

    // A POSIX read has no timeout, so ticks of half a second are merged into the input, and six in a row are silence.
    // It sends three times, in case a command is cut into. The subshell keeps the port from becoming its controlling
    // terminal. After a silence it stays, since the process may wake and then die.
    public const string Shell = $$"""
        trap '' INT TERM HUP QUIT TSTP PIPE
        switch_off() {
          for attempt in 1 2 3; do
            [ -c "$GUARD_PORT" ] && (
              exec 3<>"$GUARD_PORT"
              stty "$GUARD_BAUD" raw -echo clocal <&3
              printf '\r%s\r' "$GUARD_OFF" >&3
            )
            sleep 0.3
          done
        }
        [ -c "$GUARD_PORT" ] && (exec 3<>"$GUARD_PORT") && sleep 0.001 || exit 1
        exec 4<&0
        {
          { cat <&4; echo gone; } &
          while sleep 0.5 && echo tick; do :; done
          echo gone
        } | {
          echo {{Ready}}
          ticks=0
          while read -r word; do
            case $word in
              {{Beat}}) ticks=0 ;;
              tick) ticks=$((ticks + 1)); [ $ticks = 6 ] && switch_off ;;
              {{Dismissed}}) exit 0 ;;
              *) break ;;
            esac
          done
          switch_off
        }
        """;

    // Windows lets one process have a port, so a frozen one must be ended before the driver can be reached.
    public const string PowerShell = $$"""
        $beats = New-Object System.IO.StreamReader([Console]::OpenStandardInput())
        [Console]::Out.WriteLine('{{Ready}}')
        do {
          $line = $beats.ReadLineAsync()
          if (-not $line.Wait(3000)) { Stop-Process -Force -Id ([int]$env:GUARD_PARENT); break }
          if ($line.Result -eq '{{Dismissed}}') { exit }
        } while ($line.Result -eq '{{Beat}}')
        1..3 | ForEach-Object {
          try {
            $port = New-Object System.IO.Ports.SerialPort($env:GUARD_PORT, [int]$env:GUARD_BAUD)
            $port.Open()
            $port.Write([string][char]13 + $env:GUARD_OFF + [char]13)
            Start-Sleep -Milliseconds 100
            $port.Close()
          } catch { }
          Start-Sleep -Milliseconds 200
        }
        """;
}
