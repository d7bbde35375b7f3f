using FsoLink.Hardware.FrontEnds.Soapy;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.FrontEnds.Soapy;
using FsoLink.Runtime.Catalog.Lasers;
using FsoLink.Runtime.Settings;

namespace FsoLink.Tests.Hardware;

/// <summary>These only parse. None loads SoapySDR, so a broken guard could not reach any network.</summary>
public sealed class DeviceSettingsTests
{
    [Theory]
    [InlineData("", "driver")]
    [InlineData("addr=127.0.0.1", "driver")]
    [InlineData("driver=redpitaya", "addr=")]
    [InlineData("driver=redpitaya,addr=", "addr=")]
    [InlineData("driver=redpitaya\0,addr=127.0.0.1", "control")]
    [InlineData("driver=uhd,serial=31", "type=b200")]
    [InlineData("driver=plutosdr", "uri=")]
    [InlineData("driver=remote,remote:driver=lime", "remote=")]
    [InlineData("driver=remote,remote=tcp://127.0.0.1", "remote:driver")]
    [InlineData("driver=remote,remote=tcp://127.0.0.1,remote:driver=redpitaya", "addr=")]
    [InlineData("driver=remote,remote=tcp://127.0.0.1,remote:driver=lime,remote:prot=none", "udp, tcp")]
    public void ArgumentsThatWouldSearchOrUseADefaultAddressOrCrashAreRefused(string text, string advice) =>
        Assert.Contains(
            advice,
            Assert.Throws<InvalidDataException>(() => new SoapyArguments(text, "frontEnd.args")).Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void APresetReplacesDefaultsAndNotWhatTheUserSet()
    {
        LinkProfile profile = LinkProfile
            .Load()
            .With("frontEnd.frequency=7MHz", "frontEnd.args=addr=127.0.0.1")
            .With("frontEnd.preset=red-pitaya", "laser.driver=arroyo");
        SoapyPlan plan = new SoapyDesign(profile).Plan(LinkRole.Both, lasers: 1);
        Assert.Equal(
            ("driver=redpitaya,addr=127.0.0.1", 1.25e6, 7e6),
            (plan.Transmit!.Arguments.Text, plan.SampleRate, plan.FrequencyHertz)
        );
        Assert.Equal(
            (38400, 115200),
            (profile.Get(LaserKeys.BaudRate), profile.With("laser.driver=koheron").Get(LaserKeys.BaudRate))
        );
    }

    [Fact]
    public void EveryPresetShipsAndGivesAWorkingLinkOnTheSimulatedBench()
    {
        Assert.Equal(
            Directory
                .GetFiles(Path.Combine(Repository.Root, "firmware-config", "front-ends"))
                .Select(Path.GetFileNameWithoutExtension)
                .Order(),
            Presets.FrontEndNames
        );
        Assert.All(Presets.FrontEndNames, name =>
            Tool.Run(
                    "run --unpaced --seed 1 --frames 100 --require "
                        + $"fer==0{Tool.Set($"frontEnd.preset={name} frontEnd.kind=simulated channel.snrDb=30")}"
                )
                .Expect(0)
        );
    }

    [Fact]
    public void ListsMayBeJsonArrays()
    {
        using var scratch = new Scratch();
        LinkProfile profile = LinkProfile.Load(
            scratch.Write("p.json", """{"frontEnd": {"rxChannels": [1, 0]}, "laser.port": ["a", "b"]}""")
        );
        Assert.Equal(("1,0", "a,b"), (profile.Get(SoapyKeys.RxChannels), profile.Get(LaserKeys.Port)));
    }
}
