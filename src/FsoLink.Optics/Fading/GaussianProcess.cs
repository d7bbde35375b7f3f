using FsoLink.Dsp;

namespace FsoLink.Optics.Fading;

/// <summary>A unit-variance process that is stationary from its first value: white, or shaped by a <see cref="CoherenceFilter"/>.</summary>
internal sealed class GaussianProcess
{
    private readonly VectorRandom _random;
    private readonly float[]? _taps;
    private readonly float[] _white = [];

    public GaussianProcess(CoherenceFilter? filter, ulong seed)
    {
        _random = new VectorRandom(seed);
        _taps = filter?.Taps;
        if (_taps is not null)
        {
            _white = new float[_taps.Length - 1 + GridFading.PointsPerDraw];
            _random.FillGaussian(_white.AsSpan(GridFading.PointsPerDraw));
        }
    }

    /// <summary>Draws the next <see cref="GridFading.PointsPerDraw"/> values.</summary>
    public void Draw(Span<float> values)
    {
        if (_taps is null)
        {
            _random.FillGaussian(values);
            return;
        }

        _white.AsSpan(GridFading.PointsPerDraw).CopyTo(_white);
        _random.FillGaussian(_white.AsSpan(_taps.Length - 1));
        Fir.Correlate(_white, _taps, values);
    }
}
