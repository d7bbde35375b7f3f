using FsoLink.Captures;
using FsoLink.Dsp;

namespace FsoLink.Hardware;

/// <summary>Plays a sample file, gaps included, as fast as it is taken.</summary>
/// <param name="capture">The file.</param>
/// <param name="onlyChannel">The one channel to play, or null for all.</param>
internal sealed class FileFrontEnd(CaptureInfo capture, int? onlyChannel) : IFrontEnd
{
    private const int Capacity = 32768;

    private readonly CaptureReader _reader = new(capture);
    private readonly float[] _interleaved = new float[Capacity * capture.ValuesPerSample];

    public SampleLayout Layout { get; } = new(onlyChannel is null ? capture.Channels : 1, capture.Type.IsComplex);

    public int BlockCapacity => Capacity;

    public bool IsRealTime => false;

    public bool Read(SampleBlock block)
    {
        bool isOnePlane = capture.ValuesPerSample == 1;
        block.Length = _reader.Read(isOnePlane ? block.Plane(0) : _interleaved, out long dropped);
        block.DroppedBefore = dropped;
        if (!isOnePlane)
        {
            block.CopyFromInterleaved(_interleaved, capture.ValuesPerSample, (onlyChannel ?? 0) * Layout.PlanesPerChannel);
        }

        return block.Length > 0 || dropped > 0;
    }

    public void Dispose() => _reader.Dispose();
}
