using System.Runtime.InteropServices;

namespace FsoLink.Tests.Ber;

/// <summary>Captures made the plain way, with none of the product's code.</summary>
internal static class MadeSignal
{
    public const double OddRatio = 5.37;

    /// <summary>
    /// A shift register whose stages of these numbers are added and fed back, as ITU-T O.150 draws it.
    /// </summary>
    public static int[] Prbs(int count, params int[] stages)
    {
        uint register = 0x2545F491;
        var bits = new int[count];
        for (int i = 0; i < count; i++)
        {
            bits[i] = (int)(stages.Aggregate(0u, (sum, stage) => sum ^ register >> (stage - 1)) & 1);
            register = register << 1 | (uint)bits[i];
        }

        return bits;
    }

    public static int[] Prbs15(int count) => Prbs(count, 15, 14);

    /// <summary>Turns over so many bits, evenly through the last half.</summary>
    public static int[] WithErrors(int[] bits, int errors)
    {
        int[] changed = [.. bits];
        for (int i = 0; i < errors; i++)
        {
            changed[bits.Length / 2 + i * (bits.Length / 2 - 300) / errors] ^= 1;
        }

        return changed;
    }

    public static double[] Pam(int[] bits, int bitsPerSymbol = 1, bool isGray = true)
    {
        int levels = 1 << bitsPerSymbol;
        int[] words = [.. Enumerable.Range(0, levels).Select(level => isGray ? level ^ level >> 1 : level)];
        return
        [
            .. bits.Chunk(bitsPerSymbol)
                .Select(symbol => Array.IndexOf(words, symbol.Aggregate((word, bit) => 2 * word + bit)))
                .Select(level => 2.0 * level / (levels - 1) - 1),
        ];
    }

    /// <summary>Rectangular pulses, on a clock that is so many symbols ahead at each time.</summary>
    public static double[] Hold(
        double[] symbols,
        double samplesPerSymbol = OddRatio,
        Func<double, double>? wander = null
    ) =>
        [
            .. Enumerable
                .Range(0, (int)(symbols.Length * samplesPerSymbol))
                .Select(sample => sample / samplesPerSymbol)
                .Select(time => symbols[Math.Clamp((int)(time + (wander?.Invoke(time) ?? 0)), 0, symbols.Length - 1)]),
        ];

    /// <summary>A one-pole low-pass filter, with a time constant in samples.</summary>
    public static double[] Slow(double[] samples, double timeConstant)
    {
        double state = 0;
        double share = 1 - Math.Exp(-1 / timeConstant);
        return Array.ConvertAll(samples, sample => state += share * (sample - state));
    }

    /// <summary>Inverted, offset and with noise.</summary>
    public static float[] Receive(double[] samples, double sigma) =>
        [
            .. samples.Zip(Plain.Gaussians(new Random(3), samples.Length, sigma), (sample, noise) =>
                (float)(3 - sample + noise)
            ),
        ];

    public static string Save(this Scratch scratch, double[] samples, double sigma, string name = "capture.f32") =>
        scratch.Write(name, MemoryMarshal.AsBytes(Receive(samples, sigma).AsSpan()));
}
