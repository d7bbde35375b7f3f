using FsoLink.Captures;
using FsoLink.Dsp;

namespace FsoLink.Hardware;

/// <summary>Plays a sample file, gaps included, as fast as it is taken.</summary>
/// <param name="capture">The file.</param>
/// <param name="firstChannel">The first to play.</param>
/// <param name="channels">How many.</param>
internal sealed class FileFrontEnd(CaptureInfo capture, int firstChannel, int channels) : IFrontEnd
{
    private const int Capacity = 32768;

    private readonly CaptureReader _reader = new(capture);
    private readonly float[] _interleaved = new float[Capacity * capture.ValuesPerSample];

    public SampleLayout Layout { get; } = new(channels, capture.Type.IsComplex);

    public int BlockCapacity => Capacity;

    public bool IsRealTime => false;

    public bool Read(SampleBlock block)
    {
        bool isOnePlane = capture.ValuesPerSample == 1;
        block.Length = _reader.Read(isOnePlane ? block.Plane(0) : _interleaved, out long dropped);
        block.DroppedBefore = dropped;
        if (!isOnePlane)
        {
            block.CopyFromInterleaved(_interleaved, capture.ValuesPerSample, firstChannel * Layout.PlanesPerChannel);
        }

        return block.Length > 0 || dropped > 0;
    }

    public void Dispose() => _reader.Dispose();
}
