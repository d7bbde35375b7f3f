using FsoLink.Optics;
using FsoLink.Optics.Fading;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog.Channels;

/// <summary>The built-in laws of fading.</summary>
internal static class FadingLaws
{
    private const double LeastRytovVariance = 1e-6;

    public static FadingPart None { get; } = new("none", _ => FadingLaw.Steady, []);

    public static FadingPart GammaGamma { get; } =
        ByRytovVariance("gamma-gamma", variance =>
            IntensityLaw.GammaGamma(Turbulence.Alpha(variance), Turbulence.Beta(variance))
        );

    public static FadingPart LogNormal { get; } = ByRytovVariance("lognormal", IntensityLaw.LogNormal);

    public static FadingPart Exponential { get; } =
        new("exponential", _ => new(IntensityLaw.Exponential(), "exponential fading"), []);

    public static FadingPart Rayleigh { get; } =
        new("rayleigh", _ => new(IntensityLaw.RayleighPart(), "rayleigh fading"), []);

    public static FadingPart Trace { get; } =
        new("trace", FromTrace, SettingUse.In(Work.Channel | Work.Budget, ChannelKeys.Trace));

    private static FadingPart ByRytovVariance(string name, Func<double, IntensityLaw> create)
    {
        FadingLaw Design(LinkProfile profile)
        {
            double variance = ChannelDesign.RytovVarianceOf(profile);
            return variance < LeastRytovVariance
                ? FadingLaw.Steady
                : new(create(variance), $"{name} fading, Rytov variance {Unit.None.Format(variance)}");
        }

        return new(
            name,
            Design,
            [
                .. SettingUse.In(Work.Channel, Condition.IsUnset(ChannelKeys.Cn2), ChannelKeys.RytovVariance),
                .. SettingUse.In(Work.Channel, ChannelKeys.Cn2, ChannelKeys.Distance),
                .. SettingUse.In(Work.Channel, Condition.IsSet(ChannelKeys.Cn2), ChannelKeys.Wavelength),
            ]
        );
    }

    private static FadingLaw FromTrace(LinkProfile profile)
    {
        string path = profile.Get(ChannelKeys.Trace);
        TraceFile trace = TraceFile.Read(path);
        return new(IntensityLaw.Empirical(trace.Gains), $"fading as in {path}") { Trace = trace };
    }
}
