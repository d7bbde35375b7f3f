using FsoLink.Dsp;
using FsoLink.Hardware.Simulation;
using FsoLink.Modem;
using FsoLink.Optics;
using FsoLink.Optics.Fading;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Design;

/// <summary>The simulated air and bench that a profile describes.</summary>
internal sealed class ChannelDesign
{
    public const double SimulatedModulationAmps = 0.025;

    private const double MaxDelaySamples = 1 << 22;

    private readonly LinkProfile _profile;
    private readonly Lazy<IntensityLaw?> _turbulence;
    private readonly PointingGeometry? _pointing;

    public ChannelDesign(LinkProfile profile)
    {
        _profile = profile;
        RytovVariance = ResolveRytovVariance();
        _pointing = ResolvePointing();
        _turbulence = new(ResolveTurbulence);
        if (profile.Get(Keys.BlockageDuration) > profile.Get(Keys.BlockagePeriod))
        {
            throw new SettingsException(
                $"{Keys.BlockageDuration.Key} cannot be {profile.Format(Keys.BlockageDuration)}. Allowed: up to {Keys.BlockagePeriod.Key}, which is {profile.Format(Keys.BlockagePeriod)}.");
        }
    }

    public double RytovVariance { get; }

    public double Snr => Math.Pow(10, _profile.Get(Keys.Snr) / 10);

    /// <summary>Whether there are fades that last.</summary>
    public bool HasMemory => _profile.Get(Keys.Memory) == "correlated" && !IndependentFading().IsSteady;

    /// <summary>The fading in a few words, for the head of a result.</summary>
    public string Description =>
        LawDescription + (HasMemory ? $", correlated over {_profile.Format(Keys.CoherenceTime)}" : IndependentFading().IsSteady ? "" : ", independent from symbol to symbol");

    public string LawDescription => (_turbulence.Value is null ? "no fading"
        : _profile.Get(Keys.Fading) == "exponential" ? "exponential fading"
        : $"{_profile.Get(Keys.Fading)} fading, Rytov variance {Unit.None.Format(RytovVariance)}") + (_pointing is null ? "" : ", pointing error");

    /// <summary>A fresh fade at every step, whatever the profile's memory: what a code sees behind a long interleaver.</summary>
    public FadingModel IndependentFading() => new(_turbulence.Value, _pointing, null, 1);

    public FadingModel Fading(double stepsPerSecond, int stepsPerSymbol) =>
        new(_turbulence.Value, _pointing, HasMemory ? new CoherenceFilter(_profile.Get(Keys.CoherenceTime) * stepsPerSecond) : null, stepsPerSymbol);

    public BenchModel Bench(IScheme scheme, int samplesPerFade)
    {
        double rate = _profile.Get(Keys.SampleRate);
        if (_profile.Get(Keys.Delay) * rate > MaxDelaySamples)
        {
            throw new SettingsException($"{Keys.Delay.Key} cannot be {_profile.Format(Keys.Delay)}. Allowed at this sample rate: up to {Unit.Seconds.Format(MaxDelaySamples / rate)}.");
        }

        double OrInfinite(Setting<double> setting) => _profile.Get(setting) is > 0 and var value ? value : double.PositiveInfinity;
        return new BenchModel
        {
            Subcarrier = Subcarrier(rate),
            DacBits = _profile.Get(Keys.DacBits),
            Laser = new LaserModel(
                _profile.Get(Keys.LaserBias),
                _profile.Find(Keys.ModulationCurrent) ?? SimulatedModulationAmps,
                _profile.Get(Keys.LaserThreshold),
                OrInfinite(Keys.LaserSaturation),
                Math.Pow(10, OrInfinite(Keys.ExtinctionRatio) / 10),
                OrInfinite(Keys.LaserBandwidth) / rate),
            Fading = Fading(rate, samplesPerFade),
            Modulator = scheme.Field is { } field ? new MachZehnder(field.Bias, field.FieldPerUnitDrive, _profile.Get(Keys.ModulatorDepth)) : null,
            PeakIntensity = scheme.PeakIntensity,
            Interpolator = SincInterpolator.For(scheme.HighestCyclesPerSample),
            BlockagePeriodSamples = (long)Math.Round(_profile.Get(Keys.BlockagePeriod) * rate),
            BlockedSamples = (long)Math.Round(_profile.Get(Keys.BlockageDuration) * rate),
            DelaySamples = _profile.Get(Keys.Delay) * rate,
            ClockOffsetPpm = _profile.Get(Keys.ClockOffset),
            NoiseVariance = scheme.SamplesPerDimension / Snr,
            ShotNoiseFraction = _profile.Get(Keys.ShotNoiseFraction),
            CouplingCorner = _profile.Get(Keys.AcCoupling) / rate,
            ReceiveGain = _profile.Find(Keys.ReceiveScale),
            DcOffset = _profile.Get(Keys.DcOffset),
            AdcBits = _profile.Get(Keys.AdcBits),
        };
    }

