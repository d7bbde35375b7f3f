using FsoLink.Dsp.Filters;
using FsoLink.Hardware.FrontEnds.Simulated;
using FsoLink.Modem;
using FsoLink.Optics;
using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Design;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog.FrontEnds.Simulated;

/// <summary>The simulated converters, lasers and photodiodes that a profile describes, around its air.</summary>
internal static class BenchDesign
{
    public const double SimulatedModulationAmps = 0.025;

    private const double MaxDelaySamples = 1 << 22;
    private const double MaxSkewSamples = 1024;

    public static FrontEndPart Part => new("simulated", SimulatedKeys.Uses);

    public static LaserModel Laser(LinkProfile profile)
    {
        double OrInfinite(Setting<double> setting) =>
            profile.Get(setting) is > 0 and var value ? value : double.PositiveInfinity;
        return new LaserModel(
            profile.Get(SimulatedKeys.LaserBias),
            profile.Find(FrontEndKeys.ModulationCurrent) ?? SimulatedModulationAmps,
            profile.Get(SimulatedKeys.LaserThreshold),
            OrInfinite(SimulatedKeys.LaserSaturation),
            Math.Pow(10, OrInfinite(SimulatedKeys.ExtinctionRatio) / 10),
            OrInfinite(SimulatedKeys.LaserBandwidth) / profile.Get(FrontEndKeys.SampleRate)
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
            || profile.Get(ChannelKeys.PathGains).Length > 0
            || profile.Get(FrontEndKeys.Kind) != "simulated"
            ? steady
            : steady.WithList(
                ChannelKeys.PathGains,
                [.. Enumerable.Range(0, 2 * scheme.Apertures).Select(path => path / 2 % 2 == path % 2 ? 2.0 : 0)]
            );
    }

    public static BenchModel Model(LinkProfile profile, ChannelDesign channel, IScheme scheme, int samplesPerFade)
    {
        double rate = profile.Get(FrontEndKeys.SampleRate);
        if (profile.Get(SimulatedKeys.Delay) * rate > MaxDelaySamples)
        {
            throw new SettingsException(
                $"{SimulatedKeys.Delay.Key} cannot be {profile.Format(SimulatedKeys.Delay)}. Allowed at this sample rate: "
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
            DacBits = profile.Get(SimulatedKeys.DacBits),
            Lasers = scheme.DriveLayout.Channels,
            PathGains = channel.PathGains(scheme.DriveLayout.Channels * scheme.Apertures),
            LaserSkewSamples = scheme.DriveLayout.Channels > 1 ? Skew(SimulatedKeys.LaserSkew) : 0,
            ApertureSkewSamples = scheme.Apertures > 1 ? Skew(SimulatedKeys.ApertureSkew) : 0,
            Laser = Laser(profile),
            Fading = channel.Fading(rate, samplesPerFade),
            Modulator = scheme.Field is { } field
                ? new MachZehnder(field.Bias, field.FieldPerUnitDrive, profile.Get(SimulatedKeys.ModulatorDepth))
                : null,
            PeakIntensity = scheme.PeakIntensity,
            Interpolator = SincInterpolator.For(scheme.HighestCyclesPerSample),
            BlockagePeriodSamples = (long)Math.Round(profile.Get(ChannelKeys.BlockagePeriod) * rate),
            BlockedSamples = (long)Math.Round(profile.Get(ChannelKeys.BlockageDuration) * rate),
            DelaySamples = profile.Get(SimulatedKeys.Delay) * rate,
            ClockOffsetPpm = profile.Get(SimulatedKeys.ClockOffset),
            NoiseVariance = scheme.SamplesPerDimension / channel.Snr,
            ShotNoiseFraction = profile.Get(SimulatedKeys.ShotNoiseFraction),
            CouplingCorner = profile.Get(SimulatedKeys.AcCoupling) / rate,
            ReceiveGain = profile.Find(SimulatedKeys.ReceiveScale),
            DcOffset = profile.Get(SimulatedKeys.DcOffset),
            AdcBits = profile.Get(SimulatedKeys.AdcBits),
        };
    }

    private static SubcarrierModel? Subcarrier(LinkProfile profile, double rate)
    {
        double frequency = profile.Get(FrontEndKeys.Frequency) / rate;
        double offset = frequency * profile.Get(SimulatedKeys.CarrierOffset) * 1e-6;
        return frequency == 0 ? null
            : Math.Abs(offset) < 0.5 ? new SubcarrierModel(frequency, offset, profile.Get(SimulatedKeys.DcSpike))
            : throw new SettingsException(
                $"{SimulatedKeys.CarrierOffset.Key} puts the signal outside the receiver's band at this "
                    + $"{FrontEndKeys.Frequency.Key}. Allowed: an offset under half the sample rate."
            );
    }
}
