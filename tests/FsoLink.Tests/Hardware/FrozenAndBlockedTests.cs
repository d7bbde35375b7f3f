namespace FsoLink.Tests.Hardware;

/// <summary>
/// The laser goes off although the process is frozen or dead, or cannot write. In each test the cause stays until the
/// laser is off, so none depends on the machine's speed.
/// </summary>
[Collection(nameof(RealTime))]
[Trait("Category", "Slow")]
public sealed class FrozenAndBlockedTests : IDisposable
{
    private const string SlowRun = "run --set frontEnd.sampleRate=200kS/s";

    // Root ignores a port's mark of exclusive use, unless it gives up this capability.
    private static readonly string AsOrdinaryUser = Environment.IsPrivilegedProcess
        ? "setpriv --bounding-set=-sys_admin --inh-caps=-sys_admin"
        : "";

    // Runs a command with its standard error on a terminal that is paused as by Ctrl-S, or on a pipe that is full, once
    // the file "block" exists. It lets go when the file "release" does.
    private const string Blocker = """
        import os, pty, select, subprocess, sys, termios, time
        reader, writer = pty.openpty() if sys.argv[1] == "terminal" else os.pipe()
        if sys.argv[1] == "pipe":
            os.set_blocking(writer, False)
            try:
                while True: os.write(writer, b"x")
            except BlockingIOError:
                os.set_blocking(writer, True)
        child = subprocess.Popen(sys.argv[2:], stderr=writer, env={**os.environ, "TERM": "xterm"})
        def drain_until(done):
            while not done():
                if select.select([reader], [], [], 0.01)[0]:
                    sys.stderr.buffer.write(os.read(reader, 65536).lstrip(b"x"))
        if sys.argv[1] == "terminal":
            drain_until(lambda: os.path.exists("block"))
            termios.tcflow(writer, termios.TCOOFF)
        while not os.path.exists("release"): time.sleep(0.01)
        if sys.argv[1] == "terminal": termios.tcflow(writer, termios.TCOON)
        drain_until(lambda: child.poll() is not None and not select.select([reader], [], [], 0)[0])
        sys.exit(child.returncode)
        """;

    private readonly Scratch _scratch = new();

    [SkippableTheory]
    [InlineData("terminal", "laser on --duration 2s", 0)]
    [InlineData("pipe", "laser on --duration 2s", 0)]
    [InlineData("terminal", SlowRun + " --duration 2s", 0)]
    [InlineData("terminal", "sweep --fidelity hardware --drive 0.5 --max-frames 3e4 --set channel.snrDb=40", 0)]
    [InlineData("terminal", "calibrate", 3)]
    public void TheLaserGoesOffThoughNothingCanBeWritten(string blocked, string command, int status)
    {
        using var laser = new LaserStandIn("arroyo");
        using var child = new ChildProcess(
            _scratch.Folder,
            Blocked(blocked, $"{command} --arm {laser.Flags} --set laser.rampTime=1s")
        );
        BlockUntilOff(laser);
        child.Wait().Expect(status);
    }

    [SkippableFact]
    public async Task AHungRadioIsNoticedThoughTheTerminalIsPaused()
    {
        using var laser = new LaserStandIn("arroyo");
        string settings = Tool.Set("frontEnd.preset=limesdr frontEnd.args=hang=1 frontEnd.sampleRate=100kS/s");
        string script =
            SoapyBench.UseRadios() + Blocked("terminal", $"run --duration inf {settings} --arm {laser.Flags}");
        SoapyBench.Run(_scratch, "true");
        Task<Outcome> run = Task.Run(() => SoapyBench.Run(_scratch, script));
        BlockUntilOff(laser);
        Assert.Contains("has sent no samples", (await run).Expect(3).Error, StringComparison.Ordinal);
    }

    [SkippableTheory]
    [InlineData("arroyo", SlowRun + " --duration inf")]
    [InlineData("koheron", "laser on")]
    [InlineData("maiman", "laser on --duration 10s")]
    public void TheGuardSwitchesOffForAFrozenRunWhichThenFails(string protocol, string command)
    {
        using var laser = new LaserStandIn(protocol);
        using ChildProcess child = Start(command, laser);
        child.Signal("STOP", wholeGroup: true);
        ChildProcess.WaitUntil(() => !laser.IsOn);
        child.Signal("CONT", wholeGroup: true);
        Assert.Contains("frozen", child.Wait().Expect(3).Error, StringComparison.Ordinal);
        Assert.Single(laser.Events, "on");
    }

    [SkippableTheory]
    [InlineData("arroyo")]
    [InlineData("koheron")]
    [InlineData("maiman")]
    public void AfterKillNineAnOrdinaryUsersGuardAndCommandsReachTheDriver(string protocol)
    {
        using var laser = new LaserStandIn(protocol);
        using ChildProcess child = Start(SlowRun + " --duration inf", laser);
        child.Signal("KILL", wholeGroup: true);
        ChildProcess.WaitUntil(() => laser.Events[^3..] is ["off", "off", "off"]);
        laser.IsOn = true;
        Ask("off", laser).Expect(0);
        Assert.False(laser.IsOn);
    }

    [SkippableFact]
    public void LaserOffWorksBesideARunAndNothingElseDoes()
    {
        using var laser = new LaserStandIn("arroyo");
        using ChildProcess child = Start("laser on", laser);
        Assert.Contains("another program", Ask("on --arm", laser).Expect(3).Error, StringComparison.Ordinal);
        Assert.True(laser.IsAtBias);
        Ask("off", laser).Expect(0);
        Assert.Contains("went off", child.Wait().Expect(3).Error, StringComparison.Ordinal);
    }

    public void Dispose() => _scratch.Dispose();

    private string Blocked(string what, string command)
    {
        _scratch.Write("blocker.py", Blocker);
        return $"{ChildProcess.Python("pty")} blocker.py {what} \"$FSOLINK\" {command}";
    }

    private void BlockUntilOff(LaserStandIn laser)
    {
        try
        {
            ChildProcess.WaitUntil(() => laser.Events.Contains("current 30"));
            _scratch.Write("block", "");
            ChildProcess.WaitUntil(() => !laser.IsOn);
        }
        finally
        {
            _scratch.Write("release", "");
        }
    }

    private ChildProcess Start(string command, LaserStandIn laser)
    {
        var child = new ChildProcess(
            _scratch.Folder,
            $"exec {AsOrdinaryUser} setsid \"$FSOLINK\" {command} --arm {laser.Flags}"
        );
        laser.WaitUntilHeldAtBias();
        return child;
    }

    private Outcome Ask(string action, LaserStandIn laser) =>
        ChildProcess.Run(_scratch.Folder, $"{AsOrdinaryUser} \"$FSOLINK\" laser {action} {laser.Flags}");
}
