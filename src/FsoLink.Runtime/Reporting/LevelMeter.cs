using System.Numerics.Tensors;
using FsoLink.Dsp;

namespace FsoLink.Runtime.Reporting;

/// <summary>The light at one aperture, in ADC full scales.</summary>
/// <param name="Swing">The rms about the mean: modulation and noise, which AC coupling keeps.</param>
/// <param name="Mean">The mean, which only DC coupling keeps.</param>
[Experimental("FsoLinkInternal")]
public readonly record struct ApertureLevel(double Swing, double Mean)
{
    /// <summary>Flat samples read -140.</summary>
    public double SwingDbfs => 20 * Math.Log10(Math.Max(Swing, 1e-7));
}

/// <summary>Measures the received level from glimpses of the samples. It needs no frame.</summary>
internal sealed class LevelMeter(SampleLayout layout)
{
    // A window is short beside a fade, so that the fade does not pass for modulation.
    private const int WindowSamples = 256;
    private const int WindowSpacing = 4096;

    private readonly (double Mean, double Variance)[] _sums = new (double, double)[layout.Planes];
    private long _windows;

    /// <summary>How many have a level: none until samples come.</summary>
    public int Apertures => _windows > 0 ? layout.Channels : 0;

    public void Add(SampleBlock block)
    {
        for (int first = 0; first < block.Length; first += WindowSpacing)
        {
            int count = Math.Min(WindowSamples, block.Length - first);
            for (int plane = 0; plane < _sums.Length; plane++)
            {
                ReadOnlySpan<float> window = block.Plane(plane).Slice(first, count);
                double mean = TensorPrimitives.Sum(window) / (double)count;
                double meanSquare = TensorPrimitives.SumOfSquares(window) / (double)count;
                _sums[plane].Mean += mean;
                _sums[plane].Variance += Math.Max(0, meanSquare - mean * mean);
            }

            _windows++;
        }
    }

    /// <summary>Since it was last cleared.</summary>
    public ApertureLevel Level(int aperture)
    {
        (double mean, double variance) = _sums[aperture * layout.PlanesPerChannel];
        if (layout.IsComplex)
        {
            (double Mean, double Variance) quadrature = _sums[2 * aperture + 1];
            mean = double.Hypot(mean, quadrature.Mean);
            variance += quadrature.Variance;
        }

        return new ApertureLevel(Math.Sqrt(variance / _windows), mean / _windows);
    }

    public void Clear()
    {
        Array.Clear(_sums);
        _windows = 0;
    }
}
