using System.Text.Json.Nodes;
using FsoLink.Runtime;

namespace FsoLink.Tests.Hardware;

/// <summary>Each protocol, through the command line, against a stand-in on a pseudo-terminal.</summary>
public abstract class LaserTests(string protocol) : IDisposable
{
    private const string SlowLink = "--set frontEnd.sampleRate=200kS/s --seed 1";

    private readonly Scratch _scratch = new();

    [SkippableFact]
    public void TheLimitGoesFirstThenTheCurrentRampsAndTheLaserEndsOff()
    {
        using var laser = new LaserStandIn(protocol) { IsOn = true };
        JsonNode json = Tool.Run($"run {SlowLink} --duration 0.4s --arm --json {laser.Flags} --log", _scratch["log"])
            .Expect(0)
            .Json;
        Assert.Equal(
            [
                "off",
                "limit 50",
                "current 0",
                "on",
                .. Enumerable.Range(1, 10).Select(step => $"current {3 * step}"),
                "off",
            ],
            laser.Events
        );
        Assert.Equal("off", (string?)json["lasers"]![0]!["output"]);
        Assert.Contains("laser=[ON, 30.0 mA", File.ReadAllText(_scratch["log"]), StringComparison.Ordinal);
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
    [InlineData(nameof(Misbehaviour.OpenInterlock), "interlock", false)]
    [InlineData(nameof(Misbehaviour.Silence), "No reply", true)]
    [InlineData(nameof(Misbehaviour.Garbage), "Nonsense", true)]
    [InlineData(nameof(Misbehaviour.Vanish), "Lost the", true)]
    public async Task AFaultDuringARunEndsItWithStatusThree(string fault, string message, bool stateUnknown)
    {
        using var laser = new LaserStandIn(protocol);
        Task<Outcome> run = Task.Factory.StartNew(
            () => Tool.Run($"run {SlowLink} --duration 60s --arm --set laser.timeout=0.25s {laser.Flags}"),
            TaskCreationOptions.LongRunning
        );
        ChildProcess.WaitUntil(() => laser.IsAtBias || run.IsCompleted);
        await Task.Delay(200);
        laser.Fault = Enum.Parse<Misbehaviour>(fault);
        Outcome outcome = (await run.WaitAsync(TimeSpan.FromSeconds(10))).Expect(3);
        Assert.Contains(message, outcome.Error, StringComparison.Ordinal);
        Assert.Equal(stateUnknown, outcome.Error.Contains("LASER STATE UNKNOWN", StringComparison.Ordinal));
        Assert.DoesNotContain('\u001B', outcome.Error);
        Assert.True(laser.Fault == Misbehaviour.Vanish || (laser.Events[^1] == "off" && !laser.IsOn));
    }

    [SkippableTheory]
    [InlineData(nameof(Misbehaviour.IgnoreLimit), "", "reads back 1000 mA")]
    [InlineData(nameof(Misbehaviour.Overheat), "--set laser.maxTemperature=40", "laser.maxTemperature")]
    [InlineData(nameof(Misbehaviour.OpenInterlock), "--set laser.onTimeout=0.2s", "interlock")]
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
    public void OneLasersTripSwitchesOffTheOther()
    {
        using LaserStandIn first = new(protocol);
        using LaserStandIn second = new(protocol);
        new Thread(() =>
            second.Fault = SpinWait.SpinUntil(() => first.IsAtBias && second.IsAtBias, 30_000)
                ? Misbehaviour.OpenInterlock
                : default
        ).Start();
        Tool.Run($"laser on --arm --duration 60s {first.Flags} --set laser.port={first.Port},{second.Port}").Expect(3);
        Assert.Equal(["current 30", "off"], first.Events[^2..]);
    }

    [SkippableFact]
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

    [SkippableFact]
    public void AfterKillNineTheGuardSwitchesOffWithinTwoSeconds()
    {
        using var laser = new LaserStandIn(protocol);
        using var child = new ChildProcess(
            _scratch.Folder,
            $"exec setsid \"$FSOLINK\" run {SlowLink} --duration inf --arm {laser.Flags}"
        );
        ChildProcess.WaitUntil(() => laser.IsAtBias);
        child.Signal("KILL", wholeGroup: true);
        Assert.True(SpinWait.SpinUntil(() => !laser.IsOn, TimeSpan.FromSeconds(2)));
    }

    public void Dispose()
    {
        _scratch.Dispose();
        GC.SuppressFinalize(this);
    }
}

public sealed class ArroyoTests() : LaserTests("arroyo");

public sealed class KoheronTests() : LaserTests("koheron");

public sealed class MaimanTests() : LaserTests("maiman");
