using System.Diagnostics;
using System.Runtime.InteropServices;
using FsoLink.Captures;
using FsoLink.Dsp;

namespace FsoLink.Native;

/// <summary>The caller's samples, where they lie: fsolink_array in the header.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly unsafe struct SampleArray
{
    private readonly byte* _data;
    private readonly long _samples;
    private readonly long _sampleStrideBytes;
    private readonly long _channelStrideBytes;
    private readonly int _channels;
    private readonly int _isComplex;
    private readonly int _isDouble;

    public SampleLayout Layout =>
        _channels is >= 1 and <= CaptureInfo.MaxChannels && _samples >= 0
            ? new(_channels, _isComplex != 0)
            : throw new ArgumentException(
                $"Samples are (channels, samples), with 1 to {CaptureInfo.MaxChannels} channels, not {_channels}."
            );

    public ISampleSource Open() => new Source(this);

    /// <summary>As if it were a file, so that all that reads files can read it.</summary>
    public CaptureInfo AsCapture(double? sampleRate) =>
        new("array", "the array", SampleType.Float32(Layout.IsComplex), _channels, sampleRate)
        {
            Samples = _samples,
            Source = Open,
        };

    private void Copy(long first, int count, Span<float> interleaved)
    {
        int planes = Layout.Planes;
        int parts = planes / _channels;
        if (planes == 1 && _isDouble == 0 && _sampleStrideBytes == sizeof(float))
        {
            new ReadOnlySpan<float>((float*)_data + first, count).CopyTo(interleaved);
            return;
        }

        for (int plane = 0; plane < planes; plane++)
        {
            int partBytes = plane % parts * (_isDouble == 0 ? sizeof(float) : sizeof(double));
            byte* value = _data + first * _sampleStrideBytes + plane / parts * _channelStrideBytes + partBytes;
            for (int i = 0; i < count; i++, value += _sampleStrideBytes)
            {
                interleaved[i * planes + plane] = _isDouble == 0 ? *(float*)value : (float)*(double*)value;
            }
        }
    }

    private sealed class Source(SampleArray array) : ISampleSource
    {
        private long _position;

        public int Read(Span<float> values, out long droppedBefore)
        {
            int count = (int)Math.Min(values.Length / array.Layout.Planes, array._samples - _position);
            Debug.Assert(count >= 0, "The caller vouches for every sample up to the length that it gave.");
            array.Copy(_position, count, values);
            _position += count;
            droppedBefore = 0;
            return count;
        }

        public void Dispose() { }
    }
}
