using FsoLink.Optics.Fading;

namespace FsoLink.Runtime.Catalog.Checks;

/// <summary>Holds a law of fading to its contract. Making one has already checked its quantiles.</summary>
internal static class FadingCheck
{
    private const int Draws = 1 << 20;
    private const double MeanTolerance = 0.05;

    public static IEnumerable<string> Faults(IntensityLaw law)
    {
        var gains = new float[Draws];
        Fades.Independent(law, seed: 1).Fill(gains);
        double mean = gains.Average();
        if (!(Math.Abs(mean - 1) <= MeanTolerance))
        {
            yield return FormattableString.Invariant($"A million fades have a mean of {mean:0.###}, not one. ")
                + "The law's tail is too heavy to simulate.";
        }
    }
}
