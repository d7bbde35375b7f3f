using CsCheck;
using FsoLink.Dsp;
using FsoLink.Modem.Formats;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Formats;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Catalog.Lasers;
using FsoLink.Runtime.LinkLayer;

namespace FsoLink.Tests.Hardware;

/// <summary>The peak that is held against the laser's limit, against the waveform that is really sent.</summary>
public sealed class DriveSwingTests
{
    private const int Frames = 24;

    private static readonly string[] Schemes =
    [
        "ook-polar",
        "ook-polar modulation.kind=ppm modulation.order=2",
        "ook-polar modulation.kind=ppm modulation.order=16",
        "ook-polar modulation.kind=pam modulation.order=4",
        "ook-polar modulation.kind=pam modulation.order=8",
        "ook-polar modulation.kind=codebook modulation.order=4 modulation.codebook=0,0,0,1,1,0,5,1",
        "ook-polar modulation.kind=codebook modulation.order=4 modulation.codebook=0,0,0,2,1,0,9,1",
        "ook-polar modulation.kind=codebook modulation.order=2 modulation.codebook=0,1,3,1 spaceTime.lasers=2",
        "ofdm-biased",
        "ofdm-clipped",
        "ofdm-aco",
        "eglc",
        "ppm-polar-mimo",
        "stecc-hamming",
    ];

    [Fact]
    [Trait("Category", "Slow")]
    public void NoSchemeAtAnyLevelRisesAboveItAndItIsNotMuchTooHigh()
    {
        Gen<double> levels = Gen.OneOf(Gen.Double[0.05, 1], Gen.Double[1, 4], Gen.Double[4, 100]);
        Gen<string> carriers = Gen.OneOfConst("0", "0", "10MHz");
        foreach (string scheme in Schemes)
        {
            Property.Holds(Gen.Select(Gen.Const(scheme), levels, carriers), 10, sample =>
            {
                string[] words = scheme.Split(' ');
                string level = FormattableString.Invariant($"frontEnd.driveLevel={sample.Item2}");
                var link = new LinkParts(
                    LinkProfile.Load(words[0]).With([.. words[1..], level, $"frontEnd.frequency={sample.Item3}"])
                );

                // Random data moves the mean of so few frames by about a hundredth of the drive.
                double scatter = 0.015 * Math.Min(1, sample.Item2);
                double sent = PeakSent(link);
                Assert.InRange(
                    new DriveLimits(link.Profile, link.Format).Peak(),
                    sent - scatter,
                    FrontEndKeys.IsOnSubcarrier(link.Profile) ? 1 : 1.15 * sent + scatter
                );
            });
        }
    }

    [Theory]
    [InlineData("ofdm-clipped", "46mA", 2)]
    [InlineData("ofdm-clipped", "48.2mA", 2)]
    [InlineData("ofdm-clipped", "49.5mA", 0)]
    [InlineData("ook-polar", "40mA", 0)]
    public void AnOverdrivenSignalArmsOnlyUnderALimitThatHoldsIt(string profile, string limit, int status)
    {
        string settings = Tool.Set(
            $"laser.driver=simulated laser.current=30mA laser.maxCurrent={limit} frontEnd.driveLevel=3 "
                + "frontEnd.modulationCurrent=10mA channel.snrDb=40 channel.fading=none"
        );
        Tool.Run($"run {profile} --arm --unpaced --frames 5 --seed 1 {settings}").Expect(status);
    }

    // The worse of DC and AC coupling, on the worst laser. On a subcarrier the drive is the envelope.
    private static double PeakSent(LinkParts link)
    {
        int samples = Frames * Version1Design.Of(link).Scheme.FrameSamples;
        var drive = new SampleBlock(link.Air.DriveLayout, samples);
        IAirTransmitter transmitter = link.CreateTransmitter(new TestPayloadSource(long.MaxValue), 0);
        transmitter.Read(drive, samples);
        return Enumerable
            .Range(0, drive.Layout.Planes)
            .Select(plane => drive.Plane(plane)[..samples].ToArray())
            .Max(values =>
                FrontEndKeys.IsOnSubcarrier(link.Profile)
                    ? values.Max(Math.Abs)
                    : values.Max() - Math.Min(0, values.Average())
            );
    }
}
