using FsoLink.Optics.Fading;

namespace FsoLink.Runtime.Catalog.Channels;

/// <summary>A value of channel.fading.</summary>
internal sealed record FadingPart(string Name, Func<LinkProfile, FadingLaw> Design, SettingUse[] Uses)
    : Part(ChannelKeys.Fading, Name, Uses);

/// <summary>How a profile's air fades.</summary>
/// <param name="Intensity">Null in still air.</param>
/// <param name="Description">In a few words.</param>
internal sealed record FadingLaw(IntensityLaw? Intensity, string Description)
{
    public static FadingLaw Steady { get; } = new(null, "no fading");

    /// <summary>Measured air, which is played in place of what would be drawn.</summary>
    public TraceFile? Trace { get; init; }
}
