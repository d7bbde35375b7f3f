using FsoLink.Modem.Cleaning;
using FsoLink.Modem.Formats;
using FsoLink.Runtime.Catalog.Formats;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog.Cleaners;

/// <summary>A value of receiver.cleaner: what the samples pass through before any format's receiver.</summary>
internal sealed record CleanerPart(string Name, bool Cancels) : Part(Key, Name, [])
{
    public static readonly Setting<string> Key = Setting.Selector(
        "receiver.cleaner",
        Setting.Auto,
        "Auto cancels lines, lamps and flicker, and blanks impulses. None leaves the samples as they are."
    );

    public static CleanerPart Auto => new(Setting.Auto, Cancels: true);

    public static CleanerPart None => new("none", Cancels: false);

    public static IAirFormat Wrap(IFormatDesign format, LinkProfile profile) => Wrap(format.Air, format.Light, profile);

    public static IAirFormat Wrap(IAirFormat air, LightShape light, LinkProfile profile) =>
        new CleanedFormat(
            air,
            profile.Get(FrontEndKeys.SampleRate),
            light.Field,
            PartCatalog.Selected<CleanerPart>(profile).Cancels
        );
}