    private SubcarrierModel? Subcarrier(double rate)
    {
        double frequency = _profile.Get(Keys.Frequency) / rate, offset = frequency * _profile.Get(Keys.CarrierOffset) * 1e-6;
        return frequency == 0 ? null : Math.Abs(offset) < 0.5 ? new SubcarrierModel(frequency, offset, _profile.Get(Keys.DcSpike)) : throw new SettingsException(
            $"{Keys.CarrierOffset.Key} puts the signal outside the receiver's band at this {Keys.Frequency.Key}. Allowed: an offset under half the sample rate.");
    }

    private double ResolveRytovVariance()
    {
        (double? cn2, double? distance) = (_profile.Find(Keys.Cn2), _profile.Find(Keys.Distance));
        if (cn2 is null != distance is null)
        {
            throw new SettingsException($"{Keys.Cn2.Key} and {Keys.Distance.Key} go together. Set both, or set {Keys.RytovVariance.Key}.");
        }

        double variance = cn2 is null ? _profile.Get(Keys.RytovVariance) : Turbulence.RytovVariance(cn2.Value, distance!.Value, _profile.Get(Keys.Wavelength));
        double most = _profile.Get(Keys.Fading) == "lognormal" ? 10 : 1000;
        return variance <= most ? variance : throw new SettingsException(
            $"{(cn2 is null ? Keys.RytovVariance : Keys.Cn2).Key} gives a Rytov variance of {Unit.None.Format(variance)}. Allowed with {_profile.Get(Keys.Fading)} fading: up to {most}.");
    }

    private IntensityLaw? ResolveTurbulence() => _profile.Get(Keys.Fading) switch
    {
        "exponential" => IntensityLaw.Exponential(),
        _ when RytovVariance < 1e-6 => null,
        "gamma-gamma" => IntensityLaw.GammaGamma(Turbulence.Alpha(RytovVariance), Turbulence.Beta(RytovVariance)),
        "lognormal" => IntensityLaw.LogNormal(RytovVariance),
        _ => null,
    };

    // A fixed offset alone is a constant loss, which belongs to the SNR.
    private PointingGeometry? ResolvePointing()
    {
        if (_profile.Get(Keys.PointingJitter) == 0)
        {
            return null;
        }

        var pointing = new PointingGeometry(
            _profile.Get(Keys.PointingBeamRadius), _profile.Get(Keys.PointingApertureRadius), _profile.Get(Keys.PointingJitter), _profile.Get(Keys.PointingBoresight));
        return pointing.LogMoment(1) > -14 ? pointing : throw new SettingsException(
            $"With this {Keys.PointingJitter.Key} and {Keys.PointingBoresight.Key} the beam all but misses the aperture. Allowed: a mean pointing loss of up to 60 dB.");
    }
}
