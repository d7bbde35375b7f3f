using System.Numerics.Tensors;
using FsoLink.Dsp;
using FsoLink.Dsp.Filters;

namespace FsoLink.Optics.Fading;

/// <summary>
/// A unit-variance process that is stationary from its first value: white, or shaped by a <see
/// cref="CoherenceFilter"/>.
/// </summary>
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

    /// <summary>A process that others have a copy of, and its share of the variance.</summary>
    public (GaussianProcess Process, float Share)? Shared { get; init; }

    /// <summary>Draws the next <see cref="GridFading.PointsPerDraw"/> values.</summary>
    public void Draw(Span<float> values)
    {
        DrawOwn(values);
        if (Shared is var (process, share))
        {
            Span<float> common = stackalloc float[GridFading.PointsPerDraw];
            process.Draw(common);
            TensorPrimitives.Multiply(values, MathF.Sqrt(1 - share), values);
            TensorPrimitives.MultiplyAdd(common, MathF.Sqrt(share), values, values);
        }
    }

    private void DrawOwn(Span<float> values)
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
