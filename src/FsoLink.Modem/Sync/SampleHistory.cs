using System.Diagnostics;

namespace FsoLink.Modem.Sync;

/// <summary>The recent samples of one real stream, by their index in it.</summary>
internal sealed class SampleHistory(int capacity)
{
    // Setting samples aside copies those that follow them, so it waits until it saves this many times as many.
    private const int LeastAsideRatio = 5;

    private float[] _samples = new float[capacity];
    private long _first;
    private int _count;

    // The samples just before the first, if any have been set aside. The two together are within the capacity.
    private float[]? _aside;
    private int _asideCount;

    /// <summary>The index after the newest sample.</summary>
    public long End => _first + _count;

    public int FreeSamples => _samples.Length - _count - _asideCount;

    public float this[long sample] => From(sample)[0];

    /// <summary>All that is held from this sample on. It throws if the sample has been discarded.</summary>
    public ReadOnlySpan<float> From(long sample)
    {
        if (sample < _first)
        {
            Rejoin();
        }

        return _samples.AsSpan(0, _count)[(int)(sample - _first)..];
    }

    /// <summary>Empties it; the next sample will have this index.</summary>
    public void Reset(long firstSample)
    {
        _first = firstSample;
        _count = 0;
        _asideCount = 0;
    }

    public void Append(ReadOnlySpan<float> samples)
    {
        Debug.Assert(samples.Length <= FreeSamples);
        samples.CopyTo(_samples.AsSpan(_count));
        _count += samples.Length;
    }

    /// <summary>Appends copies of one value, as a margin at either end of a stream.</summary>
    public void AppendLevel(float level, int count)
    {
        Debug.Assert(count <= FreeSamples);
        _samples.AsSpan(_count, count).Fill(level);
        _count += count;
    }

    public void DiscardBefore(long sample)
    {
        if (sample < _first)
        {
            Rejoin();
        }

        int spent = (int)Math.Clamp(sample - _first, 0, _count);
        _samples.AsSpan(spent, _count - spent).CopyTo(_samples);
        _first += spent;
        _count -= spent;
        _asideCount = 0;
    }

    /// <summary>
    /// Makes room without moving samples that will probably not be read again. They stay where they are, and the rest
    /// go on in a second buffer. That also keeps the samples in use within the processor's cache.
    /// </summary>
    /// <param name="keptFrom">No sample before this will be read.</param>
    /// <param name="likelyFrom">None before this is likely to be.</param>
    public void SetAside(long keptFrom, long likelyFrom)
    {
        int unlikely = (int)Math.Clamp(likelyFrom - _first, 0, _count);
        int likely = _count - unlikely;
        bool needsEarlierAside = keptFrom < _first && _asideCount > 0;
        if (needsEarlierAside || unlikely <= (long)LeastAsideRatio * likely)
        {
            return;
        }

        _aside ??= new float[_samples.Length];
        _samples.AsSpan(unlikely, likely).CopyTo(_aside);
        (_samples, _aside) = (_aside, _samples);
        _asideCount = unlikely;
        _first += unlikely;
        _count = likely;
    }

    // Spans that have been given out stay true, since their buffer is only read.
    private void Rejoin()
    {
        if (_asideCount == 0)
        {
            return;
        }

        _samples.AsSpan(0, _count).CopyTo(_aside.AsSpan(_asideCount));
        (_samples, _aside) = (_aside!, _samples);
        _first -= _asideCount;
        _count += _asideCount;
        _asideCount = 0;
    }
}
