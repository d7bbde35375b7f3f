using System.Numerics;

namespace FsoLink.Modem.Patterns;

/// <summary>
/// Finds the PRBS that a signal's signs follow. Each sign is a linear equation in the first bits and the polarity, and
/// the largest values have the right sign even in a closed eye. So it solves from a few of those, and checks on all.
/// </summary>
/// <param name="polynomial">The recurrence.</param>
/// <param name="bitsPerSymbol">The sign is every so many of its bits.</param>
internal sealed class PrbsSolver(PrbsPolynomial polynomial, int bitsPerSymbol)
{
    private const int Attempts = 24;
    private const int QuickChecks = 48;
    private const int QuickChecksToPass = 35;

    private readonly ulong[] _masks = Masks(polynomial, bitsPerSymbol);

    public PrbsPolynomial Polynomial => polynomial;

    public int Levels => 1 << bitsPerSymbol;

    /// <summary>The values' indices, largest in size first.</summary>
    public static int[] Rank(float[] values)
    {
        int[] ranked = [.. Enumerable.Range(0, values.Length)];
        Array.Sort(Array.ConvertAll(values, value => -Math.Abs(value)), ranked);
        return ranked;
    }

    public (ulong FirstBits, bool IsInverted, double Correlation) Solve(float[] values, int[] ranked)
    {
        var random = new Random(1);
        var signs = new float[values.Length];
        ulong best = 0;
        double bestCorrelation = 0;
        for (int attempt = 0; attempt < Attempts; attempt++)
        {
            // Later attempts reach further down, in case the largest values are spikes.
            int pool = Math.Min(ranked.Length, 96 + attempt * ranked.Length / (2 * Attempts));
            ulong solution = SolveOnce(values, ranked, pool, random);
            if (
                solution == best
                || (solution & (ulong)polynomial.Period) == 0
                || !PassesQuickCheck(solution, values, ranked)
            )
            {
                continue;
            }

            for (int k = 0; k < signs.Length; k++)
            {
                signs[k] = 2 * PrbsPolynomial.Bit(_masks[k], solution) - 1;
            }

            double correlation = PatternSearch.Correlation(values, signs);
            if (correlation > bestCorrelation)
            {
                best = solution;
                bestCorrelation = correlation;
            }
        }

        return (best & (ulong)polynomial.Period, best >> polynomial.Order != 0, bestCorrelation);
    }

    // The polarity is one more unknown, above the first bits, and is in every equation.
    private static ulong[] Masks(PrbsPolynomial polynomial, int bitsPerSymbol)
    {
        var masks = new ulong[PatternSearch.MostSymbols];
        ulong mask = 1;
        for (int k = 0; k < masks.Length; k++)
        {
            masks[k] = mask | 1UL << polynomial.Order;
            for (int i = 0; i < bitsPerSymbol; i++)
            {
                mask = polynomial.NextMask(mask);
            }
        }

        return masks;
    }

    // Gaussian elimination over GF(2). A row is its mask shifted up by one, with the sign in the lowest place.
    private ulong SolveOnce(float[] values, int[] ranked, int pool, Random random)
    {
        int unknowns = polynomial.Order + 1;
        Span<ulong> rows = stackalloc ulong[unknowns + 1];
        int rank = 0;
        for (int draw = 0; draw < 4 * unknowns + 40 && rank < unknowns; draw++)
        {
            // The largest values may all have two bits alike, which only smaller ones can tell apart.
            pool = draw > 2 * unknowns ? Math.Min(ranked.Length, pool + pool / 4) : pool;
            int k = ranked[random.Next(pool)];
            ulong row = _masks[k] << 1 | (values[k] > 0 ? 1UL : 0);
            while (row > 1 && rows[BitOperations.Log2(row)] != 0)
            {
                row ^= rows[BitOperations.Log2(row)];
            }

            if (row > 1)
            {
                rows[BitOperations.Log2(row)] = row;
                rank++;
            }
        }

        ulong solution = 1;
        for (int place = 1; place <= unknowns; place++)
        {
            solution |= (ulong)PrbsPolynomial.Bit(rows[place], solution) << place;
        }

        return solution >> 1;
    }

    private bool PassesQuickCheck(ulong solution, float[] values, int[] ranked)
    {
        int step = Math.Max(1, ranked.Length / 3 / QuickChecks);
        int agreed = 0;
        for (int check = 0; check < QuickChecks; check++)
        {
            int k = ranked[check * step];
            agreed += PrbsPolynomial.Bit(_masks[k], solution) == (values[k] > 0 ? 1 : 0) ? 1 : 0;
        }

        return agreed >= QuickChecksToPass;
    }
}
