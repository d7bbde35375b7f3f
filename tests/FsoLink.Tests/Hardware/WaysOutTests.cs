namespace FsoLink.Tests.Hardware;

/// <summary>
/// However the process ends, the driver is told to switch off, and by the tool itself: the guard would say so three
/// times.
/// </summary>
[Collection(nameof(RealTime))]
public sealed class WaysOutTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [SkippableTheory]
    [InlineData("run --duration inf --set frontEnd.sampleRate=200kS/s", "INT")]
    [InlineData("run --duration inf --set frontEnd.sampleRate=200kS/s", "TERM")]
    [InlineData("run --duration inf --set frontEnd.sampleRate=200kS/s", "HUP")]
    [InlineData("laser on", "INT")]
    [Trait("Category", "Slow")]
    public void ASignal(string command, string signal)
    {
        using var laser = new LaserStandIn("arroyo");
        using var child = new ChildProcess(
            _scratch.Folder,
            $"exec env --default-signal \"$FSOLINK\" {command} --arm {laser.Flags}"
        );
        ChildProcess.WaitUntil(() => laser.IsAtBias);
        child.Signal(signal);
        Assert.InRange(child.Wait().Status, 0, 1);
        Assert.Equal(["current 30", "off"], laser.Events[^2..]);
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void CtrlZ()
    {
        using var laser = new LaserStandIn("arroyo");
        using var child = new ChildProcess(
            _scratch.Folder,
            $"exec env --default-signal \"$FSOLINK\" laser on --arm {laser.Flags}"
        );
        ChildProcess.WaitUntil(() => laser.IsAtBias);
        child.Signal("TSTP");
        Assert.Contains("Ctrl-Z", child.Wait().Expect(3).Error, StringComparison.Ordinal);
        Assert.Equal(["current 30", "off"], laser.Events[^2..]);
    }

    [SkippableTheory]
    [Trait("Category", "Slow")]
    [InlineData("read", 3)]
    [InlineData("write", 3)]
    [InlineData("close", 0)]
    public void AHungSdrCall(string call, int status)
    {
        using var laser = new LaserStandIn("maiman");
        string length = status == 0 ? "--frames 10" : "--duration inf";
        SoapyBench
            .Run(
                _scratch,
                $"\"$FSOLINK\" run {SoapyBench.Loopback($",hang={call}")} {length} " + $"--arm {laser.Flags}"
            )
            .Expect(status);
        Assert.Equal(["current 30", "off"], laser.Events[^2..]);
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void AnSdrThatNeverOpensLeavesTheLaserUntouched()
    {
        using var laser = new LaserStandIn("arroyo");
        Outcome outcome = SoapyBench
            .Run(
                _scratch,
                $"\"$FSOLINK\" run {SoapyBench.Loopback(",hang=make")} --set frontEnd.openTimeout=0.5s "
                    + $"--arm {laser.Flags}"
            )
            .Expect(3);
        Assert.Contains("did not open", outcome.Error, StringComparison.Ordinal);
        Assert.Empty(laser.Events);
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void ThePortsNameIsNeverRunAsScript()
    {
        using var laser = new LaserStandIn("koheron");
        File.CreateSymbolicLink(_scratch["a b;$(touch pwned)"], laser.Port);
        using var child = new ChildProcess(
            _scratch.Folder,
            $"exec \"$FSOLINK\" laser on --arm {laser.Flags} --set 'laser.port={_scratch["a b;$(touch pwned)"]}'"
        );
        ChildProcess.WaitUntil(() => laser.IsAtBias);
        child.Signal("KILL");
        ChildProcess.WaitUntil(() => !laser.IsOn);
        Assert.False(File.Exists(_scratch["pwned"]));
    }

    [Fact]
    public void APortThatIsNotThereIsNotCalledOff()
    {
        string error = Tool.Run("laser off --set laser.driver=arroyo --set", "laser.port=" + _scratch["absent"])
            .Expect(3)
            .Error;
        Assert.Contains("LASER STATE UNKNOWN", error, StringComparison.Ordinal);
    }

    public void Dispose() => _scratch.Dispose();
}
