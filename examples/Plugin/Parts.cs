using FsoLink.Optics.Fading;
using FsoLink.Runtime;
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

    private static readonly Setting<double> Gain = Setting.Number(
        "frontEnd.cableGain",
        "0.5",
        Unit.None,
        -1,
        1,
        "Negative inverts."
    );

    public PartCatalog AddTo(PartCatalog catalog) =>
        catalog
            .WithCode("repeat", profile => new RepetitionCode(profile.Get(Repeats)), Repeats)
            .WithScheme("manchester", _ => new Manchester())
            .WithEqualizer("nlms", (_, _) => new NlmsEqualizer())
            .WithFading("weibull", profile => Weibull(profile.Get(Shape)), Shape)
            .WithFrontEnd("cable", OpenCable, Gain);

    private static Cable OpenCable(DeviceRequest request) =>
        request.Drive == request.Received && request.Drive.Planes == 1
            ? new Cable(request.Profile.Get(Gain))
            : throw new SettingsException("The cable carries one real channel.");

    private static IntensityLaw Weibull(double shape) =>
        IntensityLaw.FromQuantiles(share => Math.Pow(-Math.Log(1 - share), 1 / shape));
}
