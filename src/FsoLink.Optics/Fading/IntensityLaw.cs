using System.Numerics.Tensors;
using MathNet.Numerics;

namespace FsoLink.Optics.Fading;

/// <summary>
/// A unit-mean distribution of intensity, held as the table that maps a standard normal value to the same quantile.
/// </summary>
internal sealed class IntensityLaw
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

    public static IntensityLaw LogNormal(double logIntensityVariance) =>
        new(
            z => Math.Exp(Math.Sqrt(logIntensityVariance) * z - logIntensityVariance / 2),
            Math.Exp(logIntensityVariance) - 1
        );

    public static IntensityLaw Exponential() => new(z => -Math.Log(SpecialFunctions.Erfc(z / Math.Sqrt(2)) / 2), 1);

    /// <summary>The law of measured gains whose mean is one.</summary>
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
    public static IntensityLaw RayleighPart() => new(z => z / Math.Sqrt(2), 1);

    /// <summary>
    /// The product of two unit-mean Gamma variables. Its logarithm's density is the convolution of theirs.
    /// </summary>
    public static IntensityLaw GammaGamma(double alpha, double beta)
    {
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
        return above == 0 ? 0
            : above == _quantiles.Length ? 1
            : SpecialFunctions.Erfc(
                (
                    Reach
                    - (above - (_quantiles[above] - intensity) / (_quantiles[above] - _quantiles[above - 1]))
                        / StepsPerSigma
                ) / Math.Sqrt(2)
            ) / 2;
    }

    /// <summary>Replaces standard normal values with intensities.</summary>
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
