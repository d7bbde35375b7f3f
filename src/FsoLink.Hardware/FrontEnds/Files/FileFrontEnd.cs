using FsoLink.Captures;
using FsoLink.Captures.Pipes;
using FsoLink.Dsp;

namespace FsoLink.Hardware.FrontEnds.Files;

/// <summary>Which part of a capture to play.</summary>
[Experimental("FsoLinkInternal")]
public sealed record Selection(int FirstChannel = 0, long FirstSample = 0, long EndSample = long.MaxValue);

/// <summary>Plays so many channels of a sample file, gaps included, as fast as they are taken.</summary>
[Experimental("FsoLinkInternal")]
public sealed class FileFrontEnd(CaptureInfo capture, Selection selection, int channels) : IFrontEnd
{
    private const int Capacity = 32768;

    private readonly ISampleSource _reader = capture.Open();
    private readonly float[] _interleaved = new float[Capacity * capture.ValuesPerSample];
    private long _position;

    public SampleLayout Layout { get; } = new(channels, capture.Type.IsComplex);

    public int BlockCapacity => Capacity;

    public bool IsRealTime => false;

    public bool IsLive => capture.Format == PipedCapture.Format;

    public bool IsQuickToRead => capture.Source is null;

    public bool Read(SampleBlock block)
    {
        int width = capture.ValuesPerSample;
        while (
            _position < selection.FirstSample
            && _reader.Fill(
                _interleaved.AsSpan(0, (int)Math.Min(Capacity, selection.FirstSample - _position) * width),
                width
            )
                is > 0
                    and var skipped
        )
        {
            _position += skipped;
        }

        block.Length = _reader.Read(
            (width == 1 ? block.Plane(0) : _interleaved)[
                ..((int)Math.Clamp(selection.EndSample - _position, 0, Capacity) * width)
            ],
            out long dropped
        );
        _position = _position + block.Length;
        block.DroppedBefore = dropped;
        if (width > 1)
        {
            block.CopyFromInterleaved(_interleaved, width, selection.FirstChannel * Layout.PlanesPerChannel);
        }

        return block.Length > 0 || dropped > 0;
    }

    public void Dispose() => _reader.Dispose();
}
