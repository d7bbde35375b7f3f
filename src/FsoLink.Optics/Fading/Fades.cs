namespace FsoLink.Optics.Fading;

/// <summary>Draws fades. The same seed gives the same gains, however many are asked for at a time.</summary>
public static class Fades
{
    /// <summary>A fresh fade at every step, as the papers have it.</summary>
    /// <param name="turbulence">Null for still air.</param>
    /// <param name="seed">Picks the realisation.</param>
    /// <param name="pointing">Null for a steady beam.</param>
    public static IFading Independent(IntensityLaw? turbulence, ulong seed, PointingGeometry? pointing = null) =>
        new FadingModel(turbulence, pointing, coherence: null, stepsPerIndependentFade: 1).Create(seed);

    /// <summary>Real air: the Gaussian process behind the fades has the correlation exp(-(t / tau)^(5/3)).</summary>
    /// <param name="turbulence">Null for still air.</param>
    /// <param name="coherenceSteps">Tau, in steps: the coherence time times the rate at which gains are taken.</param>
    /// <param name="seed">Picks the realisation.</param>
    /// <param name="pointing">Null for a steady beam.</param>
    public static IFading Correlated(
        IntensityLaw? turbulence,
        double coherenceSteps,
        ulong seed,
        PointingGeometry? pointing = null
    ) =>
        coherenceSteps is > 0 and < 1e15
            ? new FadingModel(
                turbulence,
                pointing,
                new CoherenceFilter(coherenceSteps),
                stepsPerIndependentFade: 1
            ).Create(seed)
            : throw new ArgumentOutOfRangeException(nameof(coherenceSteps), coherenceSteps, "It must be above zero.");
}
