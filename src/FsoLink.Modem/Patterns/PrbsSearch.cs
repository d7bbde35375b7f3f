using System.Numerics.Tensors;

namespace FsoLink.Modem.Patterns;

/// <summary>
/// Recognises a PRBS by the signs of the values, which carry each symbol's first bit. Of the levels and mappings that
/// have those signs, it takes the one that leaves least of the signal unexplained.
/// </summary>
internal sealed class PrbsSearch(int? levels, SymbolMapping? mapping) : PatternSearch
{
    private const int Precursors = 4;
    private const int Postcursors = 16;

    // A second stream of PAM4 is about half the size of the first.
    private const float LeastStreamRatio = 0.35f;
    private const float MostStreamRatio = 0.7f;

    private readonly PrbsSolver[] _solvers =
    [
        .. PrbsPolynomial.Known.SelectMany(polynomial =>
            Enumerable.Range(1, 4).Select(bitsPerSymbol => new PrbsSolver(polynomial, bitsPerSymbol))
        ),
    ];

    protected override PatternMatch? Search(float[] values, SymbolPattern? like)
    {
        int? wantedLevels = like?.Levels ?? levels;
        SymbolMapping? wantedMapping = like?.Mapping ?? mapping;
        IEnumerable<PrbsSolver> solvers = _solvers.Where(solver => like is null || solver.Polynomial.Name == like.Name);
        List<SymbolPattern> forms = [];
        foreach (PrbsPattern signs in Solve(values, solvers))
        {
            forms.AddRange(signs.Levels == 2 ? [signs] : Mappings(signs));
            if (signs.Levels == 2 && (wantedLevels ?? 4) == 4)
            {
                forms.AddRange(WithSecondStream(values, Centre(values, signs), wantedLevels == 4, wantedMapping));
            }
        }

        SymbolPattern? best = forms
            .Where(form => form.Levels == (wantedLevels ?? form.Levels))
            .Where(form => form.Levels == 2 || form.Mapping == (wantedMapping ?? form.Mapping))
            .Select(form => Centre(values, form))
            .MinBy(form => Fit(values, form).ResidualPower * (form is TwoStreamPattern ? 1.05 : 1));
        return best is null ? null : new PatternMatch(best, Correlation(values, best.Amplitudes(0, values.Length)));
    }

    private static List<PrbsPattern> Solve(float[] values, IEnumerable<PrbsSolver> solvers)
    {
        int[] ranked = PrbsSolver.Rank(values);
        List<PrbsPattern> found = [];
        foreach (PrbsSolver solver in solvers)
        {
            (ulong firstBits, bool isInverted, double correlation) = solver.Solve(values, ranked);
            long period = solver.Polynomial.Period;
            double chance = ChanceCorrelation(period, Math.Min(values.Length, 4 * period));
            if (correlation > Math.Max(LeastCorrelation, chance))
            {
                var pattern = new PrbsPattern(solver.Polynomial, firstBits, solver.Levels, SymbolMapping.Gray);
                found.Add(pattern with { IsInverted = isInverted });
            }
        }

        return found;
    }

    private static SymbolPattern[] Mappings(PrbsPattern gray) =>
        [
            gray,
            gray with
            {
                HasInvertedBits = true,
                IsInverted = !gray.IsInverted,
            },
            gray with
            {
                Mapping = SymbolMapping.Natural,
            },
        ];

    private static PulseFit Fit(
        float[] values,
        SymbolPattern pattern,
        int before = Precursors,
        int after = Postcursors
    ) => PulseFit.Of(values, pattern.Amplitudes(-after, after + values.Length + before));

    /// <summary>With strong interference the signs may follow a neighbour of the main tap.</summary>
    private static SymbolPattern Centre(float[] values, SymbolPattern pattern)
    {
        float[] taps = Fit(values, pattern, Precursors, Precursors).Taps;
        int main = TensorPrimitives.IndexOfMaxMagnitude<float>(taps);
        return pattern.Advanced(Precursors - main) with { IsInverted = pattern.IsInverted ^ taps[main] < 0 };
    }

    /// <summary>A second stream only a few symbols from the first is an echo, unless four levels were stated.</summary>
    private IEnumerable<SymbolPattern> WithSecondStream(
        float[] values,
        SymbolPattern large,
        bool isStated,
        SymbolMapping? wanted
    )
    {
        PulseFit first = isStated ? Fit(values, large, 1, 1) : Fit(values, large, Postcursors, Postcursors);
        float mainTap = TensorPrimitives.Max<float>(first.Taps);
        foreach (PrbsPattern signs in Solve(first.Residual, _solvers.Where(solver => solver.Levels == 2)))
        {
            SymbolPattern small = Centre(first.Residual, signs);
            if (Fit(first.Residual, small, 1, 1).Taps[1] / mainTap is > LeastStreamRatio and < MostStreamRatio)
            {
                SymbolPattern upright = small with { IsInverted = small.IsInverted ^ large.IsInverted };
                yield return new TwoStreamPattern(
                    large with
                    {
                        IsInverted = false,
                    },
                    upright,
                    wanted ?? SymbolMapping.Gray
                )
                {
                    IsInverted = large.IsInverted,
                };
            }
        }
    }
}
