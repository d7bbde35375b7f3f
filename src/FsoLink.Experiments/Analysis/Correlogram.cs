using System.Numerics.Tensors;

namespace FsoLink.Experiments.Analysis;

/// <summary>
/// A series' autocovariance. White noise adds only to lag 0, so the slow part's variance is taken from lags 1 and 2.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class Correlogram
{
    private const int Lags = 64;

    private readonly double[] _covariances;
    private readonly int _count;

    internal Correlogram(double[] series)
    {
        Mean = series.Average();
        _count = series.Length;
        double[] centred = Array.ConvertAll(series, value => value - Mean);
        _covariances =
        [
            .. Enumerable
                .Range(0, Math.Clamp(_count / 4, 3, Lags))
                .Select(lag =>
                    TensorPrimitives.Dot<double>(centred.AsSpan(lag), centred.AsSpan(0, _count - lag)) / (_count - lag)
                ),
        ];
    }

    internal double Mean { get; }

    /// <summary>The covariance falls as the lag to the power 5/3.</summary>
    internal double SlowVariance =>
        Math.Max(
            0,
            Math.Min(
                _covariances[0],
                _covariances[1] + (_covariances[1] - _covariances[2]) / (Math.Pow(2, 5.0 / 3) - 1)
            )
        );

    /// <summary>Zero unless it stands clear of what white noise would give.</summary>
    internal double SlowShare =>
        _covariances[1] > 6 * _covariances[0] / Math.Sqrt(_count) ? SlowVariance / _covariances[0] : 0;

    internal double[] Correlation => [1, .. _covariances[1..].Select(covariance => covariance / SlowVariance)];

    /// <summary>Where the slow part's correlation falls to 1/e. Infinite if that is beyond the lags taken.</summary>
    internal double DecayLags =>
        Correlation is var values && Array.FindIndex(values, value => value < 1 / Math.E) is > 0 and var lag
            ? lag - (1 / Math.E - values[lag]) / (values[lag - 1] - values[lag])
            : double.PositiveInfinity;
}
