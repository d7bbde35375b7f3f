using FsoLink.Modem;
using FsoLink.Modem.Schemes.Mimo;
using FsoLink.Optics;
using FsoLink.Optics.Fading;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Design;

/// <summary>The simulated air that a profile describes.</summary>
internal sealed class ChannelDesign
{
    public const string Rayleigh = "rayleigh";

    private readonly LinkProfile _profile;
    private readonly Lazy<IntensityLaw?> _turbulence;
    private readonly Lazy<TraceFile> _trace;
    private readonly PointingGeometry? _pointing;

    public ChannelDesign(LinkProfile profile)
    {
        _profile = profile;
        RytovVariance = ResolveRytovVariance();
        _trace = new(() => TraceFile.Read(profile.Get(Keys.Trace)));
        _pointing = IsTrace ? null : ResolvePointing();
        _turbulence = new(ResolveTurbulence);
        if (profile.Get(Keys.BlockageDuration) > profile.Get(Keys.BlockagePeriod))
        {
            throw new SettingsException(
                $"{Keys.BlockageDuration.Key} cannot be {profile.Format(Keys.BlockageDuration)}. Allowed: "
                    + $"up to {Keys.BlockagePeriod.Key}, which is {profile.Format(Keys.BlockagePeriod)}."
            );
        }
    }

    public double RytovVariance { get; }

    /// <summary>Null in still air.</summary>
    public IntensityLaw? OpticalTurbulence =>
        IsRayleigh
            ? throw new SettingsException(
                $"{Keys.Fading.Key} {Rayleigh} is a radio channel, so it works only in 'fsolink sweep' at "
                    + "symbol fidelity. Light fades by gamma-gamma."
            )
            : _turbulence.Value;

    public double Snr => Math.Pow(10, _profile.Get(Keys.Snr) / 10);

    /// <summary>Whether there are fades that last.</summary>
    public bool HasMemory => _profile.Get(Keys.Memory) == "correlated" && !IndependentFading().IsSteady;

    /// <summary>The fading in a few words, for the head of a result.</summary>
    public string Description =>
        LawDescription
        + (
            HasMemory && IsTrace ? ""
            : HasMemory ? $", correlated over {_profile.Format(Keys.CoherenceTime)}"
            : IndependentFading().IsSteady ? ""
            : ", independent from symbol to symbol"
        );

    public string LawDescription =>
        (
            _turbulence.Value is null ? "no fading"
            : IsTrace ? $"fading as in {_profile.Get(Keys.Trace)}"
            : _profile.Get(Keys.Fading) is "exponential" or Rayleigh ? $"{_profile.Get(Keys.Fading)} fading"
            : $"{_profile.Get(Keys.Fading)} fading, Rytov variance {Unit.None.Format(RytovVariance)}"
        ) + (_pointing is null ? "" : ", pointing error");

    // Measured air already holds its own pointing error.
    private bool IsTrace => _profile.Get(Keys.Fading) == "trace";

    private bool IsRayleigh => _profile.Get(Keys.Fading) == Rayleigh;

    public static PointingGeometry Pointing(LinkProfile profile) =>
        new(
            profile.Get(Keys.PointingBeamRadius),
            profile.Get(Keys.PointingApertureRadius),
            profile.Get(Keys.PointingJitter),
            profile.Get(Keys.PointingBoresight)
        );

    /// <summary>Refuses settings that do not fit the scheme's paths.</summary>
    public void Check(ISymbolModel symbols)
    {
        bool isComplex = symbols is SlotSymbolModel { IsComplex: true };
        _profile.Require(
            Keys.Fading,
            isComplex == IsRayleigh,
            $"an optical law, unless {Keys.ModulationKind.Key} is qam and {Keys.SpaceTimeKind.Key} is stecc "
                + "or multiplexing"
        );
        _profile.Require(
            Keys.Fading,
            !IsRayleigh || (_pointing is null && _profile.Get(Keys.PathCorrelation) == 0),
            $"an optical law, if there is pointing error or {Keys.PathCorrelation.Key}"
        );
        PathGains(symbols.Paths / (isComplex ? 2 : 1));
    }

