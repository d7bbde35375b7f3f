using FsoLink.Modem;
using FsoLink.Modem.Schemes.Mimo;
using FsoLink.Optics;
using FsoLink.Optics.Fading;
using FsoLink.Runtime.Catalog.Channels.Photons;
using FsoLink.Runtime.Catalog.Schemes;
using FsoLink.Runtime.Catalog.Schemes.SpaceTime;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog.Channels;

/// <summary>The simulated air that a profile describes.</summary>
[Experimental("FsoLinkInternal")]
public sealed class ChannelDesign
{
    private readonly LinkProfile _profile;
    private readonly Lazy<FadingLaw> _law;
    private readonly PointingGeometry? _pointing;

    public ChannelDesign(LinkProfile profile)
    {
        _profile = profile;
        RytovVariance = RytovVarianceOf(profile);
        _pointing = IsTrace ? null : ResolvePointing();
        _law = new(() => PartCatalog.Selected<FadingPart>(profile).Design(profile));
        if (profile.Get(ChannelKeys.BlockageDuration) > profile.Get(ChannelKeys.BlockagePeriod))
        {
            throw new SettingsException(
                $"{ChannelKeys.BlockageDuration.Key} cannot be "
                    + $"{profile.Format(ChannelKeys.BlockageDuration)}. Allowed: "
                    + $"up to {ChannelKeys.BlockagePeriod.Key}, which is {profile.Format(ChannelKeys.BlockagePeriod)}."
            );
        }
    }

    /// <summary>The settings that shape the law of the fades, whatever their course in time.</summary>
    internal static Setting[] FadingStatistics =>
        [
            ChannelKeys.Fading,
            ChannelKeys.Trace,
            ChannelKeys.RytovVariance,
            ChannelKeys.Cn2,
            ChannelKeys.Distance,
            ChannelKeys.Wavelength,
            ChannelKeys.PathGains,
            ChannelKeys.PathCorrelation,
            ChannelKeys.PointingJitter,
            ChannelKeys.PointingBoresight,
            ChannelKeys.PointingBeamRadius,
            ChannelKeys.PointingApertureRadius,
        ];

    internal static SettingUse[] Uses
    {
        get
        {
            Condition isDrawn = Condition.IsNot(ChannelKeys.Fading, FadingLaws.Trace.Name);
            Condition wanders = Condition.IsSet(ChannelKeys.PointingJitter);
            Condition fades = Condition.IsNot(ChannelKeys.Fading, FadingLaws.None.Name).Or(wanders);
            Condition isCorrelated = Condition.Is(ChannelKeys.Memory, "correlated");
            return
            [
                .. SettingUse.In(
                    Work.Channel,
                    Condition.IsUnset(ChannelKeys.SnrFromBudget).And(PhotonChannel.IsAnalogue),
                    ChannelKeys.Snr
                ),
                .. SettingUse.In(Work.Channel | Work.BothEnds, ChannelKeys.SnrFromBudget),
                .. SettingUse.In(Work.Channel | Work.Budget, ChannelKeys.Fading),
                .. SettingUse.In(Work.Channel, fades, ChannelKeys.Memory, ChannelKeys.PathCorrelation),
                .. SettingUse.In(Work.Channel, isCorrelated.And(fades), ChannelKeys.CoherenceTime),
                .. SettingUse.In(Work.Channel, ChannelKeys.PathGains),
                .. SettingUse.In(Work.Channel, isDrawn, ChannelKeys.PointingJitter),
                .. SettingUse.In(
                    Work.Channel,
                    wanders.And(isDrawn),
                    ChannelKeys.PointingBoresight,
                    ChannelKeys.PointingBeamRadius,
                    ChannelKeys.PointingApertureRadius
                ),
            ];
        }
    }

    internal double RytovVariance { get; }

    /// <summary>Null in still air.</summary>
    public IntensityLaw? OpticalTurbulence =>
        IsRayleigh
            ? throw new SettingsException(
                $"{ChannelKeys.Fading.Key} rayleigh is a radio channel, so it works only in 'fsolink sweep' at "
                    + "symbol fidelity. Light fades by gamma-gamma."
            )
            : _law.Value.Intensity;

    public double Snr => Math.Pow(10, _profile.Get(ChannelKeys.Snr) / 10);

    /// <summary>Whether there are fades that last.</summary>
    public bool HasMemory => _profile.Get(ChannelKeys.Memory) == "correlated" && !IndependentFading().IsSteady;

    /// <summary>The fading in a few words, for the head of a result.</summary>
    public string Description => LawDescription + MemoryDescription;

    public string LawDescription => _law.Value.Description + (_pointing is null ? "" : ", pointing error");

    private string MemoryDescription =>
        (HasMemory, IsTrace, IndependentFading().IsSteady) switch
        {
            (true, false, _) => $", correlated over {_profile.Format(ChannelKeys.CoherenceTime)}",
            (false, _, false) => ", independent from symbol to symbol",
            _ => "",
        };

    // Measured air already holds its own pointing error.
    private bool IsTrace => FadingLaws.Trace.IsSelectedBy(_profile);

    private bool IsRayleigh => FadingLaws.Rayleigh.IsSelectedBy(_profile);

