using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace FsoLink.Coding.Ldpc;

/// <summary>Where a vector of checks finds its bits' beliefs, and puts them back.</summary>
internal interface IEdges
{
    Vector<sbyte> Load(nint edge);

    /// <summary>Called for each edge once, in order.</summary>
    void Store(nint edge, Vector<sbyte> beliefs);
}

/// <summary>Layered normalised min-sum in saturating bytes, for as many independent checks as a vector has lanes.</summary>
internal static unsafe class MinSumKernel
{
    /// <summary>Steps per unit of LLR.</summary>
    public const float Resolution = 4;

    /// <summary>Two checks can overrule the channel, and a belief has room for the channel and two more before it saturates.</summary>
    public const int LargestChannel = 56, LargestMessage = 36;

    /// <summary>The scale in 64ths.</summary>
    public static ushort ScaleSteps(float scale) => (ushort)MathF.Round(scale * 64);

    public static void Quantize(ReadOnlySpan<float> llrs, Span<sbyte> beliefs) => ByteLlrs.Quantize(llrs, Resolution, LargestChannel, beliefs);

    /// <summary>The beliefs are padded to whole words.</summary>
    public static void Decide(ReadOnlySpan<sbyte> beliefs, Span<ulong> bits)
    {
        ReadOnlySpan<Vector256<sbyte>> vectors = MemoryMarshal.Cast<sbyte, Vector256<sbyte>>(beliefs);
        for (int word = 0; word < bits.Length; word++)
        {
            bits[word] = vectors[2 * word].ExtractMostSignificantBits() | (ulong)vectors[2 * word + 1].ExtractMostSignificantBits() << 32;
        }
    }

    /// <summary>Updates the checks' messages, one vector for each edge, and their bits' beliefs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Update<TEdges>(TEdges edges, nint degree, Vector<sbyte>* messages, ushort scaleSteps)
        where TEdges : struct, IEdges
    {
        Vector<byte> least = new(byte.MaxValue), second = least;
        Vector<sbyte> signs = default;
        nint edge = 0;

        // Two edges a turn, since the loop's own steps would otherwise be a quarter of the work.
        for (; edge + 1 < degree; edge += 2)
        {
            Vector<sbyte>* pair = messages + edge;
            Gather(edges.Load(edge), pair, ref signs, ref least, ref second);
            Gather(edges.Load(edge + 1), pair + 1, ref signs, ref least, ref second);
        }

        if (edge < degree)
        {
            Gather(edges.Load(edge), messages + edge, ref signs, ref least, ref second);
        }

        Vector<sbyte> forOthers = ByteLlrs.WithSign(Normalise(least, scaleSteps), signs), forWeakest = ByteLlrs.WithSign(Normalise(second, scaleSteps), signs);
        for (edge = 0; edge + 1 < degree; edge += 2, messages += 2)
        {
            edges.Store(edge, Answer(messages, least, forWeakest, forOthers));
            edges.Store(edge + 1, Answer(messages + 1, least, forWeakest, forOthers));
        }

        if (edge < degree)
        {
            edges.Store(edge, Answer(messages, least, forWeakest, forOthers));
        }
    }

    // The old message's place holds the extrinsic belief until the new message is known.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Gather(Vector<sbyte> belief, Vector<sbyte>* message, ref Vector<sbyte> signs, ref Vector<byte> least, ref Vector<byte> second)
    {
        Vector<sbyte> extrinsic = *message = Vector.SubtractSaturate(belief, *message);
        Vector<byte> magnitude = Vector.AsVectorByte(Vector.Abs(extrinsic));
        signs ^= extrinsic;
        second = Vector.Min(second, Vector.Max(least, magnitude));
        least = Vector.Min(least, magnitude);
    }

    // Leaves the new message, and returns the new belief. The two candidates have the sign of all edges, which this edge's own undoes.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<sbyte> Answer(Vector<sbyte>* message, Vector<byte> least, Vector<sbyte> forWeakest, Vector<sbyte> forOthers)
    {
        Vector<sbyte> extrinsic = *message;
        Vector<sbyte> answer = *message = ByteLlrs.WithSign(Vector.ConditionalSelect(Vector.Equals(Vector.Abs(extrinsic), Vector.AsVectorSByte(least)), forWeakest, forOthers), extrinsic);
        return Vector.AddSaturate(extrinsic, answer);
    }

    // There is no byte multiply, so the even and the odd bytes take turns in 16 bits.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<sbyte> Normalise(Vector<byte> magnitudes, ushort scaleSteps)
    {
        Vector<ushort> pairs = Vector.AsVectorUInt16(magnitudes), half = new(32), steps = new(scaleSteps);
        Vector<ushort> even = ((pairs & new Vector<ushort>(0xFF)) * steps + half) >> 6, odd = ((pairs >> 8) * steps + half) >> 6;
        return Vector.AsVectorSByte(Vector.Min(Vector.AsVectorByte(even | odd << 8), new Vector<byte>(LargestMessage)));
    }
}