    /// <summary>
    /// A fresh fade at every step, whatever the profile's memory: what a code sees behind a long interleaver.
    /// </summary>
    public FadingModel IndependentFading() =>
        new(_turbulence.Value, _pointing, null, 1) { PathCorrelation = _profile.Get(Keys.PathCorrelation) };

    public FadingModel Fading(double stepsPerSecond, int stepsPerSymbol) =>
        new(
            _turbulence.Value,
            _pointing,
            HasMemory ? new CoherenceFilter(_profile.Get(Keys.CoherenceTime) * stepsPerSecond) : null,
            stepsPerSymbol
        )
        {
            PathCorrelation = _profile.Get(Keys.PathCorrelation),
            Trace =
                IsTrace && HasMemory
                    ? new FadeTrace(_trace.Value.Gains, stepsPerSecond / _trace.Value.SampleRate)
                    : null,
        };

    public IFading IndependentFades(ISymbolModel symbols, ulong seed) =>
        Fades(IndependentFading(), symbols, blockDelaySteps: null, seed);

    /// <summary>
    /// The rows that a symbol link takes. A second block meets the same air so many steps later, or if that is null,
    /// other air.
    /// </summary>
    public IFading Fades(FadingModel model, ISymbolModel symbols, long? blockDelaySteps, ulong seed)
    {
        double[] gains = PathGains(symbols.Paths / (IsRayleigh ? 2 : 1));
        return new PathFades([
            .. Enumerable
                .Range(0, symbols.Blocks * symbols.Paths)
                .Select(row =>
                {
                    bool isLate = row >= symbols.Paths;
                    int path = row % symbols.Paths;
                    IFading fading = model.Create(isLate && blockDelaySteps is null ? ~seed : seed, path);
                    var skipped = new float[isLate ? 4096 : 0];
                    for (long left = isLate ? blockDelaySteps ?? 0 : 0; left > 0; left -= skipped.Length)
                    {
                        fading.Fill(skipped.AsSpan(0, (int)Math.Min(left, skipped.Length)));
                    }

                    return (fading, (float)gains[path * gains.Length / symbols.Paths]);
                }),
        ]);
    }

    public double[] PathGains(int paths)
    {
        double[] gains = _profile.FindList(Keys.PathGains) ?? [.. Enumerable.Repeat(1.0, paths)];
        _profile.Require(
            Keys.PathGains,
            gains.Length == paths && gains.All(gain => gain is >= 0 and <= 100),
            $"{paths} gains from 0 to 100: each laser's at the first aperture, then at the next"
        );
        return gains;
    }

    private double ResolveRytovVariance()
    {
        double? cn2 = _profile.Find(Keys.Cn2);
        double? distance = _profile.Find(Keys.Distance);
        if (cn2 is null != distance is null)
        {
            throw new SettingsException(
                $"{Keys.Cn2.Key} and {Keys.Distance.Key} go together. Set both, or set {Keys.RytovVariance.Key}."
            );
        }

        double variance = cn2 is null
            ? _profile.Get(Keys.RytovVariance)
            : Turbulence.RytovVariance(cn2.Value, distance!.Value, _profile.Get(Keys.Wavelength));
        double most = _profile.Get(Keys.Fading) == "lognormal" ? 10 : 1000;
        return variance <= most
            ? variance
            : throw new SettingsException(
                $"{(cn2 is null ? Keys.RytovVariance : Keys.Cn2).Key} gives a Rytov variance of "
                    + $"{Unit.None.Format(variance)}. Allowed with {_profile.Get(Keys.Fading)} fading: "
                    + $"up to {most}."
            );
    }

    private IntensityLaw? ResolveTurbulence() =>
        _profile.Get(Keys.Fading) switch
        {
            "exponential" => IntensityLaw.Exponential(),
            "trace" => IntensityLaw.Empirical(_trace.Value.Gains),
            Rayleigh => IntensityLaw.RayleighPart(),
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

        PointingGeometry pointing = Pointing(_profile);
        return pointing.LogMoment(1) > -14
            ? pointing
            : throw new SettingsException(
                $"With this {Keys.PointingJitter.Key} and {Keys.PointingBoresight.Key} the beam all but "
                    + "misses the aperture. Allowed: a mean pointing loss of up to 60 dB."
            );
    }
}
