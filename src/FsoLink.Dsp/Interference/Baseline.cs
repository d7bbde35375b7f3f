using System.Numerics;
using System.Numerics.Tensors;

namespace FsoLink.Dsp.Interference;

/// <summary>
/// Tells flicker from fading. Both move the mean light, but a fade scales the signal with it, and the receiver follows
/// that better than a canceller could.
/// </summary>
internal static class Baseline
{
    private const int Probes = 48;

    // A baseline whose RMS is less than this share of the signal's does no harm.
    private const double HarmfulShare = 0.5;

    // Under flicker the signal in the bright third is within this share of that in the dark one. Or else, as the
    // flicker's shot noise does, it grows by only this share of the difference in level, up to a limit.
    private const double SteadyShare = 0.08;
    private const double ShotNoiseShare = 0.05;
    private const double MostShare = 0.25;

    /// <param name="nodes">The baseline.</param>
    /// <param name="residual">The samples without it.</param>
    /// <param name="wasFlicker">The last window's answer, which holds while the baseline moves much at all.</param>
    public static bool IsFlicker(ReadOnlySpan<Complex> nodes, ReadOnlySpan<float> residual, bool wasFlicker)
    {
        Span<float> levels = stackalloc float[Probes];
        Span<float> spreads = stackalloc float[Probes];
        for (int probe = 0; probe < Probes; probe++)
        {
            int segment = probe * (nodes.Length - 1) / Probes;
            levels[probe] = (float)nodes[segment].Real;
            spreads[probe] = TensorPrimitives.StdDev(
                residual.Slice(segment * SplineMixer.SegmentSamples, SplineMixer.SegmentSamples)
            );
        }

        double movement = TensorPrimitives.StdDev<float>(levels);
        double signal = TensorPrimitives.Average<float>(spreads);
        if (wasFlicker || movement < HarmfulShare * signal)
        {
            return wasFlicker && movement > HarmfulShare * signal / 4;
        }

        for (int sorted = 0; sorted < Probes; sorted++)
        {
            int lowest = sorted + TensorPrimitives.IndexOfMin<float>(levels[sorted..]);
            (levels[sorted], levels[lowest]) = (levels[lowest], levels[sorted]);
            (spreads[sorted], spreads[lowest]) = (spreads[lowest], spreads[sorted]);
        }

        const int Third = Probes / 3;
        double change = Math.Abs(Ranks.Median(spreads[^Third..]) - Ranks.Median(spreads[..Third]));
        double rise = Ranks.Median(levels[^Third..]) - Ranks.Median(levels[..Third]);
        return change < Math.Clamp(ShotNoiseShare * rise, SteadyShare * signal, MostShare * signal);
    }

    /// <summary>Counts the baseline's swings through its mean. Zero if the window holds too few to tell.</summary>
    public static double CyclesPerSample(ReadOnlySpan<Complex> nodes, double rms)
    {
        int side = 0;
        int crossings = 0;
        int first = 0;
        int last = 0;
        for (int node = 0; node < nodes.Length; node++)
        {
            int now = Math.Abs(nodes[node].Real) > rms / 2 ? Math.Sign(nodes[node].Real) : side;
            if (now == -side && now != 0)
            {
                first = crossings == 0 ? node : first;
                last = crossings % 2 == 0 ? node : last;
                crossings++;
            }

            side = now;
        }

        return last > first ? (crossings - 1) / 2 / ((double)(last - first) * SplineMixer.SegmentSamples) : 0;
    }
}
