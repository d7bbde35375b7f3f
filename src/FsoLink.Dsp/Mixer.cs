using System.Numerics;

namespace FsoLink.Dsp;

/// <summary>
/// Multiplies short runs of complex samples by a turning phasor. The caller keeps the phase, so no error builds up.
/// </summary>
/// <param name="runLength">A multiple of <see cref="Lanes.Widest"/>.</param>
[Experimental("FsoLinkInternal")]
public sealed class Mixer(int runLength)
{
    private readonly float[] _cosines = new float[runLength];
    private readonly float[] _sines = new float[runLength];
    private double _radiansPerSample = double.NaN;

    public void Tune(double radiansPerSample)
    {
        if (radiansPerSample == _radiansPerSample)
        {
            return;
        }

        _radiansPerSample = radiansPerSample;
        Complex phasor = Complex.One;
        Complex step = Complex.FromPolarCoordinates(1, radiansPerSample);
        for (int i = 0; i < runLength; i++, phasor *= step)
        {
            _cosines[i] = (float)phasor.Real;
            _sines[i] = (float)phasor.Imaginary;
        }
    }

    /// <summary>Turns one run in place; its first sample by <paramref name="radians"/>.</summary>
    public void Turn(Span<float> real, Span<float> imaginary, double radians)
    {
        (double sine, double cosine) = Math.SinCos(radians);
        Vector<float> startCosine = new((float)cosine);
        Vector<float> startSine = new((float)sine);
        ReadOnlySpan<Vector<float>> cosines = Lanes.Reading(_cosines);
        ReadOnlySpan<Vector<float>> sines = Lanes.Reading(_sines);
        Span<Vector<float>> x = Lanes.Of(real);
        Span<Vector<float>> y = Lanes.Of(imaginary);
        for (int i = 0; i < cosines.Length; i++)
        {
            Vector<float> c = cosines[i] * startCosine - sines[i] * startSine;
            Vector<float> s = cosines[i] * startSine + sines[i] * startCosine;
            (x[i], y[i]) = (x[i] * c - y[i] * s, x[i] * s + y[i] * c);
        }
    }
}
