using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace FsoLink.Coding.Ldpc;

/// <summary>Where a vector of checks finds its bits' beliefs, and puts them back.</summary>
internal interface IEdges
{
    Vector<sbyte> Load(nint edge);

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

    public static void Quantize(ReadOnlySpan<float> llrs, Span<sbyte> beliefs)
    {
        ReadOnlySpan<Vector<float>> input = MemoryMarshal.Cast<float, Vector<float>>(llrs);
        Span<Vector<sbyte>> output = MemoryMarshal.Cast<sbyte, Vector<sbyte>>(beliefs[..llrs.Length]);
        for (int i = 0; i < output.Length; i++)
        {
            output[i] = Vector.Narrow(Vector.Narrow(Round(input[4 * i]), Round(input[4 * i + 1])), Vector.Narrow(Round(input[4 * i + 2]), Round(input[4 * i + 3])));
        }

        for (int i = output.Length * Vector<sbyte>.Count; i < llrs.Length; i++)
        {
            beliefs[i] = (sbyte)MathF.Round(float.ClampNative(llrs[i] * Resolution, -LargestChannel, LargestChannel));
        }
    }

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
        for (nint edge = 0; edge < degree; edge++)
        {
            // The old message's place holds the extrinsic belief until the new message is known.
            Vector<sbyte> extrinsic = messages[edge] = Vector.SubtractSaturate(edges.Load(edge), messages[edge]);
            Vector<byte> magnitude = Vector.AsVectorByte(Vector.Abs(extrinsic));
            signs ^= extrinsic;
            second = Vector.Min(second, Vector.Max(least, magnitude));
            least = Vector.Min(least, magnitude);
        }

        Vector<sbyte> forOthers = Normalise(least, scaleSteps), forWeakest = Normalise(second, scaleSteps);
        for (nint edge = 0; edge < degree; edge++)
        {
            Vector<sbyte> extrinsic = messages[edge];
            Vector<sbyte> magnitude = Vector.ConditionalSelect(Vector.Equals(Vector.Abs(extrinsic), Vector.AsVectorSByte(least)), forWeakest, forOthers);
            Vector<sbyte> message = messages[edge] = WithSign(magnitude, signs ^ extrinsic);
            edges.Store(edge, Vector.AddSaturate(extrinsic, message));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<sbyte> WithSign(Vector<sbyte> magnitudes, Vector<sbyte> signs) => Avx2.IsSupported && Vector<sbyte>.Count == Vector256<sbyte>.Count
        ? Avx2.Sign(magnitudes.AsVector256(), (signs | Vector<sbyte>.One).AsVector256()).AsVector()
        : Vector.ConditionalSelect(Vector.LessThan(signs, Vector<sbyte>.Zero), -magnitudes, magnitudes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<int> Round(Vector<float> llrs) =>
        Vector.ConvertToInt32Native(Vector.Round(Vector.ClampNative(llrs * Resolution, new Vector<float>(-LargestChannel), new Vector<float>(LargestChannel))));

    // There is no byte multiply, so the even and the odd bytes take turns in 16 bits.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<sbyte> Normalise(Vector<byte> magnitudes, ushort scaleSteps)
    {
        Vector<ushort> pairs = Vector.AsVectorUInt16(magnitudes), half = new(32), steps = new(scaleSteps);
        Vector<ushort> even = ((pairs & new Vector<ushort>(0xFF)) * steps + half) >> 6, odd = ((pairs >> 8) * steps + half) >> 6;
        return Vector.AsVectorSByte(Vector.Min(Vector.AsVectorByte(even | odd << 8), new Vector<byte>(LargestMessage)));
    }
}
