using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace FsoLink.Tests.Cli;

public sealed class NamedCauseTests : IDisposable
{
    private const string Run = "run --unpaced --seed 1";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void ManyFailuresAreDiagnosedThoughSomeFramesArrive()
    {
        string command = $"{Run} --frames 200{Tool.Set("channel.fading=none channel.snrDb=1.5")}";
        Outcome run = Tool.Run($"{command} --json").Expect(0);

        Assert.InRange(run["fer"], 0.1, 0.99);
        Assert.Null(run.Json["failingStage"]);
        Assert.Contains("is too low", (string)run.Json["diagnosis"]!, StringComparison.Ordinal);
        Assert.Matches(@"Diagnosis +\d+% of the frames do not arrive", Tool.Run(command).Output);
        Assert.Null(Tool.Run($"{Run} --frames 200 --json").Json["diagnosis"]);
    }

    [Fact]
    public void InterferenceIsNamedInTheSummaryAndInTheAdvice()
    {
        Outcome run = Tool.Run(
            $"{Run} --frames 50{Tool.Set("room.lines=45kHz room.linePeaks=20 channel.snrDb=-1 channel.fading=none")}"
        );

        Assert.Matches("Interference +a line of 45 ?kHz", run.Expect(1).Output);
        Assert.Matches("interference: a line of 45 ?kHz", run.Error);
    }

    [Theory]
    [Trait("Category", "Slow")]
    [InlineData("modulation.order=256 channel.snrDb=36", true)]
    [InlineData("channel.snrDb=3", false)]
    public void ClippingOfTheDriveIsBlamedOnlyWhenItIsTheCause(string settings, bool isBlamed)
    {
        Outcome run = Tool.Run($"{Run} ofdm-clipped --frames 8 --json{Tool.Set($"channel.fading=none {settings}")}");
        string advice = (string)run.Json["diagnosis"]!;

        Assert.Equal(isBlamed, advice.Contains("clipping of the drive", StringComparison.Ordinal));
        Assert.Equal(!isBlamed, advice.Contains("too low", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("channel.snrDb=3", "")]
    [InlineData("code.systematic=true", "")]
    [InlineData("code.construction=ga channel.fading=none channel.snrDb=1", "channel.fading=none")]
    public void TheSettingThatDecodesTheOtherEndsCodeIsNamed(string transmitter, string receiver)
    {
        Tool.Run($"generate --frames 20{Tool.Set(transmitter)} --out", _scratch["g.f32"]).Expect(0);
        string advice = (string)
            Tool.Run($"replay --json{Tool.Set(receiver)}", _scratch["g.f32"]).Expect(1).Json["diagnosis"]!;
        string flags = Regex.Match(advice, "decode with (.*?), so").Groups[1].Value;

        Assert.Equal(20, Tool.Run($"replay --json{Tool.Set(receiver)} {flags}", _scratch["g.f32"])["framesReceived"]);
    }

    [Fact]
    public void WithNothingLockedTheReportHasTheSpectrumAndNoEmptyAxes()
    {
        Tool.Run($"{Run} --frames 20 --set channel.snrDb=-30 --record", _scratch["noise"]).Expect(1);
        Tool.Run("replay", _scratch["noise"], "--report", _scratch["plots"]).Expect(1);

        Assert.Equal(["spectrum.svg"], Directory.GetFiles(_scratch["plots"]).Select(Path.GetFileName));
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void CalibrationDrawsThePhaseOfAnEchoAndTheNoiseOfALine()
    {
        const double EchoSeconds = 2e-6;
        string settings = Tool.Set(
            "frontEnd.echoGain=0.3 frontEnd.echoDelay=2us channel.snrDb=30 frontEnd.receiveScale=0.2 "
                + "room.lines=1.25MHz room.linePeaks=0.05"
        );
        JsonNode result = Tool.Run(
                $"calibrate --json{settings} --out",
                _scratch["c.json"],
                "--report",
                _scratch["plots"]
            )
            .Expect(0)
            .Json;
        JsonNode[] noise =
        [
            .. result["noiseSpectrum"]!.AsArray().Select(point => point!).OrderBy(point => (double)point["dbfsPerHz"]!),
        ];

        Assert.Equal(
            ["gain.svg", "noise.svg", "phase.svg"],
            Directory.GetFiles(_scratch["plots"]).Select(Path.GetFileName).Order()
        );
        Assert.All(result["response"]!.AsArray().Where(point => (double)point!["frequency"]! < 6e5), point =>
        {
            double radians = 2 * Math.PI * EchoSeconds * (double)point!["frequency"]!;
            double expected = -Math.Atan2(0.3 * Math.Sin(radians), 1 - 0.3 * Math.Cos(radians));
            Assert.Equal(double.RadiansToDegrees(expected), (double)point["phaseDegrees"]!, 4.0);
        });
        Assert.Equal(1.25e6, (double)noise[^1]["frequency"]!, 1.0);

        // The variance is 2 / SNR for each sample, times the scale squared, over half the sample rate.
        Assert.Equal(10 * Math.Log10(2e-3 * 0.04 / 2.5e6), (double)noise[noise.Length / 2]["dbfsPerHz"]!, 0.5);
    }
}
