using FsoLink.Dsp.Filters;
using FsoLink.Hardware.FrontEnds.Simulated;
using FsoLink.Modem;
using FsoLink.Optics;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Design;

/// <summary>The simulated converters, lasers and photodiodes that a profile describes, around its air.</summary>
internal static class BenchDesign
{
    public const double SimulatedModulationAmps = 0.025;

    private const double MaxDelaySamples = 1 << 22;
    private const double MaxSkewSamples = 1024;

    public static LaserModel Laser(LinkProfile profile)
    {
        double OrInfinite(Setting<double> setting) =>
            profile.Get(setting) is > 0 and var value ? value : double.PositiveInfinity;
        return new LaserModel(
            profile.Get(Keys.LaserBias),
            profile.Find(Keys.ModulationCurrent) ?? SimulatedModulationAmps,
            profile.Get(Keys.LaserThreshold),
            OrInfinite(Keys.LaserSaturation),
            Math.Pow(10, OrInfinite(Keys.ExtinctionRatio) / 10),
            OrInfinite(Keys.LaserBandwidth) / profile.Get(Keys.SampleRate)
        );
    }

    /// <summary>
    /// The same bench with no turbulence. Equal gains would not tell two lasers apart, so unless stated, each aperture
    /// then sees one.
    /// </summary>
    public static LinkProfile WithSteadyBeams(LinkProfile profile)
    {
        IScheme scheme = new LinkDesign(profile).Scheme;
        LinkProfile steady = profile.With("channel.fading=none", "channel.pointing.jitter=0");
        return
            scheme.DriveLayout.Channels == 1
            || scheme.Apertures == 1
            || profile.Get(Keys.PathGains).Length > 0
            || profile.Get(Keys.FrontEndKind) != "simulated"
            ? steady
            : steady.WithList(
                Keys.PathGains,
                [.. Enumerable.Range(0, 2 * scheme.Apertures).Select(path => path / 2 % 2 == path % 2 ? 2.0 : 0)]
            );
    }

    public static BenchModel Model(LinkProfile profile, ChannelDesign channel, IScheme scheme, int samplesPerFade)
    {
        double rate = profile.Get(Keys.SampleRate);
        if (profile.Get(Keys.Delay) * rate > MaxDelaySamples)
        {
            throw new SettingsException(
                $"{Keys.Delay.Key} cannot be {profile.Format(Keys.Delay)}. Allowed at this sample rate: "
                    + $"up to {Unit.Seconds.Format(MaxDelaySamples / rate)}."
            );
        }

        double Skew(Setting<double> setting)
        {
            profile.Require(
                setting,
                profile.Get(setting) * rate <= MaxSkewSamples,
                $"up to {Unit.Seconds.Format(MaxSkewSamples / rate)} at this sample rate"
            );
            return profile.Get(setting) * rate;
        }

        _ = channel.OpticalTurbulence;
        return new BenchModel
        {
            Subcarrier = Subcarrier(profile, rate),
            DacBits = profile.Get(Keys.DacBits),
            Lasers = scheme.DriveLayout.Channels,
            PathGains = channel.PathGains(scheme.DriveLayout.Channels * scheme.Apertures),
            LaserSkewSamples = Skew(Keys.LaserSkew),
            ApertureSkewSamples = Skew(Keys.ApertureSkew),
            Laser = Laser(profile),
            Fading = channel.Fading(rate, samplesPerFade),
            Modulator = scheme.Field is { } field
                ? new MachZehnder(field.Bias, field.FieldPerUnitDrive, profile.Get(Keys.ModulatorDepth))
                : null,
            PeakIntensity = scheme.PeakIntensity,
            Interpolator = SincInterpolator.For(scheme.HighestCyclesPerSample),
            BlockagePeriodSamples = (long)Math.Round(profile.Get(Keys.BlockagePeriod) * rate),
            BlockedSamples = (long)Math.Round(profile.Get(Keys.BlockageDuration) * rate),
            DelaySamples = profile.Get(Keys.Delay) * rate,
            ClockOffsetPpm = profile.Get(Keys.ClockOffset),
            NoiseVariance = scheme.SamplesPerDimension / channel.Snr,
            ShotNoiseFraction = profile.Get(Keys.ShotNoiseFraction),
            CouplingCorner = profile.Get(Keys.AcCoupling) / rate,
            ReceiveGain = profile.Find(Keys.ReceiveScale),
            DcOffset = profile.Get(Keys.DcOffset),
            AdcBits = profile.Get(Keys.AdcBits),
        };
    }

    private static SubcarrierModel? Subcarrier(LinkProfile profile, double rate)
    {
        double frequency = profile.Get(Keys.Frequency) / rate;
        double offset = frequency * profile.Get(Keys.CarrierOffset) * 1e-6;
        return frequency == 0 ? null
            : Math.Abs(offset) < 0.5 ? new SubcarrierModel(frequency, offset, profile.Get(Keys.DcSpike))
            : throw new SettingsException(
                $"{Keys.CarrierOffset.Key} puts the signal outside the receiver's band at this "
                    + $"{Keys.Frequency.Key}. Allowed: an offset under half the sample rate."
            );
    }
}
