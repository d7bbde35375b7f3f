namespace FsoLink.Experiments.Ber;

/// <summary>Gives the next values of a stream, and how many. Zero is the end.</summary>
internal delegate int SampleReader(Span<float> values);

/// <summary>
/// The part of a stream that is still needed, by its place in the whole. It reads on demand, and holds what has not
/// been released.
/// </summary>
internal sealed class SampleWindow(SampleReader read, long start = 0)
{
    /// <summary>A reader is always offered this much room.</summary>
    public const int ReadLength = 1024;

    private float[] _values = new float[16 * ReadLength];
    private long _first = start;
    private long _released = start;
    private int _count;
    private bool _hasEnded;

    /// <summary>Reads up to <paramref name="end"/>, and returns that or the stream's end if it comes sooner.</summary>
    public long FillTo(long end)
    {
        while (_first + _count < end && !_hasEnded)
        {
            MakeRoom();
            int count = read(_values.AsSpan(_count, ReadLength));
            _count += count;
            _hasEnded = count == 0;
        }

        return Math.Min(end, _first + _count);
    }

    /// <summary>Valid until the next <see cref="FillTo"/>.</summary>
    public ReadOnlySpan<float> Slice(long first, int count) =>
        _values.AsSpan(0, _count).Slice((int)(first - _first), count);

    public void Release(long before) => _released = Math.Max(_released, before);

    private void MakeRoom()
    {
        if (_values.Length - _count >= ReadLength)
        {
            return;
        }

        int dropped = (int)Math.Min(_released - _first, _count);
        int kept = _count - dropped;
        float[] target = kept > _values.Length / 4 * 3 ? new float[2 * _values.Length] : _values;
        Array.Copy(_values, dropped, target, 0, kept);
        _values = target;
        _first += dropped;
        _count = kept;
    }
}
