using FsoLink.Modem;
using FsoLink.Runtime;
using FsoLink.Runtime.Pipeline;
using static FsoLink.Tests.Modem.Analogue;

namespace FsoLink.Tests.Modem;

/// <summary>Short captures with no lead-in, through uneven responses and uneven noise.</summary>
public sealed class OfdmCaptureTests
{
    private const int Frames = 8;

    [Theory]
    [InlineData("modulation.order=64", 50, 0.4, 36)]
    [InlineData("modulation.order=256", 31, 0.3, 43)]
    public void AnEchoWithinThePrefixCostsNoFrame(string setting, double samples, double gain, double snrDb)
    {
        Air link = Link("ofdm-biased", setting);
        float[] light = Filter(Light(link, Frames)[0], f => Echo(f, samples, gain));
        Assert.Equal(Frames, Capture(link, Air.AddNoise(light, snrDb)).Tally.Received);
    }

    [Theory]
    [InlineData("modulation.order=4")]
    [InlineData("modulation.fft=4096 modulation.order=16")]
    [Trait("Category", "Slow")]
    public void ASlowEmitterDoesNotPassForNoise(string settings)
    {
        Air link = Link("ofdm-biased", $"modulation.carrier=0.55 {settings}");
        float[] light = Filter(Light(link, Frames)[0], f => Butterworth(f, 0.05));
        (FrameTally tally, SignalStatus signal) = Capture(link, Air.AddNoise(light, 62));
        Assert.Equal(Frames, tally.Received);
        Assert.InRange(signal.SnrDb!.Value, 30, 62);
    }

    [Theory]
    [InlineData(20.4)]
    [InlineData(24)]
    public void ALineSpoilsOnlyTheSubcarriersNearIt(double subcarrier)
    {
        // The band is bins 160 to 223 of 512, and subcarrier 24 is a pilot.
        Air link = Link("ofdm-clipped", "modulation.order=4 receiver.cleaner=none");
        double radians = 2 * Math.PI * (160 + subcarrier) / 512;
        float[] light = [.. Light(link, 30)[0].Select((value, i) => value + 0.8f * (float)Math.Cos(radians * i))];
        (FrameTally tally, SignalStatus signal) = Capture(link, Air.AddNoise(light, 20));
        Assert.Equal(30, tally.Received);

        double[] snrDb = signal.Subcarriers!.SnrDb();
        Assert.InRange(snrDb[(int)subcarrier], -30, 0);
        Assert.InRange(snrDb[55], 10, 25);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void NoiseThatIsNotWhiteIsWeighedSubcarrierBySubcarrier()
    {
        // The lowest tenth of the band is drowned, and the code can spare it only if it knows.
        Air link = Link("ofdm-biased", "modulation.carrier=0.55");
        float[] light = Light(link, 40)[0];
        float[] hum = Filter(Plain.Gaussians(new Random(2), light.Length, 0.9), f => Math.Abs(f) < 12.0 / 256 ? 1 : 0);
        Assert.InRange(Capture(link, Air.AddNoise([.. light.Zip(hum, (a, b) => a + b)], 30)).Tally.Received, 39, 40);
    }

    [Theory]
    [InlineData(0, 1e14f)]
    [InlineData(0, 100f)]
    [InlineData(3, 1e14f)]
    [InlineData(3, 100f)]
    [Trait("Category", "Slow")]
    public void AWildSampleInATrainingSymbolIsSoonForgotten(int frame, float value)
    {
        Air link = Link("ofdm-biased", "modulation.order=16");
        float[] samples = Air.AddNoise(Filter(Light(link, 16)[0], f => Echo(f, 50, 0.4)), 30);
        samples[link.Start(frame + 1) - 300] = value;
        Assert.InRange(Capture(link, samples).Tally.Received, 15, 16);
    }

    private static Air Link(string profile, string settings) =>
        new(LinkProfile.Load(profile).With(settings.Split(' ')));

    private static (FrameTally Tally, SignalStatus Signal) Capture(Air link, float[] samples) =>
        link.Receive(samples[(link.Start(0) - 100)..]);
}
