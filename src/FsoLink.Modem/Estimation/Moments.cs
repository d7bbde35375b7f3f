using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using FsoLink.Dsp;

namespace FsoLink.Modem.Estimation;

/// <summary>
/// The means, variances and covariance of two runs of values, and so the straight line y = level + slope x through
/// them.
/// </summary>
internal readonly record struct Moments(
    double MeanX,
    double MeanY,
    double VarianceX,
    double VarianceY,
    double Covariance
)
{
    // Sums of floats resolve no smaller share of a variance.
    private const double RoundingShare = 1e-6;

    public double Slope => VarianceX > 0 ? Covariance / VarianceX : 0;

    public double Level => MeanY - Slope * MeanX;

    /// <summary>Zero if either run is flat.</summary>
    public double Correlation => VarianceX > 0 && VarianceY > 0 ? Covariance / Math.Sqrt(VarianceX * VarianceY) : 0;

    /// <summary>The variance that the line leaves unexplained, kept above what rounding can resolve.</summary>
    public double Residual => Math.Max(VarianceY - Slope * Covariance, RoundingShare * VarianceY);

    /// <summary>
    /// Lengths are multiples of <see cref="Lanes.Widest"/>. Origins near the means keep a large DC level from drowning
    /// the rest.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Moments Of(ReadOnlySpan<float> x, ReadOnlySpan<float> y, float originX = 0, float originY = 0)
    {
        Debug.Assert(x.Length % Lanes.Widest == 0);
        ReadOnlySpan<Vector<float>> xs = Lanes.Reading(x);
        ReadOnlySpan<Vector<float>> ys = Lanes.Reading(y[..x.Length]);
        Vector<float> sumX = default;
        Vector<float> sumY = default;
        Vector<float> sumXx = default;
        Vector<float> sumYy = default;
        Vector<float> sumXy = default;
        for (int i = 0; i < xs.Length; i++)
        {
            Vector<float> a = xs[i] - new Vector<float>(originX);
            Vector<float> b = ys[i] - new Vector<float>(originY);
            sumX += a;
            sumY += b;
            sumXx = Vector.MultiplyAddEstimate(a, a, sumXx);
            sumYy = Vector.MultiplyAddEstimate(b, b, sumYy);
            sumXy = Vector.MultiplyAddEstimate(a, b, sumXy);
        }

        double share = 1.0 / x.Length;
        double meanX = Vector.Sum(sumX) * share;
        double meanY = Vector.Sum(sumY) * share;
        return new Moments(
            meanX + originX,
            meanY + originY,
            Vector.Sum(sumXx) * share - meanX * meanX,
            Vector.Sum(sumYy) * share - meanY * meanY,
            Vector.Sum(sumXy) * share - meanX * meanY
        );
    }

    /// <summary>
    /// The correlation that noise reaches, over so many values, as rarely as a normal variable reaches so many sigma.
    /// </summary>
    public static double CorrelationThreshold(double sigmas, int count) => sigmas / Math.Sqrt(count + sigmas * sigmas);
}
