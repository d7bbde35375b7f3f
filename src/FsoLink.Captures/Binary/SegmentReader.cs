using System.Runtime.InteropServices;
using FsoLink.Captures.Files;

namespace FsoLink.Captures.Binary;

/// <summary>Reads interleaved binary samples, stepping over each segment's header.</summary>
internal sealed class SegmentReader(CaptureInfo info) : ISampleSource
{
    private const int BufferBytes = 1 << 18;

    private readonly FileStream _file = InputFile.Open(info.DataPath);
    private readonly byte[] _bytes = new byte[BufferBytes];
    private readonly bool _isNativeFloat = info.Type.IsNativeFloat;
    private int _nextSegment;
    private long _position;

    public int Read(Span<float> values, out long droppedBefore)
    {
        droppedBefore = 0;
        for (
            ;
            _nextSegment < info.Segments.Count && info.Segments[_nextSegment].FirstSample <= _position;
            _nextSegment++
        )
        {
            droppedBefore += info.Segments[_nextSegment].DroppedBefore;
            _file.Position += info.Segments[_nextSegment].HeaderBytes;
        }

        long end = _nextSegment < info.Segments.Count ? info.Segments[_nextSegment].FirstSample : info.Samples;
        int samples = (int)
            Math.Min(
                end - _position,
                Math.Min(values.Length / info.ValuesPerSample, BufferBytes / info.BytesPerSample)
            );
        Span<byte> bytes = (_isNativeFloat ? MemoryMarshal.AsBytes(values) : _bytes)[..(samples * info.BytesPerSample)];
        if (_file.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false) < bytes.Length)
        {
            throw new IOException($"{info.DataPath} became shorter while it was being read.");
        }

        if (!_isNativeFloat)
        {
            info.Type.Decode(bytes, values);
        }

        _position += samples;
        return samples;
    }

    public void Dispose() => _file.Dispose();
}
