using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace FsoLink.Coding.Polar;

/// <summary>A <see cref="PathList"/> with a path in each lane. The same paths survive, in the same places.</summary>
internal struct LanePaths(int capacity)
{
    /// <summary>Of the lanes from <see cref="Count"/> on, they mean nothing.</summary>
    public Vector256<float> Metrics;

    /// <summary>The path that each descends from, as numbered when the node began.</summary>
    public Vector256<int> Origins;

    /// <summary>Bit i: the node's i-th least reliable decision is reversed.</summary>
    public Vector256<int> Flips;

    public readonly int Capacity => capacity;

    public int Count { get; private set; } = 1;

    /// <summary>
    /// Offers each path a twin that has <paramref name="flips"/> toggled and costs <paramref name="costs"/> more, and
    /// keeps the best of them all. False if no twin survived.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Fork(Vector256<float> costs, int flips)
    {
        Vector256<float> twins = Metrics + costs;

        // An empty place is worse than any path, and a lane beyond the list is never the worst.
        Vector256<float> metrics = Vector256.ConditionalSelect(
            FirstLanes(Count),
            Metrics,
            FirstLanes(capacity) & Vector256.Create(float.PositiveInfinity)
                | ~FirstLanes(capacity) & Vector256.Create(float.NegativeInfinity)
        );
        Vector256<float> worst = Greatest(metrics);
        uint offered = Vector256.LessThan(twins, worst).ExtractMostSignificantBits() & ((1u << Count) - 1);
        if (offered == 0)
        {
            return false;
        }

        // The lane that each survivor comes from, which is negative for a twin.
        Vector256<int> sources = Vector256<int>.Indices;
        Count = Math.Min(capacity, Count + BitOperations.PopCount(offered));
        while (offered != 0)
        {
            Vector256<int> twin = Vector256.Create(BitOperations.TrailingZeroCount(offered) | int.MinValue);
            int worstLane = BitOperations.TrailingZeroCount(
                Vector256.Equals(metrics, worst).ExtractMostSignificantBits()
            );
            Vector256<int> place = Vector256.Equals(Vector256<int>.Indices, Vector256.Create(worstLane));
            metrics = Vector256.ConditionalSelect(place.AsSingle(), Avx2.PermuteVar8x32(twins, twin), metrics);
            sources = Vector256.ConditionalSelect(place, twin, sources);
            worst = Greatest(metrics);
            offered &= (offered - 1) & Vector256.LessThan(twins, worst).ExtractMostSignificantBits();
        }

        Metrics = metrics;
        Origins = Avx2.PermuteVar8x32(Origins, sources);
        Flips = Avx2.PermuteVar8x32(Flips, sources) ^ (sources >> 31 & Vector256.Create(flips));
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> FirstLanes(int count) =>
        Vector256.LessThan(Vector256<int>.Indices, Vector256.Create(count)).AsSingle();

    // In every lane.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Greatest(Vector256<float> values)
    {
        values = Avx.Max(values, Avx.Permute2x128(values, values, 1));
        values = Avx.Max(values, Avx.Permute(values, 0b01_00_11_10));
        return Avx.Max(values, Avx.Permute(values, 0b10_11_00_01));
    }
}
