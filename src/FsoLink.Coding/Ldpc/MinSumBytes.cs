using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using FsoLink.Coding.Bytes;

namespace FsoLink.Coding.Ldpc;

/// <summary>Min-sum's factor, in 64ths.</summary>
internal readonly record struct MinSumScale(ushort Steps)
{
    /// <summary>
    /// The greatest magnitude that scales to no more than the largest message. A search for the least that starts here
    /// needs no clipping.
    /// </summary>
    public byte Ceiling { get; } =
        (byte)Math.Min(byte.MaxValue, (MinSumBytes.LargestMessage * 64 + 31) / Math.Max(1, (int)Steps));

    public static MinSumScale Nearest(float scale) => new((ushort)MathF.Round(scale * 64));
}

/// <summary>How the fast min-sum decoders hold beliefs in bytes.</summary>
internal static class MinSumBytes
{
    /// <summary>Steps per unit of LLR.</summary>
    public const float Resolution = 4;

    /// <summary>
    /// Two checks can overrule the channel, and a belief has room for the channel and two more before it saturates.
    /// </summary>
    public const int LargestChannel = 56;
    public const int LargestMessage = 36;

    public static void Quantize(ReadOnlySpan<float> llrs, Span<sbyte> beliefs) =>
        ByteLlrs.Quantize(llrs, Resolution, LargestChannel, beliefs);

    /// <summary>The beliefs are padded to whole words.</summary>
    public static void Decide(ReadOnlySpan<sbyte> beliefs, Span<ulong> bits)
    {
        ReadOnlySpan<Vector256<sbyte>> vectors = MemoryMarshal.Cast<sbyte, Vector256<sbyte>>(beliefs);
        for (int word = 0; word < bits.Length; word++)
        {
            bits[word] =
                vectors[2 * word].ExtractMostSignificantBits()
                | (ulong)vectors[2 * word + 1].ExtractMostSignificantBits() << 32;
        }
    }
}
