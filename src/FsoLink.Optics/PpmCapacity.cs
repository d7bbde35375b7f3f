using MathNet.Numerics;
using MathNet.Numerics.RootFinding;

namespace FsoLink.Optics;

/// <summary>The capacity of PPM on a steady Poisson channel, with soft decisions.</summary>
[Experimental("FsoLinkInternal")]
public static class PpmCapacity
{
    private const double Step = 0.25;

    // The integrand dies away as e^x on one side of its counts and as exp(-e^x) on the other.
    private const double LowReachNats = 30;
    private const double HighReachNats = 4;

    /// <summary>
    /// ln M + a (ns + nb) - E ln S, where a = ln(1 + ns / nb) and S sums e^(a c) over the slots' counts. E ln S is the
    /// integral of (e^-t - E e^-tS) / t, in which the slots are independent, so nothing is drawn at random.
    /// </summary>
    /// <param name="order">Slots in a symbol, without the guard slots.</param>
    /// <param name="signalPhotons">In a pulse.</param>
    /// <param name="backgroundPhotons">In a slot.</param>
    public static double BitsPerSymbol(int order, double signalPhotons, double backgroundPhotons)
    {
        if (signalPhotons == 0 || backgroundPhotons == 0)
        {
            return (1 - Math.Exp(-signalPhotons)) * Math.Log2(order);
        }

        double slope = Math.Log(1 + signalPhotons / backgroundPhotons);
        (int Count, double Chance)[] pulse = Counts(signalPhotons + backgroundPhotons);
        (int Count, double Chance)[] empty = Counts(backgroundPhotons);
        double meanLog = 0;
        for (double logT = HighReachNats; logT > -slope * pulse[^1].Count - LowReachNats; logT -= Step)
        {
            double transform = Transform(pulse, slope, logT) * Math.Pow(Transform(empty, slope, logT), order - 1);
            meanLog += Step * (Math.Exp(-Math.Exp(logT)) - transform);
        }

        double nats = Math.Log(order) + slope * (signalPhotons + backgroundPhotons) - meanLog;
        return Math.Clamp(nats / Math.Log(2), 0, Math.Log2(order));
    }

    /// <summary>The fewest signal photons in a pulse that can carry so many bits in a symbol.</summary>
    public static double LeastSignalPhotons(int order, double bitsPerSymbol, double backgroundPhotons) =>
        Brent.FindRoot(
            photons => BitsPerSymbol(order, photons, backgroundPhotons) - bitsPerSymbol,
            lowerBound: 0.01,
            upperBound: 10 + 6 * Math.Sqrt(backgroundPhotons),
            accuracy: 1e-6
        );

    // Those of a Poisson law that are not negligible.
    private static (int Count, double Chance)[] Counts(double mean)
    {
        double reach = 9 * Math.Sqrt(mean) + 12;
        int first = (int)Math.Max(0, mean - reach);
        double ChanceOf(int count) => Math.Exp(count * Math.Log(mean) - mean - SpecialFunctions.FactorialLn(count));
        (int Count, double Chance)[] counts =
        [
            .. Enumerable.Range(first, (int)(mean + reach) - first).Select(count => (count, ChanceOf(count))),
        ];
        double total = counts.Sum(each => each.Chance);
        return Array.ConvertAll(counts, each => (each.Count, each.Chance / total));
    }

    // E exp(-t e^(a c)) for one slot.
    private static double Transform((int Count, double Chance)[] counts, double slope, double logT)
    {
        double sum = 0;
        foreach ((int count, double chance) in counts)
        {
            double exponent = logT + slope * count;
            if (exponent > HighReachNats)
            {
                break;
            }

            sum += exponent < -LowReachNats ? chance : chance * Math.Exp(-Math.Exp(exponent));
        }

        return sum;
    }
}
