using System.Numerics;

namespace FsoLink.Dsp.Spectra;

/// <summary>
/// One signal's transform in SIMD throughout (Bailey's four steps). The signal is taken as a vector's width of
/// interleaved ones. Those are transformed side by side, turned, transposed, and then transformed across each other.
/// </summary>
internal sealed class FoldedFft
{
    private readonly int _rows;
    private readonly Fft _along;
    private readonly Fft _across;
    private readonly AlignedFloats _cosines;
    private readonly AlignedFloats _sines;
    private readonly AlignedFloats _real;
    private readonly AlignedFloats _imaginary;

    public FoldedFft(int length)
    {
        _rows = length / Columns;
        _along = new Fft(_rows, Columns);
        _across = new Fft(Columns, _rows);
        _cosines = new AlignedFloats(length);
        _sines = new AlignedFloats(length);
        _real = new AlignedFloats(length);
        _imaginary = new AlignedFloats(length);
        for (int i = 0; i < length; i++)
        {
            (double sine, double cosine) = double.SinCosPi(-2.0 * (i / Columns) * (i % Columns) / length);
            _cosines.Span[i] = (float)cosine;
            _sines.Span[i] = (float)sine;
        }
    }

    public static int ShortestLength => Columns * Columns;

    private static int Columns => Math.Max(Transpose.Tile, Vector<float>.Count);

    public void Forward(Span<float> real, Span<float> imaginary)
    {
        _along.Forward(real, imaginary);
        Turn(Lanes.Reading(real), Lanes.Reading(imaginary));
        Unfold(_real.Span, real);
        Unfold(_imaginary.Span, imaginary);
        _across.Forward(real, imaginary);
    }

    private void Turn(ReadOnlySpan<Vector<float>> real, ReadOnlySpan<Vector<float>> imaginary)
    {
        ReadOnlySpan<Vector<float>> cosines = Lanes.Reading(_cosines.Span);
        ReadOnlySpan<Vector<float>> sines = Lanes.Reading(_sines.Span);
        Span<Vector<float>> turnedReal = Lanes.Of(_real.Span);
        Span<Vector<float>> turnedImaginary = Lanes.Of(_imaginary.Span);
        for (int i = 0; i < cosines.Length; i++)
        {
            turnedReal[i] = real[i] * cosines[i] - imaginary[i] * sines[i];
            turnedImaginary[i] = real[i] * sines[i] + imaginary[i] * cosines[i];
        }
    }

    private void Unfold(Span<float> byRows, Span<float> byColumns)
    {
        Span<int> rows = stackalloc int[Transpose.Tile];
        Span<int> columns = stackalloc int[Transpose.Tile];
        for (int i = 0; i < Transpose.Tile; i++)
        {
            rows[i] = i * Columns;
            columns[i] = i * _rows;
        }

        for (int row = 0; row < _rows; row += Transpose.Tile)
        {
            for (int column = 0; column < Columns; column += Transpose.Tile)
            {
                Transpose.Tile8(ref byRows[row * Columns + column], rows, ref byColumns[column * _rows + row], columns);
            }
        }
    }
}
