using System.Text.Json.Nodes;

namespace FsoLink.Tests.Hardware;

/// <summary>Drivers as their makers or their last owners left them.</summary>
public sealed class LaserHabitTests
{
    private const string Brief = "laser on --arm --duration 0.05s";

    [SkippableTheory]
    [Trait("Category", "Slow")]
    [InlineData("arroyo", 3000)]
    [InlineData("koheron", 1000)]
    public void TheFactoryOnDelayIsWaitedOutAtZeroCurrent(string protocol, int milliseconds)
    {
        using var laser = new LaserStandIn(protocol) { OnDelay = TimeSpan.FromMilliseconds(milliseconds) };
        Tool.Run($"{Brief} {laser.Flags}").Expect(0);
        long TimeOf(string happening) => laser.TimedEvents.First(entry => entry.Event == happening).Timestamp;
        Assert.True(TimeOf("current 3") - TimeOf("on") >= milliseconds * 1_000_000L);
        Assert.Equal(3, laser.LargestStepMilliamps);
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void AnOnDelayThatIsNotStatedIsFoundByMeasuring()
    {
        using var laser = new LaserStandIn("arroyo") { OnDelay = TimeSpan.FromSeconds(1.5), IsOldFirmware = true };
        Tool.Run($"{Brief} {laser.Flags}").Expect(0);
        Assert.Equal((3, "current 30"), (laser.LargestStepMilliamps, laser.Events[^2]));
    }

    [SkippableTheory]
    [InlineData("MDI", "ILBW")]
    [InlineData("MDP", "ILBW")]
    [InlineData("LDV", "ILBW")]
    [InlineData("PULSE", "ILBW")]
    [InlineData("IHBW", "IHBW")]
    [Trait("Category", "Slow")]
    public void AnArroyoRunsOnlyInAConstantCurrentMode(string found, string used)
    {
        using var laser = new LaserStandIn("arroyo") { Mode = found };
        string output = Tool.Run($"{Brief} {laser.Flags}").Expect(0).Output;
        Assert.Equal((used, 3), (laser.Mode, laser.LargestStepMilliamps));
        Assert.Equal(found != used, output.Contains($"from mode {found}", StringComparison.Ordinal));
    }

    [SkippableFact]
    public void AModeThatIsNotStatedTripsOnTheMeasuredCurrent()
    {
        using var laser = new LaserStandIn("arroyo")
        {
            Mode = "MDP",
            IsOldFirmware = true,
            OnDelay = default,
        };
        string error = Tool.Run($"{Brief} {laser.Flags}").Expect(3).Error;
        Assert.Contains("carries 48 mA at a set point of 0 mA", error, StringComparison.Ordinal);
        Assert.Equal(["on", "off"], laser.Events[^2..]);
    }

    [SkippableTheory]
    [InlineData("arroyo", nameof(Misbehaviour.CurrentSags), "carries 21 mA at a set point of 30 mA")]
    [InlineData("maiman", nameof(Misbehaviour.CurrentSurges), "carries 39 mA at a set point of 30 mA")]
    [InlineData("maiman", nameof(Misbehaviour.TecSelfHeats), "TEC self-heating")]
    [Trait("Category", "Slow")]
    public async Task WhatOnlySomeDriversMeasureTrips(string protocol, string fault, string message)
    {
        using var laser = new LaserStandIn(protocol);
        Task<Outcome> run = LaserTests.InBackground($"laser on --arm --duration 60s {laser.Flags}");
        laser.WaitUntilHeldAtBias();
        laser.Fault = Enum.Parse<Misbehaviour>(fault);
        Assert.Contains(message, (await run).Expect(3).Error, StringComparison.Ordinal);
        Assert.False(laser.IsOn);
    }

    [SkippableFact]
    public void AWiderToleranceLetsACoarseMeterRun()
    {
        using var laser = new LaserStandIn("arroyo") { Fault = Misbehaviour.CurrentSags };
        Tool.Run($"{Brief} {laser.Flags} --set laser.currentTolerance=10mA").Expect(0);
    }

    [SkippableFact]
    public void AKoheronGetsItsTemperatureProtection()
    {
        using var laser = new LaserStandIn("koheron") { IsTemperatureProtected = false };
        JsonNode notes = Tool.Run($"{Brief} --json {laser.Flags}").Expect(0).Json["lasers"]![0]!["notes"]!;
        Assert.True(laser.IsTemperatureProtected);
        Assert.Contains("tprot", (string?)notes[0], StringComparison.Ordinal);
    }

    [SkippableTheory]
    [InlineData("run --duration 0.05s --set frontEnd.sampleRate=200kS/s")]
    [InlineData("sweep --fidelity hardware --drive 0.1,0.2 --max-frames 10")]
    [InlineData("calibrate --force --out")]
    [Trait("Category", "Slow")]
    public void EveryCommandKeepsALowerLimitAndSaysSoOnce(string command)
    {
        using var scratch = new Scratch();
        using var laser = new LaserStandIn("arroyo") { LimitMilliamps = 40 };
        string path = command.EndsWith("--out", StringComparison.Ordinal) ? scratch["calibration.json"] : "";
        Outcome outcome = Tool.Run($"{command} {path} --arm {laser.Flags}").Expect(0);
        Assert.Equal(2, (outcome.Output + outcome.Error).Split("own limit of 40 mA").Length);
        Assert.Equal(40, laser.LimitMilliamps);
    }

    [SkippableFact]
    public void TheDrivesPeakCountsAgainstALowerLimitToo()
    {
        using var laser = new LaserStandIn("maiman") { LimitMilliamps = 35 };
        string error = Tool.Run($"run --arm {laser.Flags} --set frontEnd.modulationCurrent=10mA").Expect(3).Error;
        Assert.Matches("own limit of 35 mA.*would reach 38 mA", error);
        Assert.DoesNotContain("on", laser.Events);
    }
}
