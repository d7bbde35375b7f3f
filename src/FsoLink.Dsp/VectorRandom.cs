using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace FsoLink.Dsp;

/// <summary>
/// Sixteen xoshiro128++ generators (Blackman and Vigna) side by side. The lane count is fixed, so a seed gives the same
/// stream at every vector width, however the draws are divided among calls.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class VectorRandom
{
    private const int LaneCount = Lanes.Widest;
    private const int PoolSize = 1024;

    private readonly uint[] _state = new uint[4 * LaneCount];
    private readonly uint[] _uniform = new uint[PoolSize];
    private readonly float[] _gaussian = new float[PoolSize];
    private int _gaussiansUsed = PoolSize;

    public VectorRandom(ulong seed)
    {
        for (int i = 0; i < _state.Length; i++)
        {
            _state[i] = (uint)(DeriveSeed(seed, (ulong)i) >> 32);
        }
    }

    /// <summary>A seed for an independent stream: SplitMix64's output function, applied twice.</summary>
    public static ulong DeriveSeed(ulong seed, ulong stream) => Mix(Mix(seed) + stream);

    /// <summary>Fills with independent standard normal values, whose tails reach 6.6 sigma.</summary>
    public void FillGaussian(Span<float> destination)
    {
        while (!destination.IsEmpty)
        {
            if (_gaussiansUsed == PoolSize)
            {
                RefillGaussians();
            }

            int count = Math.Min(destination.Length, PoolSize - _gaussiansUsed);
            _gaussian.AsSpan(_gaussiansUsed, count).CopyTo(destination);
            _gaussiansUsed += count;
            destination = destination[count..];
        }
    }

    private static ulong Mix(ulong value)
    {
        value += 0x9E3779B97F4A7C15;
        value = (value ^ (value >> 30)) * 0xBF58476D1CE4E5B9;
        value = (value ^ (value >> 27)) * 0x94D049BB133111EB;
        return value ^ (value >> 31);
    }

    private void FillUniform(Span<uint> destination)
    {
        Span<Vector<uint>> state = MemoryMarshal.Cast<uint, Vector<uint>>(_state.AsSpan());
        Span<Vector<uint>> output = MemoryMarshal.Cast<uint, Vector<uint>>(destination);
        int groups = LaneCount / Vector<uint>.Count;
        for (int group = 0; group < groups; group++)
        {
            Vector<uint> s0 = state[group];
            Vector<uint> s1 = state[groups + group];
            Vector<uint> s2 = state[2 * groups + group];
            Vector<uint> s3 = state[3 * groups + group];
            for (int i = group; i < output.Length; i += groups)
            {
                Vector<uint> sum = s0 + s3;
                output[i] = ((sum << 7) | (sum >>> 25)) + s0;
                Vector<uint> shifted = s1 << 9;
                s2 ^= s0;
                s3 ^= s1;
                s1 ^= s2;
                s0 ^= s3;
                s2 ^= shifted;
                s3 = (s3 << 11) | (s3 >>> 21);
            }

            state[group] = s0;
            state[groups + group] = s1;
            state[2 * groups + group] = s2;
            state[3 * groups + group] = s3;
        }
    }

    // Box-Muller. The angle is drawn over half a turn, where short polynomials do, and a spare bit picks the half.
    private void RefillGaussians()
    {
        FillUniform(_uniform);
        ReadOnlySpan<Vector<int>> bits = MemoryMarshal.Cast<uint, Vector<int>>(_uniform);
        Span<Vector<float>> output = Lanes.Of(_gaussian);
        int half = output.Length / 2;
        for (int i = 0; i < half; i++)
        {
            Vector<float> uniform =
                (Vector.ConvertToSingle(bits[i] >>> 1) + new Vector<float>(0.5f)) * (1f / 2147483648f);
            Vector<float> radius = Vector.SquareRoot(Vector.Abs(Log(uniform) * 2f));
            radius ^= Vector.AsVectorSingle(bits[i] << 31);
            Vector<float> angle = Vector.ConvertToSingle(bits[half + i]) * (MathF.PI / 4294967296f);
            (Vector<float> cosine, Vector<float> sine) = Phasor.OfSmallAngle(angle);
            output[i] = radius * cosine;
            output[half + i] = radius * sine;
        }

        _gaussiansUsed = 0;
    }

    // ln x = e ln 2 + 2 atanh((m - 1) / (m + 1)), with the mantissa m within a factor sqrt 2 of 1. For positive normal
    // x only.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Log(Vector<float> x)
    {
        const int BitsOfSqrtHalf = 0x3F3504F3;
        Vector<int> exponent = (Vector.AsVectorInt32(x) - new Vector<int>(BitsOfSqrtHalf)) >> 23;
        Vector<float> mantissa = Vector.AsVectorSingle(Vector.AsVectorInt32(x) - (exponent << 23));
        Vector<float> ratio = (mantissa - Vector<float>.One) / (mantissa + Vector<float>.One);
        return Vector.ConvertToSingle(exponent) * 0.69314718f
            + ratio * Phasor.Horner(ratio * ratio, 2f, 2f / 3, 2f / 5, 2f / 7, 2f / 9);
    }
}
