using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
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
        ReadOnlySpan<Vector512<float>> xs = Lanes.ReadingWide(x);
        ReadOnlySpan<Vector512<float>> ys = Lanes.ReadingWide(y[..x.Length]);
        Vector512<float> sumX = default;
        Vector512<float> sumY = default;
        Vector512<float> sumXx = default;
        Vector512<float> sumYy = default;
        Vector512<float> sumXy = default;
        for (int i = 0; i < xs.Length; i++)
        {
            Vector512<float> a = xs[i] - Vector512.Create(originX);
            Vector512<float> b = ys[i] - Vector512.Create(originY);
            sumX += a;
            sumY += b;
            sumXx = Vector512.MultiplyAddEstimate(a, a, sumXx);
            sumYy = Vector512.MultiplyAddEstimate(b, b, sumYy);
            sumXy = Vector512.MultiplyAddEstimate(a, b, sumXy);
        }

        double share = 1.0 / x.Length;
        double meanX = Vector512.Sum(sumX) * share;
        double meanY = Vector512.Sum(sumY) * share;
        return new Moments(
            meanX + originX,
            meanY + originY,
            Vector512.Sum(sumXx) * share - meanX * meanX,
            Vector512.Sum(sumYy) * share - meanY * meanY,
            Vector512.Sum(sumXy) * share - meanX * meanY
        );
    }

    /// <summary>
    /// The correlation that noise reaches, over so many values, as rarely as a normal variable reaches so many sigma.
    /// </summary>
    public static double CorrelationThreshold(double sigmas, int count) => sigmas / Math.Sqrt(count + sigmas * sigmas);
}
