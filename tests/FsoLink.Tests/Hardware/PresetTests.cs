using System.Globalization;
using FsoLink.Runtime.Settings;
using static FsoLink.Tests.Hardware.SoapyBench;

namespace FsoLink.Tests.Hardware;

/// <summary>Every preset, through the real libSoapySDR, against a stand-in with the habits of its module.</summary>
[Collection(nameof(RealTime))]
public sealed class PresetTests : IDisposable
{
    private const string TwoByTwo = "stecc-hamming --set frontEnd.txChannels=0,1 --set frontEnd.rxChannels=0,1";

    // What the manual tells the user to add to each.
    private static readonly Dictionary<string, string> Additions = new()
    {
        ["bladerf"] = "",
        ["hackrf-pair"] = "frontEnd.txArgs=serial=0000a frontEnd.rxArgs=serial=0000b",
        ["limesdr"] = "",
        ["pluto"] = "frontEnd.args=uri=usb:1.2.5",
        ["red-pitaya"] = "frontEnd.args=addr=127.0.0.1",
        ["usrp-b210"] = "",
        ["usrp-lftx"] = "frontEnd.args=addr=127.0.0.1",
    };

    private readonly Scratch _scratch = new();

    public static TheoryData<string> Names => [.. Presets.FrontEndNames];

    private (string Event, long Timestamp)[] RadioEvents =>
        [
            .. File.ReadLines(_scratch["radio.log"])
                .Select(line => line.Split(' ', 2))
                .Select(words => (words[1], long.Parse(words[0], CultureInfo.InvariantCulture))),
        ];

    [SkippableTheory]
    [MemberData(nameof(Names))]
    [Trait("Category", "Slow")]
    public void EveryPresetCarriesEveryFrameWithItsLaserAtFullDrive(string preset)
    {
        using var laser = new LaserStandIn("arroyo");
        string setUp = preset == "red-pitaya" ? StartBoard() : UseRadios();
        string flags = $"{Preset(preset)} --set frontEnd.driveLevel=1 --arm {laser.Flags}";
        Outcome live = Run(_scratch, $"{setUp} \"$FSOLINK\" run {flags} --frames 100 --json").Expect(0);
        Assert.Equal(100, live["framesReceived"]);
        Assert.Equal(["current 30", "off"], laser.Events[^2..]);
    }

    [SkippableTheory]
    [InlineData("bladerf", "activate rx gain 20")]
    [InlineData("pluto", "activate tx gain 69")]
    [Trait("Category", "Slow")]
    public void TheGainsAreThePresetsWhateverTheDeviceHeld(string preset, string expected)
    {
        RunRadio($"{Preset(preset)} --frames 5").Expect(0);
        Assert.Contains(expected, RadioEvents.Select(entry => entry.Event));
    }

