using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using FsoLink.Dsp;
using static FsoLink.Modem.Schemes.Pam.PamDetector;

namespace FsoLink.Modem.Schemes.Pam;

/// <summary>
/// A + loading I = L D L' in each lane, with that lane's symbols reordered so that the weakest comes first. A search
/// starts from the last, and so decides the surest first. The loading also narrows the search, which gives back what it
/// adds, and so stays exact.
/// </summary>
internal sealed class SortedFactors(int symbols, int bitsPerSymbol)
{
    // The least keeps a singular A positive definite in single precision.
    private const float LeastLoadingOverDiagonal = 2e-6f;
    private const float MostLoadingOverDiagonal = 0.05f;
    private const float LeastPivotOverLoading = 0.001f;

    // The search is narrowest at about this share of the loading of an MMSE filter.
    private const double BestLoadingOverMmse = 0.6;

    private readonly float _bestLoading = (float)(BestLoadingOverMmse / Qam.AxisEnergy(bitsPerSymbol));
    private readonly AlignedFloats _factors = new(Entry(symbols, 0) * Vector<float>.Count);
    private readonly AlignedFloats _stretches = new(symbols * Vector<float>.Count);
    private readonly Vector<float>[] _gram = new Vector<float>[Entry(symbols, 0)];
    private readonly Vector<float>[] _inverses = new Vector<float>[symbols];

    // For each pair of symbols in the order tried, the lanes in which the two changed places.
    private readonly Vector<int>[] _exchanges = new Vector<int>[Entry(symbols - 1, 0)];

    /// <summary>L's lower triangle, with D on its diagonal.</summary>
    public Span<Vector<float>> Factors => Lanes.Of(_factors.Span);

    /// <summary>D / (D - loading).</summary>
    public Span<Vector<float>> Stretches => Lanes.Of(_stretches.Span);

    public Vector<float> Loading { get; private set; }

    /// <summary>It costs nothing while the channel holds.</summary>
    public void Update(ReadOnlySpan<Vector<float>> gram)
    {
        if (MemoryMarshal.AsBytes(gram).SequenceEqual(MemoryMarshal.AsBytes(_gram.AsSpan())))
        {
            return;
        }

        Debug.Assert(gram.Length == Factors.Length);
        gram.CopyTo(_gram);
        gram.CopyTo(Factors);
        Span<Vector<float>> factors = Factors;
        Vector<float> diagonal = default;
        for (int row = 0; row < symbols; row++)
        {
            diagonal += gram[Entry(row, row)] * (1f / symbols);
        }

        Loading = Vector.MaxNative(
            Vector.MinNative(new Vector<float>(_bestLoading), diagonal * MostLoadingOverDiagonal),
            diagonal * LeastLoadingOverDiagonal
        );
        for (int column = 0, pair = 0; column < symbols; column++)
        {
            for (int rival = column + 1; rival < symbols; rival++)
            {
                _exchanges[pair++] = TakeWeaker(ref factors[0], column, rival);
            }

            Eliminate(factors, column);
        }
    }

    /// <summary>Replaces b with D^-1 L^-1 b, in the new order.</summary>
    public void Solve(Span<Vector<float>> values)
    {
        ReadOnlySpan<Vector<float>> factors = Factors;
        for (int row = 0, pair = 0; row < symbols; row++)
        {
            for (int rival = row + 1; rival < symbols; rival++)
            {
                Exchange(_exchanges[pair++], ref values[row], ref values[rival]);
            }

            Vector<float> sum = values[row];
            for (int k = 0; k < row; k++)
            {
                sum -= factors[Entry(row, k)] * values[k];
            }

            values[row] = sum;
        }

        for (int row = 0; row < symbols; row++)
        {
            values[row] *= _inverses[row];
        }
    }

    /// <summary>Puts the symbols' values, of which each has equally many, back in their own order.</summary>
    public void Restore(Span<Vector<float>> values)
    {
        int each = values.Length / symbols;
        for (int row = symbols - 2, pair = _exchanges.Length - 1; row >= 0; row--)
        {
            for (int rival = symbols - 1; rival > row; rival--, pair--)
            {
                for (int i = 0; i < each; i++)
                {
                    Exchange(_exchanges[pair], ref values[row * each + i], ref values[rival * each + i]);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Exchange(Vector<int> lanes, ref Vector<float> first, ref Vector<float> second)
    {
        Vector<float> change = (first ^ second) & Vector.AsVectorSingle(lanes);
        first ^= change;
        second ^= change;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<int> TakeWeaker(ref Vector<float> factors, int column, int rival)
    {
        // The unchecked references below then stay within the lower triangle.
        Debug.Assert(column >= 0 && column < rival && rival < symbols);
        ref Vector<float> own = ref Unsafe.Add(ref factors, Entry(column, 0));
        ref Vector<float> other = ref Unsafe.Add(ref factors, Entry(rival, 0));
        Vector<int> lanes = Vector.LessThan(Unsafe.Add(ref other, rival), Unsafe.Add(ref own, column));
        Exchange(lanes, ref Unsafe.Add(ref own, column), ref Unsafe.Add(ref other, rival));
        for (int k = 0; k < column; k++)
        {
            Exchange(lanes, ref Unsafe.Add(ref own, k), ref Unsafe.Add(ref other, k));
        }

        for (int k = column + 1; k < rival; k++)
        {
            Exchange(lanes, ref Unsafe.Add(ref factors, Entry(k, column)), ref Unsafe.Add(ref other, k));
        }

        for (int k = rival + 1; k < symbols; k++)
        {
            ref Vector<float> row = ref Unsafe.Add(ref factors, Entry(k, 0));
            Exchange(lanes, ref Unsafe.Add(ref row, column), ref Unsafe.Add(ref row, rival));
        }

        return lanes;
    }

    private void Eliminate(Span<Vector<float>> factors, int column)
    {
        Vector<float> pivot =
            Vector.MaxNative(factors[Entry(column, column)], Loading * LeastPivotOverLoading) + Loading;
        Vector<float> inverse = Vector<float>.One / pivot;
        factors[Entry(column, column)] = pivot;
        _inverses[column] = inverse;
        Stretches[column] = pivot / (pivot - Loading);
        for (int row = column + 1; row < symbols; row++)
        {
            Span<Vector<float>> own = factors.Slice(Entry(row, 0), row + 1);
            Vector<float> entry = own[column];
            own[column] = entry * inverse;
            for (int k = column + 1, above = Entry(k, column); k < own.Length; above += ++k)
            {
                own[k] -= entry * factors[above];
            }
        }
    }
}
