using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace FsoLink.Dsp.Interference;

/// <summary>
/// A few numbers, read in rising order. They are ranked by counting, since a sort's branches cost more.
/// </summary>
internal readonly struct FewRanked
{
    public const int MostValues = Lanes.Widest;

    private readonly Vector512<float> _values;

    // For each, how many are less.
    private readonly Vector512<int> _ranks;

    /// <param name="values">With room for a whole vector from <paramref name="first"/> on.</param>
    /// <param name="count">How many there are.</param>
    /// <param name="first">Where these few start. They are ranked among all the values.</param>
    public FewRanked(ReadOnlySpan<float> values, int count, int first = 0)
    {
        Vector512<float> few = Vector512.Create(values[first..]);
        Vector512<int> isSpare = Vector512.GreaterThanOrEqual(Vector512<int>.Indices, Vector512.Create(count - first));
        Vector512<int> ranks = isSpare & Vector512.Create(count);
        foreach (float value in values[..count])
        {
            // A true comparison is -1.
            ranks -= Vector512.LessThan(Vector512.Create(value), few).AsInt32();
        }

        _values = few;
        _ranks = ranks;
    }

    /// <summary>The greatest of these few that has no higher rank.</summary>
    public float this[int rank]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            Vector512<float> isWithin = Vector512.LessThanOrEqual(_ranks, Vector512.Create(rank)).AsSingle();
            return Lanes.Greatest(
                Vector512.ConditionalSelect(isWithin, _values, Vector512.Create(float.NegativeInfinity))
            );
        }
    }
}
