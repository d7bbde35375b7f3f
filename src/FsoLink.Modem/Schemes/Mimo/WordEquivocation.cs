using System.Numerics;
using FsoLink.Coding;
using FsoLink.Dsp;

namespace FsoLink.Modem.Schemes.Mimo;

/// <summary>What an observation leaves unknown of a slot code's word, by trying every word.</summary>
[Experimental("FsoLinkInternal")]
public static class WordEquivocation
{
    public const int MostBits = 12;

    /// <summary>The mean of -log2 P(word sent | observation), in bits.</summary>
    internal static double Mean(ISlotCode code, Tiles observation, Tiles sent)
    {
        Vector<float>[][] drives = [.. Enumerable.Range(0, 1 << code.Bits).Select(word => Drive(code, word))];
        double nats = 0;
        for (int tile = 0; tile < observation.Count; tile++)
        {
            Vector<float> truth = LogLikelihood(code, observation[tile], sent[tile]);
            Vector<float> all = new(SoftMath.Impossible);
            foreach (Vector<float>[] drive in drives)
            {
                all = SoftMath.Combine(all, LogLikelihood(code, observation[tile], drive) - truth, exact: true);
            }

            int words = Math.Min(Vector<float>.Count, observation.Words - tile * Vector<float>.Count);
            for (int lane = 0; lane < words; lane++)
            {
                nats += all[lane];
            }
        }

        return nats / Math.Log(2) / observation.Words;
    }

    private static Vector<float>[] Drive(ISlotCode code, int word)
    {
        Vector<float>[] signs =
        [
            .. Enumerable.Range(0, code.Bits).Select(bit => new Vector<float>(1 - 2 * (word >> bit & 1))),
        ];
        var drive = new Vector<float>[code.Slots * code.Lasers];
        code.Map(signs, drive);
        return drive;
    }

    private static Vector<float> LogLikelihood(
        ISlotCode code,
        ReadOnlySpan<Vector<float>> observation,
        ReadOnlySpan<Vector<float>> drive
    )
    {
        int lasers = code.Lasers;
        int slots = code.Slots;
        bool hasQuadrature = code.HasQuadrature;
        Vector<float> sum = default;
        for (int slot = 0; slot < slots; slot++)
        {
            ReadOnlySpan<Vector<float>> rows = observation[(slot * Observation.RowsPerSlot)..];
            Vector<float> first = drive[slot * lasers];
            Vector<float> second = lasers > 1 ? drive[slot * lasers + 1] : default;
            sum += first * (rows[Observation.Z1] - rows[Observation.G11] * first * 0.5f);
            sum += second * (rows[Observation.Z2] - rows[Observation.G22] * second * 0.5f);
            sum -= rows[Observation.G12] * first * second;
            if (hasQuadrature)
            {
                // Multiplying by i delays a cycle's four slots by one.
                int before = slot / 4 * 4 + (slot + 3) % 4;
                sum -= rows[Observation.G12Imaginary] * first * drive[before * lasers + 1];
            }
        }

        return sum;
    }
}