    [SkippableTheory]
    [InlineData("usrp-b210")]
    [InlineData("limesdr")]
    [InlineData("bladerf")]
    [Trait("Category", "Slow")]
    public void TwoByTwoStartsAlignedAndLosesNothing(string preset)
    {
        Outcome live = RunRadio($"{TwoByTwo} {Preset(preset)} --frames 50 --json").Expect(0);
        Assert.Equal(50, live["framesReceived"]);
        Assert.DoesNotContain("untimed burst", RadioEvents.Select(entry => entry.Event));
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void AUsrpsChannelsAreAlignedAgainAfterAnUnderflow()
    {
        string settings = Tool.Set("frontEnd.args=underflow=1 frontEnd.sampleRate=200kS/s");
        RunRadio($"{TwoByTwo} {Preset("usrp-b210")} {settings} --duration 1.6s").Expect(0);
        Assert.Equal(
            ["timed burst", "underflow", "timed burst"],
            RadioEvents.Select(entry => entry.Event).Where(name => name is "timed burst" or "underflow")
        );
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void AB210TakesARateThatItDoesNotYetListAndARefusalIsShort()
    {
        RunRadio($"{Preset("usrp-b210")} --set frontEnd.sampleRate=5MS/s --frames 5").Expect(0);
        string error = RunRadio($"{Preset("usrp-lftx")} --set frontEnd.sampleRate=7MS/s").Expect(2).Error;
        Assert.Contains(
            "the nearest 6.25MS/s, 6.666667MS/s, 7.142857MS/s, 7.692308MS/s",
            error,
            StringComparison.Ordinal
        );
        Assert.InRange(error.Length, 0, 300);
    }

    [SkippableTheory]
    [InlineData("bladerf")]
    [InlineData("limesdr")]
    [Trait("Category", "Slow")]
    public void SamplesThatOnlyTheTimestampsMissAreChargedToTheHost(string preset)
    {
        Outcome live = RunRadio($"{Preset(preset)} --set frontEnd.args=lose=100000 --frames 100 --json").Expect(0);
        Assert.Equal((1, 5000), (live["sampleGaps"], live["samplesDropped"]));
        Assert.InRange(live["framesLost"], 2, 4);
        Assert.Equal(live["framesLost"], live["framesLostToHost"]);
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void ALostDatagramIsAGapEvenWithNoTimestamps()
    {
        string settings = Tool.Set("frontEnd.preset=pluto frontEnd.args=uri=usb:1.2.5,lose=100000,datagram=1");
        Outcome live = RunRadio($"{settings} --frames 100 --json").Expect(0);
        Assert.Equal((1, live["framesLost"]), (live["sampleGaps"], live["framesLostToHost"]));
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void ACalibrationFindsNoDelayThatTheLasersStartAdded()
    {
        using var laser = new LaserStandIn("maiman");
        string flags = $"{Preset("limesdr")} --set frontEnd.modulationCurrent=25mA --arm {laser.Flags}";
        Outcome calibration = Run(_scratch, $"{UseRadios()} \"$FSOLINK\" calibrate {flags} --json").Expect(0);
        Assert.Equal(0, calibration["delaySamples"], 0.1);
    }

    [SkippableTheory]
    [InlineData("pluto", "uri=usb:1.2.5", "uri=usb:1.3.5", "same device")]
    [InlineData("hackrf-pair", "serial=0000a", "serial=a", "same device")]
    [InlineData("hackrf-pair", "serial=0000a", "hackrf=0,serial=0000a", "half duplex")]
    [Trait("Category", "Slow")]
    public void TwoNamesForOneUnitAreRefused(string preset, string transmitter, string receiver, string message)
    {
        string driver = preset == "pluto" ? "plutosdr" : "hackrf";
        string settings = Tool.Set(
            $"frontEnd.preset={preset} frontEnd.txArgs=driver={driver},{transmitter} "
                + $"frontEnd.rxArgs=driver={driver},{receiver}"
        );
        Assert.Contains(message, RunRadio(settings).Expect(2).Error, StringComparison.Ordinal);
    }

    [SkippableTheory]
    [InlineData(1020)]
    [InlineData(150_001)]
    [Trait("Category", "Slow")]
    public void ADriverThatReplaysItsOldBuffersEndsTheRun(int samples)
    {
        string flags = $"{Preset("limesdr")} --set frontEnd.args=stale={samples} --duration inf";
        Assert.Contains("same old samples", RunRadio(flags).Expect(3).Error, StringComparison.Ordinal);
    }

    [SkippableTheory]
    [Trait("Category", "Slow")]
    [InlineData("slowclose=1", "--frames 20", 0)]
    [InlineData("hang=1", "--duration inf", 3)]
    public void TheRadioIsUpBeforeTheLaserAndItsTransmitterStopsFirst(string fault, string length, int status)
    {
        using var laser = new LaserStandIn("arroyo");
        string settings = Tool.Set($"frontEnd.args={fault} frontEnd.sampleRate=100kS/s");
        RunRadio($"{Preset("limesdr")} {settings} {length} --arm {laser.Flags}").Expect(status);
        string[] order =
        [
            .. RadioEvents.Concat(laser.TimedEvents).OrderBy(entry => entry.Timestamp).Select(entry => entry.Event),
        ];
        Assert.Equal(["calibration burst", "activate rx gain 20", "activate tx gain 30", "off"], order[..4]);
        Assert.Equal(
            ["current 30", "signal", "deactivate tx", "close tx", "off"],
            order.SkipWhile(name => name != "current 30").Where(name => name != "deactivate rx")
        );
    }

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void ARedPitayaThatIsNotThereLeavesTheLaserUntouched()
    {
        using var laser = new LaserStandIn("arroyo");
        _ = StartBoard();
        Run(_scratch, $"\"$FSOLINK\" run {RedPitaya} --arm {laser.Flags}").Expect(3);
        Assert.Empty(laser.Events);
    }

    // SoapyRemote converts to the device's own eight bits, where +1 is 128.
    [SkippableFact]
    [Trait("Category", "Slow")]
    public void AHackRfBehindSoapyRemoteDoesNotWrapAtFullDrive()
    {
        const string Far = "driver=remote,remote=tcp://127.0.0.1:55132,remote:prot=tcp,remote:driver=hackrf";
        string settings = Tool.Set(
            $"frontEnd.preset=hackrf-pair frontEnd.txArgs={Far},serial=0000a frontEnd.rxArgs={Far},serial=0000b "
                + "frontEnd.sampleRate=1MS/s frontEnd.driveLevel=1"
        );
        string script = $"{UseRadios()} {StartRemoteServer()} \"$FSOLINK\" run {settings} --frames 50 --json";
        Assert.Equal(50, Run(_scratch, script).Expect(0)["framesReceived"]);
    }

    public void Dispose() => _scratch.Dispose();

    private static string Preset(string name) => Tool.Set($"frontEnd.preset={name} {Additions[name]}");

    private Outcome RunRadio(string flags) => Run(_scratch, $"{UseRadios()} \"$FSOLINK\" run {flags}");
}
