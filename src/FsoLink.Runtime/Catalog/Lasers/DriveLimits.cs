using FsoLink.Dsp;
using FsoLink.Modem.Formats;
using FsoLink.Runtime.Catalog.Formats;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Catalog.FrontEnds.Simulated;
using FsoLink.Runtime.LinkLayer;

namespace FsoLink.Runtime.Catalog.Lasers;

/// <summary>
/// How far the drive can lift a laser's current above its bias. Through a bias tee that is the drive's peak less its
/// mean. The mean is never above zero, so the same figure covers DC coupling.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class DriveLimits(LinkProfile profile, IFormatDesign format)
{
    private const int MeasuredSamples = 1 << 18;

    // How far one frame's mean may stray from the long-run mean, as a share of what clipping changes a sample by.
    private const double MeanScatter = 0.05;

    /// <summary>The current that a full-scale drive adds. Null if nobody knows.</summary>
    internal double? ModulationAmps =>
        profile.Find(FrontEndKeys.ModulationCurrent) ?? (IsSimulated ? BenchDesign.SimulatedModulationAmps : null);

    /// <summary>
    /// How far the drive can rise above its mean, per unit of frontEnd.driveLevel. A modulator's never reaches the
    /// laser.
    /// </summary>
    internal double PeakPerDriveLevel =>
        (format.Light.Field, FrontEndKeys.IsOnSubcarrier(profile)) switch
        {
            (not null, _) => 0,
            (_, true) => 1,
            _ => 2 - 2 * format.Light.DimmestMeanIntensity / format.Light.PeakIntensity,
        };

    private bool IsSimulated => FrontEndPart.Of(profile).IsSimulated;

    /// <summary>
    /// The same at the profile's level, in DAC full scales. It is what counts against a laser's limit.
    /// </summary>
    public double Peak()
    {
        double level = profile.Get(FrontEndKeys.DriveLevel);
        double swing = PeakPerDriveLevel * Math.Min(1, level);

        // Neither a subcarrier, which has no mean, nor a modulator's drive can gain by being clipped.
        bool canGrow = level > 1 && !FrontEndKeys.IsOnSubcarrier(profile) && format.Light.Field is null;
        return canGrow ? Math.Min(2, swing + MeanFall(level)) : swing;
    }

    /// <summary>
    /// The highest drive level at which the current stays between zero and the limit, at this bias or the profile's.
    /// Where the modulation gain is unknown, nothing says that more than the user's own level is safe.
    /// </summary>
    /// <param name="limitAmps">The limit in force, which a driver may have lowered. Null with no driver.</param>
    /// <param name="biasAmps">Null for the profile's.</param>
    internal double MostLevel(double? limitAmps, double? biasAmps = null)
    {
        if (limitAmps is not { } limit || ModulationAmps is not (> 0 and var gain) || PeakPerDriveLevel <= 0)
        {
            return IsSimulated ? 1 : Math.Min(1, profile.Get(FrontEndKeys.DriveLevel));
        }

        double bias = biasAmps ?? profile.Find(LaserKeys.Current) ?? profile.Get(SimulatedKeys.LaserBias);
        double roomAmps = Math.Min((limit - bias) / PeakPerDriveLevel, bias);
        return Math.Floor(1000 * Math.Min(1, roomAmps / gain) + 1e-6) / 1000;
    }

    // Past full scale the peak stays at 1, but what lay between the rails is pushed out to them. Where most of it was
    // low, as in clipped OFDM, the mean falls and the peak stands higher above it. That depends on the whole waveform,
    // so it is measured on the transmitter's own.
    private double MeanFall(double level)
    {
        IAirTransmitter transmitter = format.Air.CreateTransmitter(
            new TestPayloadSource(long.MaxValue),
            extraTailSamples: 0
        );
        transmitter.Level = 1;
        int frameSamples = format.Air.Timing.LongestFrameSamples;
        var frame = new SampleBlock(format.Light.Drive, frameSamples);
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
