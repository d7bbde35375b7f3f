using FsoLink.Coding;
using FsoLink.Dsp.Equalization;
using FsoLink.Hardware;
using FsoLink.Modem;
using FsoLink.Optics.Fading;
using FsoLink.Runtime.Catalog.Checks;

namespace FsoLink.Runtime.Catalog;

/// <summary>
/// Checks a part of your own against its contract, with no link around it. Each check returns the faults that it found,
/// in sentences, and so nothing for a sound part. An exception from the part is one of them.
/// </summary>
public static class PartChecks
{
    /// <summary>Clean words must decode, in any order, in any batch and on any thread.</summary>
    public static IReadOnlyList<string> OfCode(BlockCode code) => Collect(() => CodeCheck.Faults(code));

    /// <summary>
    /// Light must be in range with a mean of one, clean words must be detected, and erasures say nothing.
    /// </summary>
    public static IReadOnlyList<string> OfScheme(IWordScheme scheme) => Collect(() => SchemeCheck.Faults(scheme));

    /// <summary>
    /// An equaliser of two levels must undo a mild echo at any gain, offset and polarity, however its input is cut up.
    /// </summary>
    public static IReadOnlyList<string> OfEqualizer(Func<IEqualizer> create) =>
        Collect(() => EqualizerCheck.Faults(create));

    /// <summary>Drawn fades must have a mean of one.</summary>
    public static IReadOnlyList<string> OfFading(IntensityLaw law) => Collect(() => FadingCheck.Faults(law));

    /// <summary>
    /// Opens the device as this profile would, sends it silence for a moment, and checks what it gives back. No laser
    /// driver is touched.
    /// </summary>
    public static IReadOnlyList<string> OfFrontEnd(Func<DeviceRequest, ISampleDevice> open, LinkProfile profile) =>
        Collect(() => DeviceCheck.Faults(open, profile));

    /// <summary>Builds one of a profile's plug-in parts by its settings, and checks it.</summary>
    [Experimental("FsoLinkInternal")]
    public static IReadOnlyList<string> Of(Part part, LinkProfile profile) =>
        Collect(() => part.Check!(profile.With(part.Selector, part.Name)));

    private static List<string> Collect(Func<IEnumerable<string>> check)
    {
        var faults = new List<string>();
        try
        {
            foreach (string fault in check())
            {
                faults.Add(fault);
            }
        }
        catch (Exception error)
        {
            Exception cause = error.GetBaseException();
            faults.Add(
                $"{cause.TargetSite?.DeclaringType?.Name}.{cause.TargetSite?.Name} threw "
                    + $"{cause.GetType().Name}: {cause.Message}"
            );
        }

        return faults;
    }
}
