using System.Diagnostics;

namespace FsoLink.Dsp;

/// <summary>
/// A reusable run of samples. Each channel's real and imaginary parts lie in planes of their own, which suits SIMD.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class SampleBlock(SampleLayout layout, int capacity)
{
    /// <summary>The <see cref="DroppedBefore"/> of a gap whose length the device does not tell.</summary>
    public const long UnknownGap = 1;

    private float[] _values = new float[layout.Planes * capacity];
    private int _start;
    private int _planeStride = capacity;

    public SampleLayout Layout => layout;

    public int Capacity { get; } = capacity;

    /// <summary>Valid samples per channel.</summary>
    public int Length { get; set; }

    /// <summary>Samples per channel that the host lost just before this block.</summary>
    public long DroppedBefore { get; set; }

    /// <summary>
    /// Samples just before this block that a reader of time tags left out, since next to no photon came.
    /// </summary>
    public long DarkBefore { get; set; }

    /// <summary>Times that the transmitter was reported to have run dry since the last block.</summary>
    public int Underflows { get; set; }

    /// <summary>A whole plane, valid samples or not. Planes run I0, Q0, I1, Q1 when complex.</summary>
    public Span<float> Plane(int plane) => _values.AsSpan(_start + plane * _planeStride, Capacity);

    /// <summary>The valid samples of one channel's real part.</summary>
    public Span<float> Real(int channel) => Plane(channel * layout.PlanesPerChannel)[..Length];

    /// <summary>Adds some of another block's samples. That block may have more channels.</summary>
    public void Append(SampleBlock source, int first, int count)
    {
        for (int plane = 0; plane < layout.Planes; plane++)
        {
            source.Plane(plane).Slice(first, count).CopyTo(Plane(plane)[Length..]);
        }

        Length += count;
    }

    /// <summary>
    /// Becomes a view of another block's samples, with no copy. That block may have more channels, and must have this
    /// one's capacity from the first sample on.
    /// </summary>
    internal void View(SampleBlock source, int first, int count)
    {
        Debug.Assert(first + Capacity <= source.Capacity && count <= Capacity);
        _values = source._values;
        _start = source._start + first;
        _planeStride = source._planeStride;
        Length = count;
    }

    /// <summary>Drops the first samples, and moves the rest up.</summary>
    internal void Discard(int count)
    {
        for (int plane = 0; plane < layout.Planes; plane++)
        {
            Plane(plane)[count..Length].CopyTo(Plane(plane));
        }

        Length -= count;
    }

    /// <summary>Writes the valid samples in file order: all planes of one instant, then the next instant.</summary>
    public void CopyToInterleaved(Span<float> destination)
    {
        int planes = layout.Planes;
        if (planes == 1)
        {
            Real(0).CopyTo(destination);
            return;
        }

        for (int plane = 0; plane < planes; plane++)
        {
            Span<float> values = Plane(plane);
            for (int i = 0; i < Length; i++)
            {
                destination[i * planes + plane] = values[i];
            }
        }
    }

    /// <summary>
    /// Fills the valid samples from a file's order, in which this block's planes may be some among more.
    /// </summary>
    public void CopyFromInterleaved(ReadOnlySpan<float> source, int sourcePlanes, int firstPlane)
    {
        if (sourcePlanes == 1)
        {
            source[..Length].CopyTo(Plane(0));
            return;
        }

        for (int plane = 0; plane < layout.Planes; plane++)
        {
            Span<float> values = Plane(plane)[..Length];
            for (int i = 0; i < values.Length; i++)
            {
                values[i] = source[i * sourcePlanes + firstPlane + plane];
            }
        }
    }
}
