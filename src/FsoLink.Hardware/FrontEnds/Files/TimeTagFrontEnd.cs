using FsoLink.Dsp;

namespace FsoLink.Hardware.FrontEnds.Files;

/// <summary>
/// Counts photons' arrival times into samples, one block at a time. A stretch with too few to be of use is passed over
/// in one step, so the work goes with the number of photons and not with the time that they span.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class TimeTagFrontEnd : IFrontEnd
{
    private const int Capacity = 32768;

    // Well under full scale, so that no count passes for clipping.
    private const float PerPhoton = 1f / 128;

    private readonly IEnumerator<double> _seconds;
    private readonly double _sampleRate;
    private readonly long _stretchSamples;
    private readonly int _fewestPhotons;

    // The samples of the photons that come next.
    private readonly Queue<long> _coming;
    private long _lastComing;
    private long _position;
    private long _stretchEnd;
    private long _darkSamples;
    private bool _wasBright;

    /// <param name="seconds">In order, from zero on.</param>
    /// <param name="sampleRate">Of the samples to give.</param>
    /// <param name="stretchSamples">Time is kept or passed over in stretches of this length.</param>
    /// <param name="fewestPhotons">Two stretches in a row are kept if they hold so many.</param>
    public TimeTagFrontEnd(IEnumerable<double> seconds, double sampleRate, long stretchSamples, int fewestPhotons)
    {
        _seconds = seconds.GetEnumerator();
        _sampleRate = sampleRate;
        _stretchSamples = stretchSamples;
        _fewestPhotons = fewestPhotons;
        _coming = new Queue<long>(fewestPhotons);
        LookAhead();
        HasLight = TryStartStretch();
    }

    /// <summary>Whether any stretch is kept.</summary>
    public bool HasLight { get; }

    public SampleLayout Layout => new(1, IsComplex: false);

    public int BlockCapacity => Capacity;

    public bool IsRealTime => false;

    public bool Read(SampleBlock block)
    {
        if (_position >= _stretchEnd && !TryStartStretch())
        {
            return false;
        }

        block.Length = (int)Math.Min(Capacity, _stretchEnd - _position);
        block.DroppedBefore = 0;
        block.DarkBefore = _darkSamples;
        Span<float> counts = block.Real(0);
        counts.Clear();
        while (TryTakeBefore(_position + counts.Length, out long sample))
        {
            counts[(int)(sample - _position)] += PerPhoton;
        }

        _darkSamples = 0;
        _position += counts.Length;
        return true;
    }

    public void Dispose() => _seconds.Dispose();

    private bool TryStartStretch()
    {
        while (_wasBright || _coming.Count == _fewestPhotons)
        {
            bool isBright = _coming.Count == _fewestPhotons && _lastComing < _position + 2 * _stretchSamples;
            if (isBright || _wasBright)
            {
                _wasBright = isBright;
                _stretchEnd = _position + _stretchSamples;
                return true;
            }

            long next = Math.Max(_position + _stretchSamples, _coming.Peek() - _stretchSamples);
            while (TryTakeBefore(next, out _)) { }

            _darkSamples += next - _position;
            _position = next;
        }

        return false;
    }

    private bool TryTakeBefore(long end, out long sample)
    {
        if (!_coming.TryPeek(out sample) || sample >= end)
        {
            return false;
        }

        _coming.Dequeue();
        LookAhead();
        return true;
    }

    // A file that changes while it is read must not make time go back.
    private void LookAhead()
    {
        while (_coming.Count < _fewestPhotons && _seconds.MoveNext())
        {
            _lastComing = Math.Max(_lastComing, (long)(_seconds.Current * _sampleRate));
            _coming.Enqueue(_lastComing);
        }
    }
}
