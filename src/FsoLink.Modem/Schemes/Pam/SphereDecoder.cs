using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using FsoLink.Coding;
using static FsoLink.Modem.Schemes.Pam.PamDetector;

namespace FsoLink.Modem.Schemes.Pam;

/// <summary>
/// Exact search of a PAM lattice. A tile's words are factorised and rounded side by side, which most often proves the
/// answer. The others, and all when LLRs are wanted, go one by one through a <see cref="TreeSearch"/>.
/// </summary>
internal sealed class SphereDecoder(int symbols, int bitsPerSymbol, bool isSoft, int searchLimit)
{
    // A lane with less loading than this is an erasure.
    private const float LeastLoading = 1e-20f;

    // Keeps a wild sample's target finite.
    private const float LargestTarget = 1e6f;

    private readonly TreeSearch _search = new(symbols, bitsPerSymbol, searchLimit);
    private readonly SortedFactors _sorted = new(symbols, bitsPerSymbol);
    private readonly Vector<float>[] _levels = new Vector<float>[symbols];

    public long SearchesBounded => _search.SearchesBounded;

    /// <summary>It overwrites b.</summary>
    public void Detect(Span<Vector<float>> matched, ReadOnlySpan<Vector<float>> gram, Span<Vector<float>> llrs)
    {
        _sorted.Update(gram);
        _sorted.Solve(matched);
        (Vector<float> distance, Vector<float> nextBest) = Round(matched);
        Vector<int> isLit =
            Vector.GreaterThan(_sorted.Loading, new Vector<float>(LeastLoading))
            & Vector.LessThan(distance, new Vector<float>(float.MaxValue));
        Vector<int> isOpen = isSoft ? isLit : isLit & Vector.LessThan(nextBest, distance);
        _search.Allow(Vector<float>.Count);
        for (int lane = 0; lane < Vector<float>.Count; lane++)
        {
            if (isOpen[lane] != 0)
            {
                var lattice = new Lattice(
                    Lane(_sorted.Factors, lane),
                    Lane(matched, lane),
                    Lane(_sorted.Stretches, lane),
                    _sorted.Loading[lane]
                );
                _search.Run(lattice, Lane(_levels, lane), distance[lane], isSoft ? Lane(llrs, lane) : []);
            }
        }

        _sorted.Restore(isSoft ? llrs : _levels);
        for (int symbol = 0; !isSoft && symbol < symbols; symbol++)
        {
            Qam.DemapByFolding(_levels[symbol], Vector<float>.One, llrs.Slice(symbol * bitsPerSymbol, bitsPerSymbol));
        }

        foreach (ref Vector<float> llr in llrs)
        {
            llr &= Vector.AsVectorSingle(isLit);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Span<float> Lane(Span<Vector<float>> vectors, int lane) =>
        MemoryMarshal.Cast<Vector<float>, float>(vectors)[lane..];

    // Babai's point and its distance, and the least distance at which any other branch leaves its path.
    private (Vector<float> Distance, Vector<float> NextBest) Round(ReadOnlySpan<Vector<float>> targets)
    {
        ReadOnlySpan<Vector<float>> factors = _sorted.Factors;
        ReadOnlySpan<Vector<float>> stretches = _sorted.Stretches;
        Vector<float> outermost = new((1 << bitsPerSymbol) - 1);
        Vector<float> loading = _sorted.Loading;
        Vector<float> two = new(2);
        Vector<float> distance = default;
        Vector<float> nextBest = new(float.MaxValue);
        for (int row = symbols - 1; row >= 0; row--)
        {
            Vector<float> target = targets[row];
            Vector<float> pivot = factors[Entry(row, row)];
            for (int later = row + 1; later < symbols; later++)
            {
                target -= factors[Entry(later, row)] * _levels[later];
            }

            Vector<float> centre = SoftMath.Limit(target * stretches[row], LargestTarget);
            Vector<float> level = Qam.Nearest(centre, bitsPerSymbol);
            _levels[row] = level;

            // The second nearest level lies on the side of the centre, unless the first is the outermost.
            Vector<float> step = two | (centre - level) & new Vector<float>(-0f);
            Vector<float> second = Vector.ConditionalSelect(
                Vector.GreaterThan(Vector.Abs(level + step), outermost),
                level - step,
                level + step
            );
            nextBest = Vector.MinNative(
                nextBest,
                distance
                    + pivot * (second - target) * (second - target)
                    + loading * (outermost * outermost - second * second)
            );
            distance += pivot * (level - target) * (level - target) + loading * (outermost * outermost - level * level);
        }

        return (distance, nextBest);
    }
}
