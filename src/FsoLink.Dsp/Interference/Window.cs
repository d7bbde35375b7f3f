using System.Numerics.Tensors;

namespace FsoLink.Dsp.Interference;

/// <summary>A stretch of one channel, from which each interferer's estimate is subtracted in turn.</summary>
internal sealed class Window(int capacity, bool isComplex)
{
    private readonly AlignedFloats _real = new(capacity);
    private readonly AlignedFloats _imaginary = new(isComplex ? capacity : 0);

    public bool IsComplex => isComplex;

    public int Planes => isComplex ? 2 : 1;

    public int Length { get; set; }

    public Span<float> Real => Plane(0);

    public Span<float> Plane(int plane) => Padded(plane)[..Length];

    /// <summary>A plane, and the spare room after it.</summary>
    public Span<float> Padded(int plane) => plane == 0 ? _real.Span : _imaginary.Span;

    public double MeanSquare()
    {
        double sum = 0;
        for (int plane = 0; plane < Planes; plane++)
        {
            sum += TensorPrimitives.SumOfSquares<float>(Plane(plane));
        }

        return sum / Length;
    }
}
