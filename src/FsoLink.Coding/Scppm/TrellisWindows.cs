using System.Numerics;
using System.Runtime.CompilerServices;

namespace FsoLink.Coding.Scppm;

/// <summary>
/// A trellis is cut into sixteen windows that are decoded side by side, one in each lane. Each starts from what its
/// neighbour ended with in the iteration before. Their number is fixed, so every CPU cuts at the same places.
/// </summary>
/// <remarks>
/// An array holds a few fields for each step of each window: by step, then by vector of windows, then by field. Bits
/// are passed as odds, P(1) / P(0), so the exact BCJR needs no logarithm.
/// </remarks>
internal static class TrellisWindows
{
    public const int Count = 16;

    /// <summary>Odds are held within this and its inverse, so that a product of them stays a normal float.</summary>
    public const float SurestOdds = 1000;

    /// <summary>Is added to each state's probability, for the same reason.</summary>
    public const float LeastProbability = 1e-9f;

    /// <summary>Vectors to a step.</summary>
    public static int Vectors => Count / Vector<float>.Count;

    public static int StepsFor(int length) => (length + Count - 1) / Count;

    /// <summary>Where the first field of a place in the trellis lies. The next is a vector further on.</summary>
    public static int IndexOf(int place, int steps, int fields)
    {
        (int window, int step) = Math.DivRem(place, steps);
        (int vector, int lane) = Math.DivRem(window, Vector<float>.Count);
        return (step * Vectors + vector) * fields * Vector<float>.Count + lane;
    }

    /// <summary>Gives each window the state in which the one before it ended, or with -1 the one after it.</summary>
    public static unsafe void HandOn(float* ends, float* starts, int states, int direction)
    {
        for (int window = Math.Max(0, direction); window < Count + Math.Min(0, direction); window++)
        {
            int from = IndexOf(window - direction, steps: 1, states);
            int to = IndexOf(window, steps: 1, states);
            for (int state = 0; state < states * Vector<float>.Count; state += Vector<float>.Count)
            {
                starts[to + state] = ends[from + state];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> Limit(Vector<float> odds) =>
        Vector.MinNative(Vector.MaxNative(odds, new Vector<float>(1 / SurestOdds)), new Vector<float>(SurestOdds));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> Fma(Vector<float> a, Vector<float> b, Vector<float> addend) =>
        Vector.MultiplyAddEstimate(a, b, addend);
}
