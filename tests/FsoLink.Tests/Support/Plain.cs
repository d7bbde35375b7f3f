using FsoLink.Coding;
using MathNet.Numerics.Distributions;

namespace FsoLink.Tests.Support;

/// <summary>Slow, obvious helpers that share no code with the product's fast paths.</summary>
internal static class Plain
{
    /// <summary>Marks tests that CI repeats at other vector widths and with intrinsics off.</summary>
    public const string Category = "Category";
    public const string Kernel = "Kernel";

    public static double Q(double x) => Normal.CDF(0, 1, -x);

    public static float[] Gaussians(Random random, int count, double sigma = 1) =>
        [.. Enumerable.Range(0, count).Select(_ => (float)Normal.Sample(random, 0, sigma))];

    public static int[] Bits(Random random, int count) => [.. Enumerable.Range(0, count).Select(_ => random.Next(2))];

    public static byte[] Bytes(int count, int seed = 1)
    {
        var bytes = new byte[count];
        new Random(seed).NextBytes(bytes);
        return bytes;
    }

    public static ulong[] Pack(int[] bits)
    {
        var words = new ulong[PackedBits.Words(bits.Length)];
        for (int i = 0; i < bits.Length; i++)
        {
            words[i / 64] |= (ulong)bits[i] << (i % 64);
        }

        return words;
    }

    public static int[] Unpack(ulong[] words, int count) =>
        [.. Enumerable.Range(0, count).Select(i => (int)(words[i / 64] >> (i % 64) & 1))];

    public static void Near(double expected, double actual, double relative) =>
        Assert.InRange(actual, expected - Math.Abs(expected) * relative, expected + Math.Abs(expected) * relative);
}
