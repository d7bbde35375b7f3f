namespace FsoLink.Modem.Schemes.Ofdm;

/// <summary>
/// Levin and Campello's rate-adaptive loading: each bit goes where it costs least power, until the power is spent.
/// </summary>
internal static class BitLoading
{
    public const int MaxBits = 8;

    /// <summary>
    /// The SNR that a rectangular constellation needs over the gap. For square ones it is 2^bits - 1, and all then have
    /// the same distance between neighbours.
    /// </summary>
    public static double Energy(int bits) =>
        bits == 0 ? 0 : (Qam.AxisEnergy((bits + 1) / 2) + Qam.AxisEnergy(bits / 2)) * 1.5;

    /// <summary>The powers have a mean of one. What is left over is shared out as margin.</summary>
    public static (int[] Bits, double[] Powers) Load(double[] snrDb, double gapDb)
    {
        double[] costs = Array.ConvertAll(snrDb, snr => Math.Pow(10, (gapDb - snr) / 10));
        var bits = new int[costs.Length];
        var next = new PriorityQueue<int, (double, int)>(
            costs.Select((cost, index) => (index, (cost * Energy(1), index)))
        );
        double spent = 0;
        while (next.TryDequeue(out int index, out (double Power, int) step) && spent + step.Power <= costs.Length)
        {
            spent += step.Power;
            if (++bits[index] < MaxBits)
            {
                next.Enqueue(index, (costs[index] * (Energy(bits[index] + 1) - Energy(bits[index])), index));
            }
        }

        return (
            bits,
            [.. bits.Select((count, index) => count == 0 ? 0 : costs[index] * Energy(count) * costs.Length / spent)]
        );
    }
}
