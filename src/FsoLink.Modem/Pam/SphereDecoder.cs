using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using FsoLink.Coding;
using static FsoLink.Modem.Pam.PamDetector;

namespace FsoLink.Modem.Pam;

/// <summary>
/// Exact search of a PAM lattice. A tile's words are factorised and rounded side by side, which most often proves the answer.
/// The others, and all when LLRs are wanted, go one by one through a <see cref="TreeSearch"/>.
/// </summary>
internal sealed class SphereDecoder(int symbols, int bitsPerSymbol, bool isSoft, int searchLimit)
{
    // Keeps a singular A positive definite in single precision. The search gives back what this adds, so it stays exact.
    private const float LoadingOverDiagonal = 2e-6f;

    private readonly TreeSearch _search = new(symbols, bitsPerSymbol, searchLimit);
    private readonly Vector<float>[] _gram = new Vector<float>[Entry(symbols, 0)], _factors = new Vector<float>[Entry(symbols, 0)];
    private readonly Vector<float>[] _targets = new Vector<float>[symbols], _levels = new Vector<float>[symbols], _inverses = new Vector<float>[symbols], _stretches = new Vector<float>[symbols];
    private Vector<float> _loading;

    public long SearchesBounded => _search.SearchesBounded;

    public void Detect(ReadOnlySpan<Vector<float>> matched, ReadOnlySpan<Vector<float>> gram, Span<Vector<float>> llrs)
    {
        if (!MemoryMarshal.AsBytes(gram).SequenceEqual(MemoryMarshal.AsBytes(_gram.AsSpan())))
        {
            gram.CopyTo(_gram);
            Factorize(gram);
        }

        Solve(matched);
        (Vector<float> distance, Vector<float> nextBest) = Round();
        Vector<int> isLit = Vector.GreaterThan(_loading, new Vector<float>(1e-20f)) & Vector.LessThan(distance, new Vector<float>(float.MaxValue));
        Vector<int> isOpen = isSoft ? isLit : isLit & Vector.LessThan(nextBest, distance);
        _search.Allow(Vector<float>.Count);
        for (int lane = 0; lane < Vector<float>.Count; lane++)
        {
            if (isOpen[lane] != 0)
            {
                _search.Run(new Lattice(Lane(_factors, lane), Lane(_targets, lane), Lane(_stretches, lane), _loading[lane]), Lane(_levels, lane), distance[lane], isSoft ? Lane(llrs, lane) : []);
            }
        }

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
    private static Span<float> Lane(Span<Vector<float>> vectors, int lane) => MemoryMarshal.Cast<Vector<float>, float>(vectors)[lane..];

    // A + loading I = L D L', with D on the diagonal of the factors.
    private void Factorize(ReadOnlySpan<Vector<float>> gram)
    {
        Span<Vector<float>> scaled = stackalloc Vector<float>[symbols];
        Vector<float> trace = default;
        for (int row = 0; row < symbols; row++)
        {
            trace += gram[Entry(row, row)];
        }

        _loading = trace * (LoadingOverDiagonal / symbols);
        for (int row = 0; row < symbols; row++)
        {
            Span<Vector<float>> own = _factors.AsSpan(Entry(row, 0), row + 1);
            Vector<float> pivot = gram[Entry(row, row)] + _loading;
            for (int column = 0; column < row; column++)
            {
                ReadOnlySpan<Vector<float>> above = _factors.AsSpan(Entry(column, 0), column);
                Vector<float> sum = gram[Entry(row, column)];
                for (int k = 0; k < above.Length; k++)
                {
                    sum -= scaled[k] * above[k];
                }

                (scaled[column], own[column]) = (sum, sum * _inverses[column]);
                pivot -= sum * own[column];
            }

            own[row] = pivot = Vector.MaxNative(pivot, _loading * 1.001f);
            (_inverses[row], _stretches[row]) = (Vector<float>.One / pivot, pivot / (pivot - _loading));
        }
    }

    // The targets are D^-1 L^-1 b.
    private void Solve(ReadOnlySpan<Vector<float>> matched)
    {
        for (int row = 0; row < symbols; row++)
        {
            ReadOnlySpan<Vector<float>> own = _factors.AsSpan(Entry(row, 0), row);
            Vector<float> sum = matched[row];
            for (int k = 0; k < own.Length; k++)
            {
                sum -= own[k] * _levels[k];
            }

            (_levels[row], _targets[row]) = (sum, sum * _inverses[row]);
        }
    }

    // Babai's point and its distance, and the least distance at which any other branch leaves its path.
    private (Vector<float> Distance, Vector<float> NextBest) Round()
    {
        Vector<float> outermost = new((1 << bitsPerSymbol) - 1), two = new(2), distance = default, nextBest = new(float.MaxValue);
        for (int row = symbols - 1; row >= 0; row--)
        {
            Vector<float> target = _targets[row], pivot = _factors[Entry(row, row)];
            for (int later = row + 1; later < symbols; later++)
            {
                target -= _factors[Entry(later, row)] * _levels[later];
            }

            Vector<float> centre = SoftMath.Limit(target * _stretches[row], 1e6f), level = _levels[row] = Qam.Nearest(centre, bitsPerSymbol);
            Vector<float> step = two | (centre - level) & new Vector<float>(-0f);
            Vector<float> second = Vector.ConditionalSelect(Vector.GreaterThan(Vector.Abs(level + step), outermost), level - step, level + step);
            nextBest = Vector.MinNative(nextBest, distance + pivot * (second - target) * (second - target) + _loading * (outermost * outermost - second * second));
            distance += pivot * (level - target) * (level - target) + _loading * (outermost * outermost - level * level);
        }

        return (distance, nextBest);
    }
}
