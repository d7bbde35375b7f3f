using FsoLink.Optics.Fading;
using FsoLink.Runtime.Catalog;
using FsoLink.Runtime.Settings;

namespace Plugin;

/// <summary>One part of each kind. The tool finds this class by its interface.</summary>
public sealed class Parts : IPlugin
{
    private static readonly Setting<int> Repeats = Setting.Whole("code.repeats", "3", 1, 64, "Copies of each bit.");

    private static readonly Setting<double> Shape = Setting.Number(
        "channel.weibullShape",
        "4",
        Unit.None,
        0.5,
        100,
        "Lower is deeper fading."
    );

    public PartCatalog AddTo(PartCatalog catalog) =>
        catalog
            .WithCode("repeat", profile => new RepetitionCode(profile.Get(Repeats)), Repeats)
            .WithScheme("manchester", _ => new Manchester())
            .WithFading("weibull", profile => Weibull(profile.Get(Shape)), Shape);

    private static IntensityLaw Weibull(double shape) =>
        IntensityLaw.FromQuantiles(share => Math.Pow(-Math.Log(1 - share), 1 / shape));
}
