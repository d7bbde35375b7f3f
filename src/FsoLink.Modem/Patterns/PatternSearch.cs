using System.Numerics.Tensors;

namespace FsoLink.Modem.Patterns;

/// <summary>A pattern whose symbol k lies under value k, and its correlation with the values, from 0 to 1.</summary>
[Experimental("FsoLinkInternal")]
public sealed record PatternMatch(SymbolPattern Pattern, double Correlation);

/// <summary>Finds a pattern in a stretch of a signal, with its levels, its polarity and its alignment.</summary>
[Experimental("FsoLinkInternal")]
public abstract class PatternSearch
{
    public const int MostSymbols = 4096;
    public const int FewestSymbols = 64;

    /// <summary>Below this no equaliser would open the eye, and a pattern's own faint echoes would pass.</summary>
    protected const double LeastCorrelation = 0.25;

    /// <summary>Looks for any known PRBS. Levels and mapping narrow the search.</summary>
    public static PatternSearch ForPrbs(int? levels, SymbolMapping? mapping) => new PrbsSearch(levels, mapping);

    /// <summary>Looks for a user's bits or symbols, given as levels from 0.</summary>
    public static PatternSearch ForReference(byte[] values, int? levels, SymbolMapping? mapping) =>
        new ReferenceSearch(values, levels, mapping);

    public static double Correlation(ReadOnlySpan<float> values, ReadOnlySpan<float> symbols)
    {
        double valueSum = TensorPrimitives.Sum(values);
        double symbolSum = TensorPrimitives.Sum(symbols);
        double product = TensorPrimitives.Dot(values, symbols) - valueSum * symbolSum / values.Length;
        double valueEnergy = TensorPrimitives.SumOfSquares(values) - valueSum * valueSum / values.Length;
        double symbolEnergy = TensorPrimitives.SumOfSquares(symbols) - symbolSum * symbolSum / values.Length;
        return valueEnergy > 0 && symbolEnergy > 1e-3 ? product / Math.Sqrt(valueEnergy * symbolEnergy) : 0;
    }

    /// <param name="values">One a symbol, at about zero mean and unit power. The eye may be closed.</param>
    /// <param name="like">If given, only a pattern of this form is looked for.</param>
    public PatternMatch? Find(ReadOnlySpan<float> values, SymbolPattern? like = null) =>
        values.Length < FewestSymbols ? null : Search(values[..Math.Min(values.Length, MostSymbols)].ToArray(), like);

    /// <summary>What the best of so many wrong patterns exceeds about once in a million searches.</summary>
    protected static double ChanceCorrelation(double patterns, double symbols) =>
        Math.Sqrt(1 - Math.Exp(-2 * (Math.Log(patterns) + 14) / symbols));

    protected abstract PatternMatch? Search(float[] values, SymbolPattern? like);
}
