using System.Text.Json.Nodes;
using FsoLink.Runtime;

namespace FsoLink.Tests.Hardware;

/// <summary>Each protocol, through the command line, against a stand-in on a pseudo-terminal.</summary>
public abstract class LaserTests(string protocol) : IDisposable
{
    private const string SlowLink = "--set frontEnd.sampleRate=200kS/s --seed 1";

    private readonly Scratch _scratch = new();

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void TheLimitGoesFirstThenTheCurrentRampsAndTheLaserEndsOff()
    {
        using var laser = new LaserStandIn(protocol) { IsOn = true };
        JsonNode json = Tool.Run($"run {SlowLink} --frames 10 --arm --json {laser.Flags}").Expect(0).Json;
        IEnumerable<string> ramp = Enumerable.Range(1, 10).Select(step => $"current {3 * step}");
        Assert.Equal(["off", "limit 50", "current 0", "on", .. ramp, "off"], laser.Events);
        Assert.Equal("off", (string?)json["lasers"]![0]!["output"]);
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public async Task TheLogHoldsTheLasersReadings()
    {
        using var laser = new LaserStandIn(protocol);
        using var stop = new CancellationTokenSource();
        string log = _scratch.Write("log", "");
        Task<Outcome> run = InBackground($"run {SlowLink} --duration inf --arm {laser.Flags} --log {log}", stop.Token);
        ChildProcess.WaitUntil(() => File.ReadAllText(log).Contains("laser=[ON, 30.0 mA", StringComparison.Ordinal));
        await stop.CancelAsync();
        Assert.InRange((await run).Status, 0, 1);
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void ADriverThatLacksTheNewerQueriesStillRuns()
    {
        using var laser = new LaserStandIn(protocol) { IsOldFirmware = true };
        Tool.Run($"laser on --arm --duration 0.05s {laser.Flags}").Expect(0);
        Assert.Equal(["current 30", "off"], laser.Events[^2..]);
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void ALaserWithNoCoolerRunsWhenThatIsStated()
    {
        using var laser = new LaserStandIn(protocol) { Fault = Misbehaviour.TecStops };
        Tool.Run($"laser on --arm --duration 0.05s {laser.Flags} --set laser.tec=false").Expect(0);
        Assert.Equal(["current 30", "off"], laser.Events[^2..]);
    }

    [SkippableTheory]
    [InlineData(35, "", 0, 35)]
    [InlineData(25, "", 3, 25)]
    [InlineData(25, "--set laser.keepLowerLimit=false", 0, 50)]
    [Trait("Category", "Slow")]
    public void ALowerLimitIsKeptAndNamed(int heldMilliamps, string flags, int status, int finalMilliamps)
    {
        using var laser = new LaserStandIn(protocol) { LimitMilliamps = heldMilliamps };
        Outcome outcome = Tool.Run($"laser on --arm --duration 0.05s {laser.Flags} {flags}").Expect(status);
        bool isNamed = (outcome.Output + outcome.Error).Contains(
            $"limit of {heldMilliamps} mA",
            StringComparison.Ordinal
        );
        Assert.Equal((finalMilliamps, finalMilliamps == heldMilliamps), (laser.LimitMilliamps, isNamed));
        Assert.Equal(status == 0, laser.Events.Contains("on"));
    }

    [SkippableTheory]
    [InlineData("run", "--arm")]
    [InlineData("laser on", "--arm")]
    [InlineData("calibrate --out /dev/shm/never-written.json", "--arm")]
    [InlineData("sweep --fidelity hardware --snr 5", "--arm")]
    [InlineData("run --arm --set laser.maxCurrent=auto", "laser.maxCurrent")]
    [InlineData("run --arm --set laser.current=auto", "laser.current")]
    [InlineData("run --arm --set laser.current=30", "unit")]
    [InlineData("laser on --arm --set laser.current=51mA", "50mA")]
    [InlineData("run --arm --set frontEnd.modulationCurrent=26mA", "peaks at 50.8mA")]
    [InlineData("sweep --fidelity hardware --drive 0.1,1 --arm --set frontEnd.modulationCurrent=21mA", "peaks at 51mA")]
    [Trait("Category", "Slow")]
    public void NothingIsSentUnlessArmedWithinAStatedLimit(string command, string message)
    {
        using var laser = new LaserStandIn(protocol);
        string[] words = command.Split(" --", 2);
        Assert.Contains(
            message,
            Tool.Run($"{words[0]} {laser.Flags} {(words.Length > 1 ? "--" + words[1] : "")}").Expect(2).Error,
            StringComparison.Ordinal
        );
        Assert.Empty(laser.Events);
    }

    [SkippableTheory]
    [Trait("Category", "Slow")]
    [InlineData(nameof(Misbehaviour.OpenInterlock), "interlock", false)]
    [InlineData(nameof(Misbehaviour.TecStops), "TEC is off", false)]
    [InlineData(nameof(Misbehaviour.Silence), "No reply", true)]
    [InlineData(nameof(Misbehaviour.Garbage), "Nonsense", true)]
    [InlineData(nameof(Misbehaviour.Vanish), "Lost the", true)]
    public async Task AFaultDuringARunEndsItWithStatusThree(string fault, string message, bool stateUnknown)
    {
        using var laser = new LaserStandIn(protocol);
        Task<Outcome> run = InBackground($"run {SlowLink} --duration 60s --arm {laser.Flags}");
        laser.WaitUntilHeldAtBias();
        laser.Fault = Enum.Parse<Misbehaviour>(fault);
        Outcome outcome = (await run).Expect(3);
        Assert.Contains(message, outcome.Error, StringComparison.Ordinal);
        Assert.Equal(stateUnknown, outcome.Error.Contains("LASER STATE UNKNOWN", StringComparison.Ordinal));
        Assert.DoesNotContain('\u001B', outcome.Error);
        Assert.True(laser.Fault == Misbehaviour.Vanish || (laser.Events[^1] == "off" && !laser.IsOn));
    }

    [SkippableTheory]
    [InlineData(nameof(Misbehaviour.IgnoreLimit), "", "reads back 1000 mA")]
    [InlineData(nameof(Misbehaviour.TecStops), "", "TEC is off")]
    [InlineData(nameof(Misbehaviour.Overheat), "--set laser.maxTemperature=40", "laser.maxTemperature")]
    [InlineData(nameof(Misbehaviour.OpenInterlock), "--set laser.onTimeout=0.2s", "interlock")]
    [Trait("Category", "Slow")]
    public void AFaultBeforehandLetsNoCurrentFlow(string fault, string flags, string message)
    {
        using var laser = new LaserStandIn(protocol) { Fault = Enum.Parse<Misbehaviour>(fault) };
        Assert.Contains(
            message,
            Tool.Run($"run {SlowLink} --arm {laser.Flags} {flags}").Expect(3).Error,
            StringComparison.Ordinal
        );
        Assert.DoesNotContain("current 3", laser.Events);
        Assert.False(laser.IsOn);
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void StatusChangesNothingAndOffNeedsNoArming()
    {
        using var laser = new LaserStandIn(protocol) { IsOn = true, Fault = Misbehaviour.GarbageOnce };
        JsonNode status = Tool.Run($"laser status --json {laser.Flags}").Expect(0).Json["lasers"]![0]!;
        Assert.Equal(
            ("on", 0.077, protocol == "koheron" ? null : 24.5),
            ((string?)status["output"], (double)status["current"]!, (double?)status["temperature"])
        );
        Assert.Empty(laser.Events);
        Assert.Contains(": off", Tool.Run($"laser off {laser.Flags}").Expect(0).Output, StringComparison.Ordinal);
        Assert.False(laser.IsOn);
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public async Task OneLasersTripSwitchesOffTheOther()
    {
        using LaserStandIn first = new(protocol);
        using LaserStandIn second = new(protocol);
        string ports = $"--set laser.port={first.Port},{second.Port}";
        Task<Outcome> run = InBackground($"laser on --arm --duration 60s {first.Flags} {ports}");
        first.WaitUntilHeldAtBias();
        second.WaitUntilHeldAtBias();
        second.Fault = Misbehaviour.OpenInterlock;
        (await run).Expect(3);
        Assert.Equal(["current 30", "off"], first.Events[^2..]);
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void AnExceptionInAProgramThatUsesTheLibrarySwitchesOff()
    {
        using var laser = new LaserStandIn(protocol);
        LinkProfile profile = LinkProfile
            .Load()
            .With([.. laser.Flags.Split("--set ", StringSplitOptions.TrimEntries)[1..], "frontEnd.sampleRate=200kS/s"]);
        LinkReport report = Link.Run(
            profile,
            new RunOptions { Arm = true, Watch = _ => throw new InvalidOperationException("mine") }
        );
        Assert.Equal(("mine", "off"), (report.Fault?.Message, laser.Events[^1]));
    }

    public void Dispose()
    {
        _scratch.Dispose();
        GC.SuppressFinalize(this);
    }

    internal static Task<Outcome> InBackground(string command, CancellationToken stop = default) =>
        Task.Factory.StartNew(
            () => Tool.Run(host => host with { Stop = stop }, command),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
}

public sealed class ArroyoTests() : LaserTests("arroyo");

public sealed class KoheronTests() : LaserTests("koheron");

public sealed class MaimanTests() : LaserTests("maiman");
