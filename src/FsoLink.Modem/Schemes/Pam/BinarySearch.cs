using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using static FsoLink.Modem.Schemes.Pam.PamDetector;

namespace FsoLink.Modem.Schemes.Pam;

/// <summary>
/// Tries all 256 words of eight binary symbols, as a table of 16 low halves by 16 high halves. The best of each row and
/// column give every bit's LLR; with no code to use those, only the best word is kept. It has no branches, so a
/// singular channel costs no more than any other.
/// </summary>
internal static unsafe class BinarySearch
{
    public const int Symbols = 8;

    // A half is four symbols. Its table has an entry for each pattern of their signs.
    private const int HalfPatterns = 16;
    private const int Tables = 5;

    [SkipLocalsInit]
    public static void Detect(
        ReadOnlySpan<Vector<float>> matched,
        ReadOnlySpan<Vector<float>> gram,
        bool isSoft,
        Span<Vector<float>> llrs
    )
    {
        Debug.Assert(matched.Length == Symbols && gram.Length == Entry(Symbols, 0) && llrs.Length >= Symbols);

        // One vector more than the tables need, so that they can start at a multiple of a vector's size.
        Vector<float>* unaligned = stackalloc Vector<float>[Tables * HalfPatterns + 1];
        var low = (Vector<float>*)((nint)(unaligned + 1) & -sizeof(Vector<float>));
        Debug.Assert(low >= unaligned && low <= unaligned + 1);
        Vector<float>* high = low + HalfPatterns;
        Vector<float>* columns = high + HalfPatterns;

        // For each low symbol, its cross terms with symbols 4 and 5, and with 6 and 7.
        Vector<float>* by45 = columns + HalfPatterns;
        Vector<float>* by67 = by45 + HalfPatterns;
        TabulateHalf(matched, gram, 0, low);
        TabulateHalf(matched, gram, 4, high);
        for (int symbol = 0; symbol < 4; symbol++)
        {
            TabulatePair(default, -gram[Entry(4, symbol)], -gram[Entry(5, symbol)], default, by45 + 4 * symbol);
            TabulatePair(default, -gram[Entry(6, symbol)], -gram[Entry(7, symbol)], default, by67 + 4 * symbol);
        }

        if (isSoft)
        {
            if (WideBinarySearch.IsSupported)
            {
                WideBinarySearch.TryAll(low, high, by45, by67, columns);
            }
            else
            {
                TryAll(low, high, by45, by67, columns);
            }

            FourLlrs(columns, llrs);
            FourLlrs(high, llrs[4..]);
            return;
        }

        // With the best high half known, one row is left to try.
        Vector<int> best = BestHigh(low, high, by45, by67, columns);
        for (int symbol = 0; symbol < 4; symbol++)
        {
            llrs[4 + symbol] = SignOfBit(best, symbol);
        }

        for (int symbol = 0; symbol < 4; symbol++)
        {
            high[symbol] =
                matched[symbol]
                - gram[Entry(4, symbol)] * llrs[4]
                - gram[Entry(5, symbol)] * llrs[5]
                - gram[Entry(6, symbol)] * llrs[6]
                - gram[Entry(7, symbol)] * llrs[7];
        }

        TabulateHalf(new ReadOnlySpan<Vector<float>>(high, 4), gram, 0, low);
        Vector<float> top = low[0];
        best = default;
        for (int column = 1; column < HalfPatterns; column++)
        {
            best = Vector.ConditionalSelect(Vector.GreaterThan(low[column], top), new Vector<int>(column), best);
            top = Vector.MaxNative(low[column], top);
        }

        for (int symbol = 0; symbol < 4; symbol++)
        {
            llrs[symbol] = SignOfBit(best, symbol);
        }
    }

    // +1 if the bit is clear, and -1 if it is set.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> SignOfBit(Vector<int> pattern, int bit) =>
        Vector<float>.One | Vector.AsVectorSingle(pattern >> bit << 31);

    // Leaves each row's best in the high table.
    private static void TryAll(
        Vector<float>* low,
        Vector<float>* high,
        Vector<float>* by45,
        Vector<float>* by67,
        Vector<float>* columns
    )
    {
        new Span<Vector<float>>(columns, HalfPatterns).Fill(new Vector<float>(float.MinValue));
        for (int row = 0; row < HalfPatterns; row++)
        {
            // What the high half adds for each low symbol that is +1.
            Vector<float>* a = by45 + (row & 3);
            Vector<float>* b = by67 + (row >> 2);
            Vector<float> c0 = a[0] + b[0];
            Vector<float> c1 = a[4] + b[4];
            Vector<float> c2 = a[8] + b[8];
            Vector<float> c3 = a[12] + b[12];
            Vector<float> sum = c0 + c1;
            Vector<float> difference = c1 - c0;
            Vector<float> upperSum = c2 + c3;
            Vector<float> upperDifference = c3 - c2;
            Vector<float> own = high[row];
            high[row] = Vector.MaxNative(
                Vector.MaxNative(
                    TryFour(own + upperSum, sum, difference, low, columns),
                    TryFour(own + upperDifference, sum, difference, low + 4, columns + 4)
                ),
                Vector.MaxNative(
                    TryFour(own - upperDifference, sum, difference, low + 8, columns + 8),
                    TryFour(own - upperSum, sum, difference, low + 12, columns + 12)
                )
            );
        }
    }

