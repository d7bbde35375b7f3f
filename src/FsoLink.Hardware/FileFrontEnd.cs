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
        int samples = _reader.Read(_interleaved, out long dropped), planes = Layout.Planes;
        if (onlyChannel is { } channel && capture.Channels > 1)
        {
            for (int i = 0; i < samples * planes; i++)
            {
                _interleaved[i] = _interleaved[(i / planes * capture.Channels + channel) * planes + i % planes];
            }
        }

        block.CopyFromInterleaved(_interleaved.AsSpan(0, samples * planes));
        block.DroppedBefore = dropped;
        return samples > 0 || dropped > 0;
    }

    public void Dispose() => _reader.Dispose();
}
