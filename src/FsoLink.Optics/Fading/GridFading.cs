using System.Numerics;
using FsoLink.Dsp;

namespace FsoLink.Optics.Fading;

/// <summary>A gain that is drawn on a coarse grid, and joined by straight lines or held between the points.</summary>
internal abstract class GridFading(long stepsPerPoint, bool interpolate) : IFading
{
    public const int PointsPerDraw = 256;

    private readonly float[] _points = new float[PointsPerDraw];
    private int _pointsUsed = PointsPerDraw;
    private float _from;
    private float _to = float.NaN;
    private long _stepsDone;

    public void Fill(Span<float> gains)
    {
        while (!gains.IsEmpty)
        {
            gains = gains[(stepsPerPoint == 1 ? CopyPoints(gains) : FillBetweenPoints(gains))..];
        }
    }

    /// <summary>Draws the next <see cref="PointsPerDraw"/> gains of the grid.</summary>
    protected abstract void Draw(Span<float> points);

    private Span<float> TakePoints(int most)
    {
        if (_pointsUsed == PointsPerDraw)
        {
            Draw(_points);
            _pointsUsed = 0;
        }

        Span<float> taken = _points.AsSpan(_pointsUsed, Math.Min(most, PointsPerDraw - _pointsUsed));
        _pointsUsed += taken.Length;
        return taken;
    }

    private int CopyPoints(Span<float> gains)
    {
        Span<float> points = TakePoints(gains.Length);
        points.CopyTo(gains);
        return points.Length;
    }

    private int FillBetweenPoints(Span<float> gains)
    {
        if (_stepsDone == stepsPerPoint || float.IsNaN(_to))
        {
            _from = float.IsNaN(_to) ? TakePoints(1)[0] : _to;
            _to = TakePoints(1)[0];
            _stepsDone = 0;
        }

        gains = gains[..(int)Math.Min(gains.Length, stepsPerPoint - _stepsDone)];
        float slope = interpolate ? (_to - _from) / stepsPerPoint : 0;
        int i = 0;
        foreach (ref Vector<float> vector in Lanes.Of(gains))
        {
            vector = new Vector<float>(_from) + (Vector<float>.Indices + new Vector<float>(_stepsDone + i)) * slope;
            i += Vector<float>.Count;
        }

        for (; i < gains.Length; i++)
        {
            gains[i] = _from + (_stepsDone + i) * slope;
        }

        _stepsDone += gains.Length;
        return gains.Length;
    }
}
