using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MathNet.Numerics;

namespace FsoLink.Optics.Fading;

/// <summary>
/// A unit-mean distribution of intensity, held as the table that maps a standard normal value to the same quantile.
/// </summary>
public sealed class IntensityLaw
{
    private const float Reach = 7;
    private const int StepsPerSigma = 128;
    private const int Steps = 2 * (int)Reach * StepsPerSigma;

    private readonly float[] _quantiles;

    private IntensityLaw(Func<double, double> intensityAtSigma, double scintillationIndex)
    {
        _quantiles =
        [
            .. Enumerable
                .Range(0, Steps + 2)
                .Select(step => (float)intensityAtSigma((double)step / StepsPerSigma - Reach)),
        ];
        ScintillationIndex = scintillationIndex;
    }

    /// <summary>Variance over squared mean.</summary>
    public double ScintillationIndex { get; }

    /// <summary>The law of weak turbulence.</summary>
    /// <param name="logIntensityVariance">The variance of ln I, above 0 and up to 10.</param>
    public static IntensityLaw LogNormal(double logIntensityVariance)
    {
        RequireWithin(logIntensityVariance, double.Epsilon, 10);
        double sigma = Math.Sqrt(logIntensityVariance);
        return new(z => Math.Exp(sigma * z - logIntensityVariance / 2), Math.Exp(logIntensityVariance) - 1);
    }

    /// <summary>A law of your own. It is scaled to a mean of one.</summary>
    /// <param name="quantile">
    /// The intensity below which lies this share of the time: the inverse of the distribution.
    /// </param>
    /// <exception cref="ArgumentException">It falls somewhere, or is negative, not finite or always zero.</exception>
    public static IntensityLaw FromQuantiles(Func<double, double> quantile)
    {
        ArgumentNullException.ThrowIfNull(quantile);
        double IntensityAt(double z) => quantile(SpecialFunctions.Erfc(-z / Math.Sqrt(2)) / 2);

        double previous = 0;
        double mean = 0;
        double meanSquare = 0;
        for (int step = 0; step < Steps + 2; step++)
        {
            double z = (double)step / StepsPerSigma - Reach;
            double intensity = IntensityAt(z);
            if (!(intensity >= previous && double.IsFinite(intensity)))
            {
                throw new ArgumentException(
                    "Quantiles must be finite, not negative, and never fall.",
                    nameof(quantile)
                );
            }

            double share = Math.Exp(-z * z / 2) / Math.Sqrt(2 * Math.PI) / StepsPerSigma;
            mean += share * intensity;
            meanSquare += share * intensity * intensity;
            previous = intensity;
        }

        return mean > 0
            ? new(z => IntensityAt(z) / mean, meanSquare / (mean * mean) - 1)
            : throw new ArgumentException("There must be light at some times.", nameof(quantile));
    }

    /// <summary>The law of saturated turbulence.</summary>
    public static IntensityLaw Exponential() => new(z => -Math.Log(SpecialFunctions.Erfc(z / Math.Sqrt(2)) / 2), 1);

    /// <summary>The law of measured gains whose mean is one.</summary>
    [Experimental("FsoLinkInternal")]
    public static IntensityLaw Empirical(float[] gains)
    {
        float[] sorted = [.. gains];
        Array.Sort(sorted);
        return new(
            z => sorted[(int)Math.Min(sorted.Length - 1, sorted.Length * SpecialFunctions.Erfc(-z / Math.Sqrt(2)) / 2)],
            gains.Average(gain => (gain - 1.0) * (gain - 1.0))
        );
    }

    /// <summary>
    /// Not an intensity: the real or the imaginary part of a radio path's gain, whose mean square is one.
    /// </summary>
    [Experimental("FsoLinkInternal")]
    public static IntensityLaw RayleighPart() => new(z => z / Math.Sqrt(2), 1);

