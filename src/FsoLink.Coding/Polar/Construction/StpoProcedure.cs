using System.Numerics;

namespace FsoLink.Coding.Polar.Construction;

/// <summary>Two positions that the partial order does not rank.</summary>
/// <param name="Low">The lower position.</param>
/// <param name="High">The higher position.</param>
/// <param name="MoreReliable">The one that Monte Carlo favours, or null if the counts are too close to tell.</param>
/// <param name="Crossings">The bases between 1 and 2 at which their polarisation weights are equal.</param>
[Experimental("FsoLinkInternal")]
public sealed record OpenPair(int Low, int High, int? MoreReliable, double[] Crossings);

/// <summary>
/// The open pairs, and the interval of bases that contradicts the fewest of those that Monte Carlo decided.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed record StpoResult(IReadOnlyList<OpenPair> Pairs, double BetaLow, double BetaHigh, int Contradicted);

/// <summary>
/// Section 4 of Cao et al., "The Polar Code Construction Method in Free Space Optical Communication".
/// </summary>
[Experimental("FsoLinkInternal")]
public static class StpoProcedure
{
    /// <summary>The paper's longest code. The number of pairs grows with the square of the length.</summary>
    public const int MaxLength = 1024;

    private const double DecisiveStandardErrors = 3;
    private const int RootScanSteps = 500;

    /// <summary>
    /// Whether <paramref name="better"/> is at least as reliable as <paramref name="worse"/> on every channel.
    /// </summary>
    internal static bool Dominates(int better, int worse)
    {
        // Setting a bit and moving one up both help, so it must have no fewer ones at or above each place.
        for (; worse != 0; better >>= 1, worse >>= 1)
        {
            if (BitOperations.PopCount((uint)better) < BitOperations.PopCount((uint)worse))
            {
                return false;
            }
        }

        return true;
    }

    public static StpoResult Run(BitChannelSurvey survey)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(survey.Length, MaxLength);
        var pairs = new List<OpenPair>();
        var crossings = new Dictionary<(int, int), double[]>();
        for (int low = 0; low < survey.Length; low++)
        {
            for (int high = low + 1; high < survey.Length; high++)
            {
                if (Dominates(high, low))
                {
                    continue;
                }

                // Bits that the two share cancel, so many pairs have one polynomial.
                (int Low, int High) distinct = (low & ~high, high & ~low);
                if (!crossings.TryGetValue(distinct, out double[]? roots))
                {
                    crossings[distinct] = roots = Crossings(distinct.Low, distinct.High);
                }

                pairs.Add(new OpenPair(low, high, Decide(survey, low, high), roots));
            }
        }

        return BestInterval(pairs);
    }

    public static double[] Crossings(int low, int high)
    {
        bool HighIsHeavier(double beta) => ReliabilityOrder.Weight(high, beta) > ReliabilityOrder.Weight(low, beta);
        var roots = new List<double>();
        bool before = HighIsHeavier(1 + 1e-4);
        for (int step = 1; step <= RootScanSteps; step++)
        {
            double above = 1 + (double)step / RootScanSteps;
            double below = above - 1.0 / RootScanSteps;
            if (HighIsHeavier(above) == before)
            {
                continue;
            }

            while (above - below > 1e-12)
            {
                double middle = (above + below) / 2;
                (below, above) = HighIsHeavier(middle) == before ? (middle, above) : (below, middle);
            }

            roots.Add(Math.Round(above, 8));
            before = !before;
        }

        return [.. roots];
    }

    /// <summary>The more reliable of the two, or null if their counts are too close to tell.</summary>
    public static int? Decide(BitChannelSurvey survey, int low, int high)
    {
        double lowErrors = survey.Errors(low);
        double highErrors = survey.Errors(high);
        double total = lowErrors + highErrors;
        double standardError = Math.Sqrt(total * (1 - total / (2 * survey.Trials)));
        if (Math.Abs(lowErrors - highErrors) <= DecisiveStandardErrors * standardError)
        {
            return null;
        }

        return lowErrors < highErrors ? low : high;
    }

    // At beta = 2 the weight is the position itself. Going down from there, each crossing reverses its pair.
    private static StpoResult BestInterval(List<OpenPair> pairs)
    {
        int contradicted = 0;
        var changes = new SortedDictionary<double, int> { [1] = 0 };
        foreach (OpenPair pair in pairs.Where(pair => pair.MoreReliable is not null))
        {
            bool wrong = pair.MoreReliable == pair.Low;
            contradicted += wrong ? 1 : 0;
            foreach (double crossing in pair.Crossings.Reverse())
            {
                changes[crossing] = changes.GetValueOrDefault(crossing) + (wrong ? -1 : 1);
                wrong = !wrong;
            }
        }

        var best = new StpoResult(pairs, 1, 2, int.MaxValue);
        double upper = 2;
        foreach ((double lower, int change) in changes.Reverse())
        {
            if (contradicted < best.Contradicted)
            {
                best = new StpoResult(pairs, lower, upper, contradicted);
            }

            contradicted += change;
            upper = lower;
        }

        return best;
    }
}
