using System.Numerics;

namespace FsoLink.Dsp.Interference;

/// <summary>
/// Goes between samples and the envelope of one frequency. The envelope is a linear spline, with a node at each end
/// of every segment.
/// </summary>
internal sealed class SplineMixer
{
    public const int SegmentSamples = 256;

    // The cosine and sine under the falling and the rising half of a node's triangle.
    private readonly AlignedFloats _tables = new(4 * SegmentSamples);
    private Complex _turnPerSegment;

    public void Tune(double cyclesPerSample)
    {
        Span<float> tables = _tables.Span;
        Complex step = Complex.FromPolarCoordinates(1, 2 * Math.PI * cyclesPerSample);
        Complex phasor = Complex.One;
        for (int i = 0; i < SegmentSamples; i++, phasor *= step)
        {
            double rising = (i + 0.5) / SegmentSamples;
            tables[i] = (float)((1 - rising) * phasor.Real);
            tables[SegmentSamples + i] = (float)((1 - rising) * phasor.Imaginary);
            tables[2 * SegmentSamples + i] = (float)(rising * phasor.Real);
            tables[3 * SegmentSamples + i] = (float)(rising * phasor.Imaginary);
        }

        _turnPerSegment = phasor;
    }

    /// <summary>Gives the mean of the mixed-down samples under each node's triangle.</summary>
    public void Analyze(Window window, Span<Complex> means)
    {
        means.Clear();
        for (int plane = 0; plane < window.Planes; plane++)
        {
            ReadOnlySpan<float> samples = window.Plane(plane);
            Complex phasor = (plane == 0 ? Complex.One : Complex.ImaginaryOne) / SegmentSamples;
            for (int segment = 0; segment < means.Length - 1; segment++)
            {
                Vector4 sums = Correlate(samples.Slice(segment * SegmentSamples, SegmentSamples));
                means[segment] += phasor * new Complex(sums.X, -sums.Y);
                means[segment + 1] += phasor * new Complex(sums.Z, -sums.W);
                phasor *= Complex.Conjugate(_turnPerSegment);
            }
        }

        // The triangles at the ends are halves.
        means[0] *= 2;
        means[^1] *= 2;
    }

    /// <summary>
    /// Subtracts the wave that has this envelope, times a gain. Past the last node the envelope holds.
    /// </summary>
    public void Subtract(Window window, ReadOnlySpan<Complex> nodes, double gain)
    {
        for (int plane = 0; plane < window.Planes; plane++)
        {
            Span<float> samples = window.Padded(plane);
            Complex phasor = (plane == 0 ? -Complex.One : Complex.ImaginaryOne) * gain;
            for (int segment = 0; segment * SegmentSamples < window.Length; segment++)
            {
                Complex start = nodes[segment] * phasor;
                Complex end = nodes[Math.Min(segment + 1, nodes.Length - 1)] * phasor;
                Vector4 weights = new(
                    (float)start.Real,
                    (float)-start.Imaginary,
                    (float)end.Real,
                    (float)-end.Imaginary
                );
                Add(samples.Slice(segment * SegmentSamples, SegmentSamples), weights);
                phasor *= _turnPerSegment;
            }
        }
    }

    private unsafe Vector4 Correlate(ReadOnlySpan<float> segment)
    {
        Vector<float> first = default;
        Vector<float> second = default;
        Vector<float> third = default;
        Vector<float> fourth = default;
        fixed (
            float* samples = segment,
                tables = _tables.Span
        )
        {
            for (nint i = 0; i < SegmentSamples; i += Vector<float>.Count)
            {
                Vector<float> x = Vector.Load(samples + i);
                first = Vector.MultiplyAddEstimate(x, Vector.Load(tables + i), first);
                second = Vector.MultiplyAddEstimate(x, Vector.Load(tables + SegmentSamples + i), second);
                third = Vector.MultiplyAddEstimate(x, Vector.Load(tables + 2 * SegmentSamples + i), third);
                fourth = Vector.MultiplyAddEstimate(x, Vector.Load(tables + 3 * SegmentSamples + i), fourth);
            }
        }

        return new Vector4(Vector.Sum(first), Vector.Sum(second), Vector.Sum(third), Vector.Sum(fourth));
    }

    private unsafe void Add(Span<float> segment, Vector4 weights)
    {
        Vector<float> first = new(weights.X);
        Vector<float> second = new(weights.Y);
        Vector<float> third = new(weights.Z);
        Vector<float> fourth = new(weights.W);
        fixed (
            float* samples = segment,
                tables = _tables.Span
        )
        {
            for (nint i = 0; i < SegmentSamples; i += Vector<float>.Count)
            {
                Vector<float> x = Vector.Load(samples + i);
                x = Vector.MultiplyAddEstimate(first, Vector.Load(tables + i), x);
                x = Vector.MultiplyAddEstimate(second, Vector.Load(tables + SegmentSamples + i), x);
                x = Vector.MultiplyAddEstimate(third, Vector.Load(tables + 2 * SegmentSamples + i), x);
                x = Vector.MultiplyAddEstimate(fourth, Vector.Load(tables + 3 * SegmentSamples + i), x);
                x.Store(samples + i);
            }
        }
    }
}
