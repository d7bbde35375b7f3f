using FsoLink.Dsp.Filters;
using FsoLink.Hardware.FrontEnds.Simulated;
using FsoLink.Optics;
using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Catalog.Channels.Photons;
using FsoLink.Runtime.Catalog.Formats;
using FsoLink.Runtime.Catalog.FrontEnds.Soapy;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog.FrontEnds.Simulated;

/// <summary>The simulated converters, lasers and photodiodes that a profile describes, around its air.</summary>
[Experimental("FsoLinkInternal")]
public static class BenchDesign
{
    internal const double SimulatedModulationAmps = 0.025;

    private const double MaxDelaySamples = 1 << 22;
    private const double MaxSkewSamples = 1024;

    internal static FrontEndPart Part => new("simulated", Prepare, SimulatedKeys.Uses) { IsSimulated = true };

    internal static LaserModel Laser(LinkProfile profile)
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
        LightShape light = new LinkParts(profile).Format.Light;
        LinkProfile steady = profile.With("channel.fading=none", "channel.pointing.jitter=0");
        bool hasEqualPaths = light is { Lasers: > 1, Apertures: > 1 } && profile.Get(ChannelKeys.PathGains).Length == 0;
        if (!hasEqualPaths || !Part.IsSelectedBy(profile))
        {
            return steady;
        }

        double Gain(int path) => path / 2 % 2 == path % 2 ? 2 : 0;
        return steady.WithList(ChannelKeys.PathGains, [.. Enumerable.Range(0, 2 * light.Apertures).Select(Gain)]);
    }

    public static BenchModel Model(LinkParts link) => Model(link.Profile, link.Channel, link.Format.Light);

    internal static BenchModel Model(LinkProfile profile, ChannelDesign channel, LightShape light)
    {
        double rate = profile.Get(FrontEndKeys.SampleRate);
        if (profile.Get(SimulatedKeys.Delay) * rate > MaxDelaySamples)
        {
            throw new SettingsException(
                $"{SimulatedKeys.Delay.Key} cannot be {profile.Format(SimulatedKeys.Delay)}. "
                    + "Allowed at this sample rate: "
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

        double echoGain = profile.Get(SimulatedKeys.EchoGain);
        PhotonCounterModel? counter = PhotonChannel.Counter(profile, light.SamplesPerDimension, light.PeakIntensity);
        _ = channel.OpticalTurbulence;
        return new BenchModel
        {
            Subcarrier = Subcarrier(profile, rate),
            DacBits = profile.Get(SimulatedKeys.DacBits),
            Lasers = light.Lasers,
            PathGains = channel.PathGains(light.Lasers * light.Apertures),
            LaserSkewSamples = light.Lasers > 1 ? Skew(SimulatedKeys.LaserSkew) : 0,
            ApertureSkewSamples = light.Apertures > 1 ? Skew(SimulatedKeys.ApertureSkew) : 0,
            Laser = Laser(profile),
            Response = new ResponseModel(
                RoomDesign.FractionOfRate(
                    profile,
                    SimulatedKeys.TwoPoleCorner,
                    profile.Get(SimulatedKeys.TwoPoleCorner)
                ),
                profile.Get(SimulatedKeys.TwoPoleQ),
                echoGain == 0 ? 1 : (int)Math.Max(1, Math.Round(Skew(SimulatedKeys.EchoDelay))),
                echoGain
            ),
            Room = RoomDesign.Model(profile),
            Fading = channel.Fading(rate, light.SamplesPerFade),
            Modulator = light.Field is { } field
                ? new MachZehnder(field.Bias, field.FieldPerUnitDrive, profile.Get(SimulatedKeys.ModulatorDepth))
                : null,
            PeakIntensity = light.PeakIntensity,
            Interpolator = counter is null
                ? SincInterpolator.For(light.HighestCyclesPerSample)
                : SincInterpolator.Linear,
            BlockagePeriodSamples = (long)Math.Round(profile.Get(ChannelKeys.BlockagePeriod) * rate),
            BlockedSamples = (long)Math.Round(profile.Get(ChannelKeys.BlockageDuration) * rate),
            DelaySamples = profile.Get(SimulatedKeys.Delay) * rate,
            ClockOffsetPpm = profile.Get(SimulatedKeys.ClockOffset),
            NoiseVariance = counter is null ? light.SamplesPerDimension / channel.Snr : 0,
            Counter = counter,
            ShotNoiseFraction = profile.Get(SimulatedKeys.ShotNoiseFraction),
            CouplingCorner = profile.Get(SimulatedKeys.AcCoupling) / rate,
            ReceiveGain = profile.Find(SimulatedKeys.ReceiveScale),
            DcOffset = profile.Get(SimulatedKeys.DcOffset),
            AdcBits = profile.Get(SimulatedKeys.AdcBits),
        };
    }

    /// <summary>How long to go on sending, so that the last payload frame gets through the bench's delay.</summary>
    internal static long TailSamples(BenchModel model) =>
        (long)(model.DelaySamples + ClockResampler.Latency + 2 * (model.Counter?.LatencySamples ?? 0));

    private static FrontEndPlan Prepare(FrontEndRequest request)
    {
        if (request.Role != LinkRole.Both)
        {
            throw new SettingsException(
                "--role needs an SDR, since the simulated bench holds both ends. "
                    + $"Set {FrontEndKeys.Preset.Key} or {SoapyKeys.Args.Key}. "
                    + "To rehearse with none, set frontEnd.tx or frontEnd.rx, and put 'fsolink air' between them."
            );
        }

        BenchModel model = Model(request.Profile, request.Channel, request.Light);
        var bench = new SimulatedBench(model, request.BlockSamples, request.Seed) { BiasAmps = request.BiasAmps };
        return new FrontEndPlan(_ => new SimulatedFrontEnd(bench, request.Unpaced ? null : request.SampleRate))
        {
            Lasers = request.Light.Lasers,
            MostDelaySamples = model.DelaySamples,
            TailSamples = TailSamples(model),
        };
    }

    private static SubcarrierModel? Subcarrier(LinkProfile profile, double rate)
    {
        double frequency = profile.Get(FrontEndKeys.Frequency) / rate;
        double offset = frequency * profile.Get(SimulatedKeys.CarrierOffset) * 1e-6;
        if (frequency == 0)
        {
            return null;
        }

        return Math.Abs(offset) < 0.5
            ? new SubcarrierModel(frequency, offset, profile.Get(SimulatedKeys.DcSpike))
            : throw new SettingsException(
                $"{SimulatedKeys.CarrierOffset.Key} puts the signal outside the receiver's band at this "
                    + $"{FrontEndKeys.Frequency.Key}. Allowed: an offset under half the sample rate."
            );
    }
}
