namespace FsoLink.Tests.Modem;

/// <summary>What a link reports of its channel, against what the simulated bench was told to be.</summary>
public sealed class SnrEstimateTests
{
    // A 12-bit converter with room for the pulses of a high order adds noise of its own, which is rightly counted.
    private const string FinePpm = "frontEnd.adcBits=0 channel.coherenceTime=300us code.n=64";

    [Theory]
    [Trait("Category", "Slow")]
    [InlineData("ook-polar", 300, "channel.coherenceTime=100us")]
    [InlineData("ofdm-biased", 60, "channel.fading=none modulation.order=64")]
    [InlineData("ofdm-clipped", 200, "")]
    [InlineData("ofdm-aco", 20, "channel.fading=none")]
    [InlineData("ofdm-unclipped", 20, "channel.fading=none")]
    [InlineData("eglc", 200, "")]
    [InlineData("eglc", 100, "modulation.order=4")]
    [InlineData("eglc", 300, "spaceTime.kind=none modulation.order=16")]
    [InlineData("stecc-hamming", 60, "")]
    [InlineData("stecc-golay", 30, "modulation.order=16 spaceTime.iterations=1")]
    [InlineData("ppm-polar-mimo", 100, "code.n=256 modulation.order=2")]
    [InlineData("ppm-polar-mimo", 60, "code.n=256")]
    [InlineData("ppm-polar-mimo", 20, $"{FinePpm} modulation.order=32")]
    [InlineData("ppm-polar-mimo", 4, $"{FinePpm} modulation.order=128")]
    [InlineData("ppm-polar-mimo", 2, $"{FinePpm} modulation.order=256")]
    public void TheSnrIsWithinADecibelFromFiveToThirty(string profile, int frames, string settings) =>
        Assert.All([5, 15, 30], snrDb =>
            Assert.Equal(snrDb, Run(profile, frames, $"channel.snrDb={snrDb} {settings}".Trim())["snrDb"], 1.0)
        );

    [Fact]
    public void APerfectChannelHasNoErrorsBeforeTheConvolutionalDecoder() =>
        Assert.Equal(0, Run("stecc-hamming", 20, "channel.snrDb=60 code.kind=convolutional")["preFecBer"]);

    [Fact]
    public void ThoseErrorsAreWhatTheSameChannelGivesWithNoOuterCode()
    {
        const string Channel = "channel.snrDb=4 channel.fading=none channel.pathGains=1.5,0.5,0.4,1.6";
        Plain.Near(
            Run("stecc-hamming", 150, Channel)["ber"],
            Run("stecc-hamming", 100, $"{Channel} code.kind=convolutional")["preFecBer"],
            0.15
        );
    }

    private static Outcome Run(string profile, int frames, string settings) =>
        Tool.Run($"run {profile} --unpaced --seed 1 --frames {frames} --json{Tool.Set(settings)}");
}
