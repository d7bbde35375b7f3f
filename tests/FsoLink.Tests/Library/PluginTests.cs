using System.Text.Json.Nodes;
using FsoLink.Hardware;
using FsoLink.Modem;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog;
using MathNet.Numerics;

namespace FsoLink.Tests.Library;

public sealed class PluginTests
{
    private const string Steady = "channel.fading=none channel.memory=independent";

    private static readonly string PluginFile = typeof(Plugin.Parts).Assembly.Location;

    [Fact]
    public void ThePluginsPartsPassTheirChecks()
    {
        JsonArray parts = WithPlugin("check --json").Expect(0).Json["parts"]!.AsArray();

        Assert.Equal(
            ["repeat", "manchester", "nlms", "weibull", "cable"],
            parts.Select(part => (string)part!["name"]!)
        );
    }

    [Fact]
    public void ARecordingNamesThePartThatItLacksAndLoadsNothing()
    {
        using var scratch = new Scratch();
        string parts = Tool.Set("code.kind=repeat code.repeats=2 modulation.kind=manchester channel.fading=weibull");
        Outcome run = WithPlugin($"run --unpaced --seed 1 --frames 50 --json{parts} --record", scratch["link"])
            .Expect(0);

        Assert.Equal((50, ""), (run["framesReceived"], run.Error));
        Assert.Equal(50, WithPlugin("replay --json", scratch["link.sigmf-meta"]).Expect(0)["framesReceived"]);
        Assert.Matches(
            "'(repeat|manchester|weibull)'.*--plugin",
            Tool.Run("replay", scratch["link.sigmf-meta"]).Expect(2).Error
        );
    }

    [Fact]
    public void APluginThatWasNotUsedLeavesNoTraceInARecording()
    {
        using var scratch = new Scratch();
        WithPlugin("generate --frames 5 --out", scratch["drive"]).Expect(0);

        Assert.Equal(5, Tool.Run("replay --json", scratch["drive.sigmf-meta"]).Expect(0)["framesReceived"]);
    }

    /// <summary>Each copy of a bit, and each slot of a Manchester pair, adds its SNR.</summary>
    [Theory]
    [InlineData("code.kind=repeat", 3)]
    [InlineData("code.kind=none modulation.kind=manchester", 2)]
    [InlineData("code.kind=repeat code.repeats=2 modulation.kind=manchester", 4)]
    public void ASweepOfThemAgreesWithTheClosedForm(string parts, double snrGain)
    {
        double expected = SpecialFunctions.Erfc(Math.Sqrt(snrGain / 2)) / 2;

        Assert.Equal(expected, SweptBer($"--snr 0{Tool.Set($"{Steady} {parts}")}"), 0.05 * expected);
    }

