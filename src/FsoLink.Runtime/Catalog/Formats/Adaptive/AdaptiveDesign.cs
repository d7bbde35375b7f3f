using FsoLink.Modem.Formats;
using FsoLink.Modem.Formats.Adaptive;
using FsoLink.Runtime.Catalog.Cleaners;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.LinkLayer.TwoWay;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog.Formats.Adaptive;

/// <summary>
/// Version 2 frames. They name their own modulation and code, so two ends need share only the sample rate.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class AdaptiveDesign : IFormatDesign
{
    public const string Name = "adaptive";

    private const string OneWayModeName = "ook-0.50";
    private const double LeastDeadlineSeconds = 0.5;
    private const int DeadlineFrames = 24;

    private readonly LinkProfile _profile;

    private AdaptiveDesign(FormatContext context)
    {
        _profile = context.Profile;
        FixedMode = AdaptiveMode.All.FirstOrDefault(mode => mode.Name == _profile.Get(LinkKeys.Mode));
        Air = new AdaptiveFormat(OneWayMode);
    }

    internal static FormatPart Part =>
        new(
            Name,
            context => new AdaptiveDesign(context),
            [
                .. SettingUse.In(Work.Transmit, LinkKeys.Mode),
                .. SettingUse.In(Work.TwoWay, LinkKeys.Combining, LinkKeys.Timeout, LinkKeys.Deadline),
            ]
        );

    /// <summary>Null if a two-way link is to choose.</summary>
    public AdaptiveMode? FixedMode { get; }

    public string Description => FixedMode is null ? "version 2 frames" : $"version 2 frames in {FixedMode.Name}";

    public IEnumerable<string> Spreads => [];

    public IAirFormat Air { get; }

    public LightShape Light =>
        new(
            Air.DriveLayout,
            Air.Apertures,
            PeakIntensity: 2,
            SamplesPerDimension: AdaptiveFormat.SamplesPerSymbol,
            SamplesPerFade: AdaptiveFormat.SamplesPerSymbol,
            Air.HighestCyclesPerSample
        );

    public double SnrOverEbN0Db => OneWayMode.SnrOverEbN0Db;

    public double PayloadBitsPerSecond => OneWayMode.PayloadBitsPerSample * SampleRate;

    /// <summary>Of a two-way link, in the best air.</summary>
    public double MostBitsPerSecond => (FixedMode ?? AdaptiveMode.Fastest).PayloadBitsPerSample * SampleRate;

    public double FrameSeconds => Air.Timing.TypicalFrameSeconds(SampleRate);

    public int SpanFrames => 1;

    public string? StoredCode => null;

    internal long DeadlineSamples =>
        (long)(
            _profile.Find(LinkKeys.Deadline) * SampleRate
            ?? Math.Max(LeastDeadlineSeconds * SampleRate, DeadlineFrames * AdaptiveFormat.LongestFrameSamples)
        );

    private AdaptiveMode OneWayMode => FixedMode ?? AdaptiveMode.All.First(mode => mode.Name == OneWayModeName);

    private double SampleRate => _profile.Get(FrontEndKeys.SampleRate);

    /// <summary>
    /// Any profile can describe a two-way link's bench. Its own frames are set aside, unless they were asked for.
    /// </summary>
    public static LinkProfile Select(LinkProfile profile)
    {
        profile.Require(
            FrameKeys.Format,
            Part.IsSelectedBy(profile) || !profile.States(FrameKeys.Format),
            $"{Name}, for a two-way link"
        );
        return profile.With(FrameKeys.Format, Name);
    }

    public LinkProfile Pin(LinkProfile profile) => profile;

    internal IAirFormat AirAt(LinkSide side) => CleanerPart.Wrap(new AdaptiveFormat(OneWayMode, side), Light, _profile);

    internal EndSettings SettingsAt(LinkSide side) =>
        new(side)
        {
            FixedMode = FixedMode,
            Combines = _profile.Get(LinkKeys.Combining),
            TimeoutSamples = (long)(_profile.Get(LinkKeys.Timeout) * SampleRate),
        };
}
