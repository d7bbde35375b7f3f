using System.Globalization;
using FsoLink.Experiments.Studies;
using FsoLink.Optics.Fading;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Channels;

namespace FsoLink.Experiments.Illustrations;

/// <summary>The density of the law that the simulator draws its fades from.</summary>
internal static class IntensityDensity
{
    private const double Step = 0.02;

    public static Finding Of(Experiment experiment, Curve curve)
    {
        IntensityLaw law = new ChannelDesign(curve.Profile).OpticalTurbulence
            ?? throw new SettingsException($"Curve '{curve.Name}' has no turbulence, and so no density.");
        (double, double)[] points =
        [
            .. Enumerable
                .Range(0, 150)
                .Select(bin =>
                    ((bin + 0.5) * Step, (law.ShareBelow((bin + 1) * Step) - law.ShareBelow(bin * Step)) / Step)
                ),
        ];
        return new Finding(
            [
                new Series(
                    new Panel(experiment.Title, "Intensity over its mean", "Probability density"),
                    curve.Name,
                    points
                ),
            ],
            ["Curve", "scintillation index", "share under a tenth"],
            [
                curve.Name,
                law.ScintillationIndex.ToString("0.000", CultureInfo.InvariantCulture),
                law.ShareBelow(0.1).ToString("0.00e0", CultureInfo.InvariantCulture),
            ]
        );
    }
}
