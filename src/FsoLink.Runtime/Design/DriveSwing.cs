using FsoLink.Dsp;
using FsoLink.Modem.Formats;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Catalog.Schemes;
using FsoLink.Runtime.LinkLayer;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Design;

/// <summary>
/// How far the drive can lift a laser's current above its bias, in DAC full scales. Through a bias tee that is the
/// drive's peak less its mean. The mean is never above zero, so the same figure covers DC coupling.
/// </summary>
internal static class DriveSwing
{
    private const int MeasuredSamples = 1 << 18;

    // How far one frame's mean may stray from the long-run mean, as a share of what clipping changes a sample by.
    private const double MeanScatter = 0.05;

    /// <summary>Up to a drive level of 1. The drive is -1 for no light and +1 for the peak intensity.</summary>
    public static double PerLevel(LinkDesign design) =>
        design.Scheme.Field is not null ? 0
        : design.IsOnSubcarrier ? 1
        : 2 - 2 * DimmestMeanIntensity(design) / design.Scheme.PeakIntensity;

    public static double Of(LinkDesign design)
    {
        double level = design.Profile.Get(FrontEndKeys.DriveLevel);
        double swing = PerLevel(design) * Math.Min(1, level);

        // Neither a subcarrier, which has no mean, nor a modulator's drive can gain by being clipped.
        bool canGrow = level > 1 && !design.IsOnSubcarrier && design.Scheme.Field is null;
        return canGrow ? Math.Min(2, swing + MeanFall(design, level)) : swing;
    }

    // The mean over all lasers is one. Only a user's codebook can leave one of them dimmer than the other.
    private static double DimmestMeanIntensity(LinkDesign design)
    {
        LinkProfile profile = design.Profile;
        if (profile.Get(ModulationKeys.Kind) != CodebookDesign.Kind)
        {
            return 1;
        }

        double[] light = profile.FindList(ModulationKeys.Codebook)!;
        int lasers = design.Scheme.DriveLayout.Channels;
        double MeanOf(int laser) => light.Chunk(lasers).Average(slot => slot[laser]);
        return Enumerable.Range(0, lasers).Min(MeanOf) / light.Average();
    }

    // Past full scale the peak stays at 1, but what lay between the rails is pushed out to them. Where most of it was
    // low, as in clipped OFDM, the mean falls and the peak stands higher above it. That depends on the whole waveform,
    // so it is measured on the transmitter's own.
    private static double MeanFall(LinkDesign design, double level)
    {
        IAirTransmitter transmitter = design.CreateTransmitter(
            new TestPayloadSource(long.MaxValue),
            extraTailSamples: 0
        );
        transmitter.Level = 1;
        int frameSamples = design.Scheme.FrameSamples;
        var frame = new SampleBlock(design.Scheme.DriveLayout, frameSamples);
        double worstFall = 0;
        for (int samples = 0; samples < MeasuredSamples; samples += frameSamples)
        {
            transmitter.Read(frame, frameSamples);
            for (int plane = 0; plane < frame.Layout.Planes; plane++)
            {
                worstFall = Math.Max(worstFall, MeanFall(frame.Plane(plane)[..frameSamples], level));
            }
        }

        return worstFall;
    }

    private static double MeanFall(ReadOnlySpan<float> drive, double level)
    {
        double fallSum = 0;
        double squareSum = 0;
        foreach (float sample in drive)
        {
            double fall = sample - Math.Clamp(level * sample, -1, 1);
            fallSum += fall;
            squareSum += fall * fall;
        }

        return fallSum / drive.Length + MeanScatter * Math.Sqrt(squareSum / drive.Length);
    }
}
