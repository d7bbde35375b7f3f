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

    // A bin that holds more than this share of the power is a spur's.
    private const float SpurShare = 0.005f;
    private const int MostRemovals = 4;

    private readonly Fft _fft = new(WindowSamples);
    private readonly float[] _real = new float[WindowSamples];
    private readonly float[] _imaginary = new float[WindowSamples];
    private readonly float[] _withLines = new float[WindowSamples];
    private readonly float[] _added = new float[WindowSamples];
    private readonly float[] _power = new float[WindowSamples];

    // Where the square last had a line that proved to be the waveform's. A spur there would give the same offset.
    private int? _provenBin;

    /// <summary>Adds one channel's window. Each counts alike, whatever its level.</summary>
    public void Add(ReadOnlySpan<float> real, ReadOnlySpan<float> imaginary)
    {
        if (!TrySquare(real, imaginary))
        {
            return;
        }

        // A spur's square is a line too. But a spur is a line before it is squared, and the waveform is not.
        _added.CopyTo(_withLines, 0);
        bool isSpur = HasLine(_withLines) && !StaysWithoutLines(real, imaginary);
        TensorPrimitives.Add(_power, isSpur ? _added : _withLines, _power);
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
        bool isLine = HasLine(_power);
        Array.Clear(_power);
        return isLine ? Math.PI * bin / WindowSamples : null;
    }

    private static bool HasLine(ReadOnlySpan<float> power) =>
        TensorPrimitives.Max(power) > LineThreshold * TensorPrimitives.Average(power);

    private static bool AreNeighbours(int bin, int other) =>
        Math.Abs(Math.IEEERemainder(bin - other, WindowSamples)) <= 1;

    // Whether the square's line is in the same place once the samples' own lines are gone.
    private bool StaysWithoutLines(ReadOnlySpan<float> real, ReadOnlySpan<float> imaginary)
    {
        int lineBin = TensorPrimitives.IndexOfMax<float>(_withLines);
        if (_provenBin is { } proven && AreNeighbours(lineBin, proven))
        {
            return true;
        }

        RemoveLines(real, imaginary);
        if (!TrySquare(_real, _imaginary))
        {
            return false;
        }

        bool stays = HasLine(_added) && AreNeighbours(TensorPrimitives.IndexOfMax<float>(_added), lineBin);
        _provenBin = stays ? lineBin : _provenBin;
        return stays;
    }

    // Leaves the spectrum of the square in _added. False if the window is silent.
    private bool TrySquare(ReadOnlySpan<float> real, ReadOnlySpan<float> imaginary)
    {
        float scale = WindowSamples / (TensorPrimitives.SumOfSquares(real) + TensorPrimitives.SumOfSquares(imaginary));
        if (!float.IsNormal(scale))
        {
            return false;
        }

        ReadOnlySpan<Vector<float>> x = Lanes.Reading(real);
        ReadOnlySpan<Vector<float>> y = Lanes.Reading(imaginary);
        Span<Vector<float>> squareX = Lanes.Of(_real);
        Span<Vector<float>> squareY = Lanes.Of(_imaginary);
        for (int i = 0; i < squareX.Length; i++)
        {
            (squareX[i], squareY[i]) = ((x[i] * x[i] - y[i] * y[i]) * scale, x[i] * y[i] * (2 * scale));
        }

        Transform();
        return true;
    }

    // Leaves the samples without their strong lines in _real and _imaginary.
    private void RemoveLines(ReadOnlySpan<float> real, ReadOnlySpan<float> imaginary)
    {
        TensorPrimitives.Multiply(real, 1f / WindowSamples, _real);
        TensorPrimitives.Multiply(imaginary, 1f / WindowSamples, _imaginary);
        Transform();
        for (int removal = 0; removal < MostRemovals; removal++)
        {
            float limit = SpurShare * TensorPrimitives.Sum<float>(_added);
            if (TensorPrimitives.Max<float>(_added) <= limit)
            {
                break;
            }

            ClearBinsOver(limit);
        }

        _fft.Inverse(_real, _imaginary);
    }

    private void ClearBinsOver(float limit)
    {
        Span<Vector<float>> powers = Lanes.Of(_added);
        Span<Vector<float>> real = Lanes.Of(_real);
        Span<Vector<float>> imaginary = Lanes.Of(_imaginary);
        for (int i = 0; i < powers.Length; i++)
        {
            Vector<float> isOver = Vector.GreaterThan<float>(powers[i], new Vector<float>(limit));
            powers[i] = Vector.AndNot(powers[i], isOver);
            real[i] = Vector.AndNot(real[i], isOver);
            imaginary[i] = Vector.AndNot(imaginary[i], isOver);
        }
    }

    private void Transform()
    {
        _fft.Forward(_real, _imaginary);
        TensorPrimitives.Multiply(_real, _real, _added);
        TensorPrimitives.MultiplyAdd(_imaginary, _imaginary, _added, _added);
    }
}
