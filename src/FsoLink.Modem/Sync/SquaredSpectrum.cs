using System.Numerics;
using System.Numerics.Tensors;
using FsoLink.Dsp;
using FsoLink.Dsp.Spectra;

namespace FsoLink.Modem.Sync;

/// <summary>
/// Finds a subcarrier's frequency offset with no pilot: the square of a real waveform on it has a line at twice that.
/// </summary>
internal sealed class SquaredSpectrum
{
    public const int WindowSamples = 8192;

    // A line this many times the mean of the spectrum comes from noise once in a million windows.
    private const float LineThreshold = 23;

    private readonly Fft _fft = new(WindowSamples);
    private readonly float[] _real = new float[WindowSamples];
    private readonly float[] _imaginary = new float[WindowSamples];
    private readonly float[] _power = new float[WindowSamples];

    /// <summary>Adds one channel's window. Each counts alike, whatever its level.</summary>
    public void Add(ReadOnlySpan<float> real, ReadOnlySpan<float> imaginary)
    {
        float scale = WindowSamples / (TensorPrimitives.SumOfSquares(real) + TensorPrimitives.SumOfSquares(imaginary));
        if (!float.IsNormal(scale))
        {
            return;
        }

        ReadOnlySpan<Vector<float>> x = Lanes.Reading(real);
        ReadOnlySpan<Vector<float>> y = Lanes.Reading(imaginary);
        Span<Vector<float>> squareX = Lanes.Of(_real);
        Span<Vector<float>> squareY = Lanes.Of(_imaginary);
        for (int i = 0; i < squareX.Length; i++)
        {
            squareX[i] = (x[i] * x[i] - y[i] * y[i]) * scale;
            squareY[i] = x[i] * y[i] * (2 * scale);
        }

        _fft.Forward(_real, _imaginary);
        TensorPrimitives.MultiplyAdd(_real, _real, _power, _power);
        TensorPrimitives.MultiplyAdd(_imaginary, _imaginary, _power, _power);
    }

    /// <summary>
    /// The offset in radians per sample, or null if what was added has no line. It then starts afresh.
    /// </summary>
    public double? TakeOffset()
    {
        // Between two bins, a line's amplitudes are in inverse proportion to its distances from them.
        int peak = TensorPrimitives.IndexOfMax(_power);
        double below = Math.Sqrt(_power[(peak - 1) & (WindowSamples - 1)]);
        double above = Math.Sqrt(_power[(peak + 1) & (WindowSamples - 1)]);
        double height = Math.Sqrt(_power[peak]);
        int signedPeak = peak < WindowSamples / 2 ? peak : peak - WindowSamples;
        double fraction = above > below ? above / (above + height) : -below / (below + height);
        double bin = signedPeak + fraction;
        bool isLine = _power[peak] > LineThreshold * TensorPrimitives.Sum(_power) / WindowSamples;
        Array.Clear(_power);
        return isLine ? Math.PI * bin / WindowSamples : null;
    }
}
