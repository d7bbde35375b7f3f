using CsCheck;
using FsoLink.Modem;
using FsoLink.Runtime;
using FsoLink.Runtime.Pipeline;
using static FsoLink.Tests.Modem.Analogue;

namespace FsoLink.Tests.Modem;

/// <summary>Two lasers that differ in delay and response. A slot is two samples.</summary>
public sealed class LaserSkewTests
{
    private const int Frames = 12;

    private static readonly Air Eglc = new(LinkProfile.Load("eglc"));
    private static readonly float[][] Lasers = Light(Eglc, Frames);

    [Fact]
    [Trait("Category", "Slow")]
    public void EitherLaserMayBeUpToEightSlotsLateWithItsOwnBandwidthAndAnEcho() =>
        Property.Holds(
            Gen.Select(Gen.Double[-8, 8], Gen.Double[0.2, 1], Gen.Double[2, 10], Gen.Double[0, 4]),
            10,
            test =>
            {
                (double skewSlots, double corner, double echoSlots, double apertureSlots) = test;
                float[][] apertures = Crosstalk(
                    [
                        Filter(Lasers[0], f => Delay(f, 2 * Math.Max(0, -skewSlots)) * OnePole(f, corner)),
                        Filter(Lasers[1], f => Delay(f, 2 * Math.Max(0, skewSlots)) * Echo(f, 2 * echoSlots, 0.25)),
                    ],
                    snrDb: 34
                );
                apertures = [Filter(apertures[0], f => Delay(f, 2 * apertureSlots)), Filter(apertures[1], _ => -1)];
                Assert.Equal(Frames, Eglc.Receive(apertures).Tally.Received);
            }
        );

    [Theory]
    [InlineData("ppm-polar-mimo", 2.5, 3)]
    [InlineData("ppm-polar-mimo", 8, 5)]
    [InlineData("stecc-hamming", 3, 20)]
    public void EverySlotSchemeTakesSkewedLasers(string profile, double skewSlots, double snrDb)
    {
        var link = new Air(LinkProfile.Load(profile));
        Assert.Equal(Frames, link.Receive(Skewed(Light(link, Frames), skewSlots, snrDb)).Tally.Received);
    }

    [Fact]
    public void ALongEchoThatBothLasersShareIsUndoneInOneAperture()
    {
        var link = new Air(LinkProfile.Load("eglc").With("spaceTime.kind=alamouti", "spaceTime.apertures=1"));
        float[] aperture = Filter(Crosstalk(Light(link, Frames), snrDb: 22)[0], f => Echo(f, 15, 0.5));
        Assert.Equal(Frames, link.Receive(aperture).Tally.Received);
    }

    [Fact]
    public void AShortCaptureDecodesFromItsFirstFrameWhateverTheBlockSize()
    {
        float[][] apertures = Array.ConvertAll(Skewed(Lasers, 5.3, snrDb: 30), samples =>
            samples[(Eglc.Start(0) - 40)..]
        );
        (long, long, double?) Outcome(int blockSamples)
        {
            (FrameTally tally, SignalStatus signal) = Eglc.Receive(apertures, blockSamples);
            return (tally.Received, tally.ChannelBitErrors, signal.SnrDb);
        }

        (long received, _, double? snrDb) = Outcome(100_000);
        Assert.Equal(Frames, received);

        // The paths' mean gain is 0.775.
        Assert.Equal(30 + 20 * Math.Log10(0.775), snrDb!.Value, 1.0);
        Assert.Equal(Outcome(100_000), Outcome(77));
    }

    [Fact]
    public void WildSamplesAndADarkApertureCostOnlyTheFramesTheyTouch()
    {
        float[][] apertures = Skewed(Light(Eglc, 40), 3, snrDb: 30);
        apertures[0][Eglc.Start(5) + 400] = 1e14f;
        apertures[1][Eglc.Start(12) + 2000] = -1e4f;
        apertures[1].AsSpan(Eglc.Start(20), 3 * Eglc.FrameSamples).Clear();
        (FrameTally tally, SignalStatus signal) = Eglc.Receive(apertures);

        // A word's two blocks are two frames apart.
        Assert.InRange(tally.Received, 40 - 2 - 2 - 5, 39);
        Assert.True(double.IsFinite(signal.SnrDb!.Value));
    }

    [Theory]
    [InlineData("ppm-polar-mimo", "frontEnd.laserSkew=1us channel.snrDb=5", 0)]
    [InlineData("ppm-polar-mimo", "frontEnd.laserSkew=3.2us frontEnd.frequency=100MHz", 0.05)]
    [InlineData("eglc", "frontEnd.laserSkew=100ns code.kind=ldpc", 0.1)]
    [InlineData("eglc", "frontEnd.laserSkew=800ns code.kind=ldpc", 0.1)]
    public void TheClockHoldsWhileSkewedLasersFade(string profile, string settings, double mostFer)
    {
        Outcome run = Tool.Run($"run {profile} --unpaced --seed 1 --frames 40 --json{Tool.Set(settings)}");
        Assert.InRange(run["fer"], 0, mostFer);
        Assert.Equal(20, run["clockOffsetPpm"], 3.0);
    }

    private static float[][] Skewed(float[][] lasers, double skewSlots, double snrDb) =>
        Crosstalk([Filter(lasers[0], _ => 1), Filter(lasers[1], f => Delay(f, 2 * skewSlots))], snrDb);
}
