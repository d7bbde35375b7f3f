using System.Numerics;

namespace FsoLink.Coding.Polar.Construction;

/// <summary>Constructions that need no simulation. Each returns all positions, least reliable first.</summary>
public static class ReliabilityOrder
{
    /// <summary>STPO's base below its switch point (Cao et al., section 5).</summary>
    public const double StpoLowSnrBeta = 1.1892;

    /// <summary>STPO's base above its switch point.</summary>
    public const double StpoHighSnrBeta = 1.1727;

    /// <summary>The sum of beta^j over the set bits j of the position (Cao et al., eq. 8).</summary>
    [Experimental("FsoLinkInternal")]
    public static double Weight(int position, double beta)
    {
        double weight = 0;
        for (double power = 1; position != 0; position >>= 1, power *= beta)
        {
            weight += (position & 1) * power;
        }

        return weight;
    }

    /// <summary>
    /// By the sum of beta^j over the set bits j of each position. A beta of 2^(1/4) is the usual one.
    /// </summary>
    public static int[] ByPolarizationWeight(int length, double beta)
    {
        RequireLength(length);
        return Rising(length, position => Weight(position, beta));
    }

    /// <summary>Arikan's recursion Z- = 2Z - Z^2, Z+ = Z^2, from the channel's ln Z.</summary>
    public static int[] ByBhattacharyya(int length, double logBhattacharyya)
    {
        // Tracked as ln((1 - Z) / Z), which keeps its precision at both ends, and on which the two steps mirror each
        // other.
        static double Square(double logit) =>
            logit > 0 ? 2 * logit + Math.Log(1 + 2 * Math.Exp(-logit)) : logit + Math.Log(2 + Math.Exp(logit));
        double start = Math.Log(Math.Max(1 - Math.Exp(logBhattacharyya), double.Epsilon)) - logBhattacharyya;
        return Polarize(length, start, logit => -Square(-logit), Square);
    }

    /// <summary>
    /// Density evolution of the mean LLR on a Gaussian channel whose SNR is 1 / sigma^2 for symbols of +-1.
    /// </summary>
    public static int[] ByGaussianApproximation(int length, double snr) =>
        Polarize(length, 2 * snr, CheckNodeMean, mean => 2 * mean);

    /// <summary>
    /// ln(1 - E[tanh(L / 2)]) for L ~ N(mean, 2 mean): a series near zero, Chung's fit, then the asymptote.
    /// </summary>
    internal static double LogPhi(double mean) =>
        mean switch
        {
            <= 0.2 => mean * (-0.5 + mean * (0.125 - mean * 0.125)),
            <= 0.7 => -0.002706 - 0.476711 * mean + 0.0512 * mean * mean,
            < 10 => 0.0218 - 0.4527 * Math.Pow(mean, 0.86),
            _ => -mean / 4
                + 0.5 * Math.Log(Math.PI / mean)
                + Math.Log(1 - Math.PI * Math.PI / (4 * mean) + 8.554 / (mean * mean)),
        };

    /// <summary>Sorts positions by a key; of two equal ones the lower counts as less reliable.</summary>
    [Experimental("FsoLinkInternal")]
    public static int[] Rising<TKey>(int length, Func<int, TKey> reliability) =>
        [.. Enumerable.Range(0, length).OrderBy(reliability)];

    private static void RequireLength(int length)
    {
        if (!BitOperations.IsPow2(length) || length > BlockCode.MostCodeBits)
        {
            throw new ArgumentOutOfRangeException(nameof(length), length, "A power of two up to 65536 is needed.");
        }
    }

    // phi(out) = 1 - (1 - phi(in))^2, solved by bisection.
    private static double CheckNodeMean(double mean)
    {
        if (mean < 1e-3)
        {
            return mean * mean / 2;
        }

        double logPhi = LogPhi(mean);
        double target = logPhi + Math.Log(2 - Math.Exp(logPhi));
        double low = 0;
        double high = mean;
        for (int step = 0; step < 48; step++)
        {
            double middle = (low + high) / 2;
            (low, high) = LogPhi(middle) > target ? (middle, high) : (low, middle);
        }

        return low;
    }

    private static int[] Polarize(int length, double channel, Func<double, double> worse, Func<double, double> better)
    {
        RequireLength(length);
        double[] reliability = [channel];
        for (int stage = 0; stage < BitOperations.Log2((uint)length); stage++)
        {
            reliability = [.. reliability.SelectMany(value => new[] { worse(value), better(value) })];
        }

        return Rising(length, position => reliability[position]);
    }
}