    /// <summary>A Weibull law of shape 2 is Rayleigh's, with a mean square of 4 / pi.</summary>
    [Fact]
    public void ASweepThroughAUsersLawAgreesWithTheClosedForm()
    {
        const string Parts = "code.kind=none channel.fading=weibull channel.weibullShape=2 channel.memory=independent";
        double snr = 10 * 2 / Math.PI;
        double expected = (1 - Math.Sqrt(snr / (1 + snr))) / 2;

        Assert.Equal(expected, SweptBer($"--snr 10{Tool.Set(Parts)}"), 0.05 * expected);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void ASchemeOfTwoLasersAndLongWordsRunsFromAProgram()
    {
        PartCatalog catalog = PartCatalog.BuiltIn.WithScheme("wide", _ => new TwoStreams());
        LinkProfile profile = catalog
            .Load()
            .With("modulation.kind=wide", "channel.fading=none", "channel.pathGains=1.5,0.5,0.5,1.5");

        Assert.Empty(PartChecks.OfScheme(new TwoStreams()));
        Assert.Equal(
            20,
            Link.Run(
                profile,
                new RunOptions
                {
                    Frames = 20,
                    Unpaced = true,
                    Seed = 1,
                }
            ).FramesReceived
        );
    }

    [Theory]
    [InlineData("ook")]
    [InlineData("pam")]
    public void AUsersEqualiserOpensTheEyeOfASlowLaser(string scheme)
    {
        string link =
            $"run --unpaced --seed 1 --frames 50 --json --set modulation.kind={scheme}"
            + Tool.Set("channel.fading=none frontEnd.laserBandwidth=450kHz");
        double Errors(string equalizer) => WithPlugin($"{link} --set receiver.equalizer={equalizer}")["preFecBer"];

        Assert.InRange(Errors("nlms"), 0, Errors("none") / 3 - 1e-9);
    }

    [Fact]
    public void AUsersEqualiserServesTheErrorRateTester()
    {
        using var scratch = new Scratch();
        Tool.Run("generate --pattern prbs15 --out", scratch["drive.npy"]).Expect(0);
        Outcome tested = WithPlugin("ber --json --equalizer nlms", scratch["drive.npy"]).Expect(0);

        Assert.Equal(0, tested["bitErrors"]);
        Assert.Contains("custom", tested.Json["equalizer"]!.ToJsonString(), StringComparison.Ordinal);
    }

    [Fact]
    public void AUsersFrontEndCarriesARunAndItsRecording()
    {
        using var scratch = new Scratch();
        string cable = Tool.Set("frontEnd.kind=cable frontEnd.cableGain=-0.3 frontEnd.maxLatency=10ms");
        Outcome run = WithPlugin($"run --frames 200 --json{cable} --record", scratch["link"]).Expect(0);

        Assert.Equal((200, 0), (run["framesReceived"], run["framesLost"]));
        Assert.Equal(200, WithPlugin("replay --json", scratch["link.sigmf-meta"]).Expect(0)["framesReceived"]);
        WithPlugin($"run --frames 200{cable} --set frontEnd.cableGain=0").Expect(1);
    }

    [Fact]
    public void ADeviceThatFailsIsSilencedAndItsLaserGoesOff()
    {
        var device = new FailingDevice();
        PartCatalog catalog = PartCatalog.BuiltIn.WithFrontEnd("failing", _ => device);
        LinkProfile profile = catalog
            .Load()
            .With("frontEnd.kind=failing", "laser.driver=simulated", "laser.maxCurrent=60mA", "laser.rampTime=10ms");
        LinkReport report = Link.Run(profile, new RunOptions { Frames = 1000, Arm = true });

        Assert.Equal("unplugged", report.Fault?.Message);
        Assert.False(Assert.Single(report.Lasers).Reading!.IsOn);
        Assert.True(SpinWait.SpinUntil(() => device.WasSilenced, 10_000));
        Assert.Contains(
            "unplugged",
            Assert.Single(PartChecks.OfFrontEnd(_ => new FailingDevice(), profile)),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void AFileThatIsNoPluginExitsTwoWithTheCause()
    {
        using var scratch = new Scratch();
        string Refusal(string path) => Tool.Run("run --plugin", path).Expect(2).Error;

        Assert.Contains("there is no file", Refusal(scratch["absent.dll"]), StringComparison.Ordinal);
        Assert.Contains("not a .NET library", Refusal(scratch.Write("text.dll", "text")), StringComparison.Ordinal);
        Assert.Contains("IPlugin", Refusal(typeof(SpecialFunctions).Assembly.Location), StringComparison.Ordinal);
    }

    private static Outcome WithPlugin(string words, params string[] more) =>
        Tool.Run(words, [.. more, "--plugin", PluginFile]);

    private static double SweptBer(string flags)
    {
        Outcome sweep = WithPlugin($"sweep --json --errors 4000 {flags}").Expect(0);
        return (double)sweep.Json["points"]![0]!["ber"]!;
    }

    private sealed class FailingDevice : ISampleDevice
    {
        public bool WasSilenced { get; private set; }

        public bool IsRealTime => false;

        public void Write(ReadOnlySpan<float> drive) { }

        public int Read(Span<float> received, out long droppedBefore) => throw new HardwareException("unplugged");

        public void StopTransmitting() => WasSilenced = true;

        public void Dispose() { }
    }

    // On-off keying from each of two lasers at once, detected slot by slot.
    private sealed class TwoStreams : IWordScheme
    {
        public int Bits => 1024;

        public int Slots => 512;

        public int Lasers => 2;

        public void Map(ReadOnlySpan<byte> bits, Span<float> light)
        {
            for (int i = 0; i < bits.Length; i++)
            {
                light[i] = 2 * bits[i];
            }
        }

        public void Detect(ReadOnlySpan<SlotObservation> slots, Span<float> llrs)
        {
            for (int i = 0; i < slots.Length; i++)
            {
                float dark = slots[i].LogLikelihood(0, 0);
                float first = slots[i].LogLikelihood(2, 0);
                float second = slots[i].LogLikelihood(0, 2);
                float both = slots[i].LogLikelihood(2, 2);
                llrs[2 * i] = Math.Max(dark, second) - Math.Max(first, both);
                llrs[2 * i + 1] = Math.Max(dark, first) - Math.Max(second, both);
            }
        }
    }
}