    // Of two words that differ in the sign of the first two symbols, the better is their mean plus half their distance.
    private static Vector<int> BestHigh(
        Vector<float>* low,
        Vector<float>* high,
        Vector<float>* by45,
        Vector<float>* by67,
        Vector<float>* folded
    )
    {
        for (int start = 0; start < HalfPatterns; start += 4)
        {
            Vector<float> t0 = low[start] * 0.5f;
            Vector<float> t1 = low[start + 1] * 0.5f;
            Vector<float> t2 = low[start + 2] * 0.5f;
            Vector<float> t3 = low[start + 3] * 0.5f;
            folded[start] = t0 - t3;
            folded[start + 1] = t0 + t3;
            folded[start + 2] = t1 - t2;
            folded[start + 3] = t1 + t2;
        }

        Vector<float> top = new Vector<float>(float.MinValue);
        Vector<int> best = default;
        for (int row = 0; row < HalfPatterns; row++)
        {
            Vector<float>* a = by45 + (row & 3);
            Vector<float>* b = by67 + (row >> 2);
            Vector<float> c0 = a[0] + b[0];
            Vector<float> c1 = a[4] + b[4];
            Vector<float> c2 = a[8] + b[8];
            Vector<float> c3 = a[12] + b[12];
            Vector<float> sum = c0 + c1;
            Vector<float> difference = c1 - c0;
            Vector<float> upperSum = c2 + c3;
            Vector<float> upperDifference = c3 - c2;
            Vector<float> value =
                high[row]
                + Vector.MaxNative(
                    Vector.MaxNative(
                        BestOfFour(sum, difference, folded) + upperSum,
                        BestOfFour(sum, difference, folded + 4) + upperDifference
                    ),
                    Vector.MaxNative(
                        BestOfFour(sum, difference, folded + 8) - upperDifference,
                        BestOfFour(sum, difference, folded + 12) - upperSum
                    )
                );
            best = Vector.ConditionalSelect(Vector.GreaterThan(value, top), new Vector<int>(row), best);
            top = Vector.MaxNative(value, top);
        }

        return best;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> BestOfFour(Vector<float> sum, Vector<float> difference, Vector<float>* folded) =>
        Vector.MaxNative(Vector.Abs(sum + folded[0]) + folded[1], Vector.Abs(difference + folded[2]) + folded[3]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void FourLlrs(Vector<float>* table, Span<Vector<float>> llrs)
    {
        for (int pair = 0; pair < 2; pair++)
        {
            // The best for each value of one pair of bits, over the other pair.
            int next = pair == 0 ? 1 : 4;
            int other = pair == 0 ? 4 : 1;
            Vector<float> t0 = Best(table, other);
            Vector<float> t1 = Best(table + next, other);
            Vector<float> t2 = Best(table + 2 * next, other);
            Vector<float> t3 = Best(table + 3 * next, other);
            llrs[2 * pair] = Vector.MaxNative(t0, t2) - Vector.MaxNative(t1, t3);
            llrs[2 * pair + 1] = Vector.MaxNative(t0, t1) - Vector.MaxNative(t2, t3);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Best(Vector<float>* table, int step) =>
        Vector.MaxNative(Vector.MaxNative(table[0], table[step]), Vector.MaxNative(table[2 * step], table[3 * step]));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> TryFour(
        Vector<float> rest,
        Vector<float> sum,
        Vector<float> difference,
        Vector<float>* low,
        Vector<float>* columns
    )
    {
        Vector<float> t0 = rest + sum + low[0];
        Vector<float> t1 = rest + difference + low[1];
        Vector<float> t2 = rest - difference + low[2];
        Vector<float> t3 = rest - sum + low[3];
        columns[0] = Vector.MaxNative(t0, columns[0]);
        columns[1] = Vector.MaxNative(t1, columns[1]);
        columns[2] = Vector.MaxNative(t2, columns[2]);
        columns[3] = Vector.MaxNative(t3, columns[3]);
        return Vector.MaxNative(Vector.MaxNative(t0, t1), Vector.MaxNative(t2, t3));
    }

    // rest + first s0 + second s1 + both s0 s1. A set bit of the index is a symbol of -1.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void TabulatePair(
        Vector<float> rest,
        Vector<float> first,
        Vector<float> second,
        Vector<float> both,
        Vector<float>* table
    )
    {
        table[0] = rest + both + (first + second);
        table[1] = rest - both + (second - first);
        table[2] = rest - both - (second - first);
        table[3] = rest + both - (first + second);
    }

    // The terms within four symbols. A's diagonal adds the same to every word.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void TabulateHalf(
        ReadOnlySpan<Vector<float>> matched,
        ReadOnlySpan<Vector<float>> gram,
        int first,
        Vector<float>* table
    )
    {
        TabulatePair(default, matched[first + 2], matched[first + 3], -gram[Entry(first + 3, first + 2)], table);
        TabulatePair(
            matched[first],
            -gram[Entry(first + 2, first)],
            -gram[Entry(first + 3, first)],
            default,
            table + 4
        );
        TabulatePair(
            matched[first + 1],
            -gram[Entry(first + 2, first + 1)],
            -gram[Entry(first + 3, first + 1)],
            default,
            table + 8
        );
        Vector<float> rest0 = table[0];
        Vector<float> rest1 = table[1];
        Vector<float> rest2 = table[2];
        Vector<float> rest3 = table[3];
        Vector<float> a0 = table[4];
        Vector<float> a1 = table[5];
        Vector<float> a2 = table[6];
        Vector<float> a3 = table[7];
        Vector<float> b0 = table[8];
        Vector<float> b1 = table[9];
        Vector<float> b2 = table[10];
        Vector<float> b3 = table[11];
        Vector<float> both = -gram[Entry(first + 1, first)];
        TabulatePair(rest0, a0, b0, both, table);
        TabulatePair(rest1, a1, b1, both, table + 4);
        TabulatePair(rest2, a2, b2, both, table + 8);
        TabulatePair(rest3, a3, b3, both, table + 12);
    }
}