    internal static double RytovVarianceOf(LinkProfile profile)
    {
        double? cn2 = profile.Find(ChannelKeys.Cn2);
        double? distance = profile.Find(ChannelKeys.Distance);
        if (cn2 is null != distance is null)
        {
            throw new SettingsException(
                $"{ChannelKeys.Cn2.Key} and {ChannelKeys.Distance.Key} go together. "
                    + $"Set both, or set {ChannelKeys.RytovVariance.Key}."
            );
        }

        double variance = cn2 is null
            ? profile.Get(ChannelKeys.RytovVariance)
            : Turbulence.RytovVariance(cn2.Value, distance!.Value, profile.Get(ChannelKeys.Wavelength));
        double most = profile.Get(ChannelKeys.Fading) == "lognormal" ? 10 : 1000;
        return variance <= most
            ? variance
            : throw new SettingsException(
                $"{(cn2 is null ? ChannelKeys.RytovVariance : ChannelKeys.Cn2).Key} gives a Rytov variance of "
                    + $"{Unit.None.Format(variance)}. Allowed with {profile.Get(ChannelKeys.Fading)} fading: "
                    + $"up to {most}."
            );
    }

    internal static PointingGeometry Pointing(LinkProfile profile) =>
        new(
            profile.Get(ChannelKeys.PointingBeamRadius),
            profile.Get(ChannelKeys.PointingApertureRadius),
            profile.Get(ChannelKeys.PointingJitter),
            profile.Get(ChannelKeys.PointingBoresight)
        );

    /// <summary>
    /// How many neighbouring frames one fade can reach: its own length, both sides of its deepest point, and the frames
    /// that each is spread over. 1 if fades do not last.
    /// </summary>
    public double FramesPerFade(double frameSeconds, int spanFrames) =>
        HasMemory ? 2 * _profile.Get(ChannelKeys.CoherenceTime) / frameSeconds + spanFrames : 1;

    /// <summary>Refuses settings that do not fit the scheme's paths.</summary>
    internal void Check(ISymbolModel symbols)
    {
        bool isComplex = symbols is SlotSymbolModel { IsComplex: true };
        _profile.Require(
            ChannelKeys.Fading,
            isComplex == IsRayleigh,
            $"an optical law, unless {ModulationKeys.Kind.Key} is qam and {SpaceTimeKeys.Kind.Key} is stecc "
                + "or multiplexing"
        );
        _profile.Require(
            ChannelKeys.Fading,
            !IsRayleigh || (_pointing is null && _profile.Get(ChannelKeys.PathCorrelation) == 0),
            $"an optical law, if there is pointing error or {ChannelKeys.PathCorrelation.Key}"
        );
        PathGains(symbols.Paths / (isComplex ? 2 : 1));
    }

    /// <summary>
    /// A fresh fade every so many steps, whatever the profile's memory: what a code sees behind a long interleaver.
    /// </summary>
    public FadingModel IndependentFading(int heldSteps = 1) =>
        new(_law.Value.Intensity, _pointing, null, heldSteps)
        {
            PathCorrelation = _profile.Get(ChannelKeys.PathCorrelation),
        };

    public FadingModel Fading(double stepsPerSecond, int stepsPerSymbol) =>
        new(
            _law.Value.Intensity,
            _pointing,
            HasMemory ? new CoherenceFilter(_profile.Get(ChannelKeys.CoherenceTime) * stepsPerSecond) : null,
            stepsPerSymbol
        )
        {
            PathCorrelation = _profile.Get(ChannelKeys.PathCorrelation),
            Trace =
                HasMemory && _law.Value.Trace is { } trace
                    ? new FadeTrace(trace.Gains, stepsPerSecond / trace.SampleRate)
                    : null,
        };

    internal IFading IndependentFades(ISymbolModel symbols, ulong seed) =>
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

    /// <summary>The fades of a link that has one path, with that path's gain.</summary>
    public IFading OnePathFades(FadingModel model, ulong seed) =>
        new PathFades([(model.Create(seed), (float)PathGains(paths: 1)[0])]);

    internal double[] PathGains(int paths)
    {
        double[] gains = _profile.FindList(ChannelKeys.PathGains) ?? [.. Enumerable.Repeat(1.0, paths)];
        _profile.Require(
            ChannelKeys.PathGains,
            gains.Length == paths && gains.All(gain => gain is >= 0 and <= 100),
            $"{paths} gains from 0 to 100: each laser's at the first aperture, then at the next"
        );
        return gains;
    }

    // A fixed offset alone is a constant loss, which belongs to the SNR.
    private PointingGeometry? ResolvePointing()
    {
        if (_profile.Get(ChannelKeys.PointingJitter) == 0)
        {
            return null;
        }

        PointingGeometry pointing = Pointing(_profile);
        return pointing.LogMoment(1) > -14
            ? pointing
            : throw new SettingsException(
                $"With this {ChannelKeys.PointingJitter.Key} and {ChannelKeys.PointingBoresight.Key} the beam all but "
                    + "misses the aperture. Allowed: a mean pointing loss of up to 60 dB."
            );
    }
}
