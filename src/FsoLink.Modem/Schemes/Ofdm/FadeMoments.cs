using System.Numerics.Tensors;

namespace FsoLink.Modem.Schemes.Ofdm;

/// <summary>The fades within an OFDM symbol, as the ideal receiver takes them.</summary>
/// <param name="Mean">Scales the constellation.</param>
/// <param name="Variance">Counts as noise.</param>
/// <param name="WhiteVariance">The part of it that is fast enough to spread the bias into the band.</param>
[Experimental("FsoLinkInternal")]
public readonly record struct FadeMoments(float Mean, float Variance, float WhiteVariance)
{
    internal static FadeMoments Of(ReadOnlySpan<float> fades)
    {
        float mean = TensorPrimitives.Sum(fades) / fades.Length;
        float variance = MathF.Max(0, TensorPrimitives.SumOfSquares(fades) / fades.Length - mean * mean);
        float stepVariance =
            MathF.Pow(TensorPrimitives.Distance(fades[1..], fades[..^1]), 2) / (2 * (fades.Length - 1));
        return new FadeMoments(mean, variance, MathF.Min(variance, stepVariance));
    }
}
