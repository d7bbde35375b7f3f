using MathNet.Numerics.Distributions;

namespace FsoLink.Tests.Photons;

/// <summary>A photon-counting channel that shares no code with the product's.</summary>
internal static class PlainPhotons
{
    /// <summary>Each slot's log-likelihood, with the timing and both levels known.</summary>
    public static float[] SoftValues(Random random, byte[] symbols, int order, double signal, double background)
    {
        float[] counts =
        [
            .. Poisson.Samples(random, background).Take(symbols.Length * order).Select(count => (float)count),
        ];
        for (int symbol = 0; symbol < symbols.Length; symbol++)
        {
            counts[symbol * order + symbols[symbol]] += Poisson.Sample(random, signal);
        }

        return Array.ConvertAll(counts, count => count * (float)Math.Log(1 + signal / background));
    }

    /// <summary>Sorted arrival times in slots, with a little jitter, and background before and after.</summary>
    public static double[] Arrivals(Random random, byte[] symbols, int order, double signal, double background)
    {
        int symbolSlots = order * 5 / 4;
        double lead = (0.3 + random.NextDouble()) * 5000 * symbolSlots;
        double span = 2 * lead + (double)symbols.Length * symbolSlots;
        IEnumerable<double> pulses = symbols.SelectMany(
            (slot, symbol) =>
                Enumerable
                    .Range(0, Poisson.Sample(random, signal))
                    .Select(_ =>
                        lead
                        + (double)symbol * symbolSlots
                        + slot
                        + random.NextDouble()
                        + Normal.Sample(random, 0, 0.03)
                    )
        );
        IEnumerable<double> stray = Enumerable
            .Range(0, (int)(background * span))
            .Select(_ => span * random.NextDouble());
        double[] slots = [.. pulses, .. stray];
        Array.Sort(slots);
        return slots;
    }
}