    /// <summary>
    /// The product of two unit-mean Gamma variables. Its logarithm's density is the convolution of theirs.
    /// <see cref="Turbulence"/> gives the two shapes from a Rytov variance. Each may be from 0.1 to 1e7.
    /// </summary>
    public static IntensityLaw GammaGamma(double alpha, double beta)
    {
        RequireWithin(alpha, 0.1, 1e7);
        RequireWithin(beta, 0.1, 1e7);
        RequireWithin(alpha / beta, 1e-3, 1e3);

        double step = 0.01 / Math.Sqrt(Math.Max(alpha, beta));
        (double[] first, double firstStart) = LogGammaMasses(alpha, step);
        (double[] second, double secondStart) = LogGammaMasses(beta, step);
        var masses = new double[first.Length + second.Length - 1];
        for (int i = 0; i < first.Length; i++)
        {
            Span<double> window = masses.AsSpan(i, second.Length);
            TensorPrimitives.MultiplyAdd(second, first[i], window, window);
        }

        double[] sigmas = SigmasAtUpperEdges(masses);
        double LogIntensity(double z)
        {
            int found = Array.BinarySearch(sigmas, z);
            int above = Math.Clamp(found < 0 ? ~found : found, 1, sigmas.Length - 1);
            double edge = above - (sigmas[above] - z) / (sigmas[above] - sigmas[above - 1]);
            return firstStart + secondStart + (edge + 0.5) * step;
        }

        return new IntensityLaw(z => Math.Exp(LogIntensity(z)), Turbulence.ScintillationIndex(alpha, beta));
    }

    /// <summary>The distribution function. Tails under 1e-12 are taken as nothing.</summary>
    public double ShareBelow(double intensity)
    {
        int found = Array.BinarySearch(_quantiles, (float)intensity);
        int above = found < 0 ? ~found : found;
        if (above == 0 || above == _quantiles.Length)
        {
            return above == 0 ? 0 : 1;
        }

        double step = above - (_quantiles[above] - intensity) / (_quantiles[above] - _quantiles[above - 1]);
        return SpecialFunctions.Erfc((Reach - step / StepsPerSigma) / Math.Sqrt(2)) / 2;
    }

    /// <summary>Replaces standard normal values with intensities.</summary>
    [Experimental("FsoLinkInternal")]
    public void Map(Span<float> values)
    {
        ReadOnlySpan<float> quantiles = _quantiles;
        foreach (ref float value in values)
        {
            float position = float.ClampNative((value + Reach) * StepsPerSigma, 0, Steps);
            int below = float.ConvertToIntegerNative<int>(position);
            value = quantiles[below] + (position - below) * (quantiles[below + 1] - quantiles[below]);
        }
    }

    private static void RequireWithin(
        double value,
        double least,
        double most,
        [CallerArgumentExpression(nameof(value))] string name = ""
    )
    {
        if (!(value >= least && value <= most))
        {
            throw new ArgumentOutOfRangeException(
                name,
                value,
                FormattableString.Invariant($"Allowed: {least} to {most}.")
            );
        }
    }

    // The density of u = ln X is proportional to exp(shape (u - e^u)). The range leaves out less than 1e-14 on each
    // side.
    private static (double[] Masses, double Start) LogGammaMasses(double shape, double step)
    {
        double reach = 34 / shape + 8.5 / Math.Sqrt(shape);
        var masses = new double[(int)((reach + Math.Log(1 + reach)) / step) + 1];
        for (int i = 0; i < masses.Length; i++)
        {
            double u = i * step - reach;
            masses[i] = Math.Exp(shape * (u + 1 - Math.Exp(u)));
        }

        TensorPrimitives.Divide(masses, masses.Sum(), masses);
        return (masses, -reach);
    }

    // Each tail is summed from its own end, where 1 - p would lose it to rounding.
    private static double[] SigmasAtUpperEdges(double[] masses)
    {
        var sigmas = new double[masses.Length - 1];
        int middle = 0;
        for (double below = masses[0]; below < 0.5; below += masses[++middle])
        {
            sigmas[middle] = -Math.Sqrt(2) * SpecialFunctions.ErfcInv(2 * below);
        }

        double above = 0;
        for (int i = sigmas.Length - 1; i >= middle; i--)
        {
            above += masses[i + 1];
            sigmas[i] = Math.Sqrt(2) * SpecialFunctions.ErfcInv(2 * above);
        }

        return sigmas;
    }
}
