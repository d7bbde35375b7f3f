namespace FsoLink.Modem.Sync;

/// <summary>The recent samples of one real stream, by their index in it.</summary>
internal sealed class SampleHistory(int capacity)
{
    private readonly float[] _samples = new float[capacity];
    private long _first;
    private int _count;

    /// <summary>The index after the newest sample.</summary>
    public long End => _first + _count;

    public int FreeSamples => _samples.Length - _count;

    public float this[long sample] => From(sample)[0];

    /// <summary>All that is held from this sample on. It throws if the sample has been discarded.</summary>
    public ReadOnlySpan<float> From(long sample) => _samples.AsSpan(0, _count)[(int)(sample - _first)..];

    /// <summary>Empties it; the next sample will have this index.</summary>
    public void Reset(long firstSample)
    {
        _first = firstSample;
        _count = 0;
    }

    public void Append(ReadOnlySpan<float> samples)
    {
        samples.CopyTo(_samples.AsSpan(_count));
        _count += samples.Length;
    }

    /// <summary>Appends copies of one value, as a margin at either end of a stream.</summary>
    public void AppendLevel(float level, int count)
    {
        _samples.AsSpan(_count, count).Fill(level);
        _count += count;
    }

    public void DiscardBefore(long sample)
    {
        int spent = (int)Math.Clamp(sample - _first, 0, _count);
        _samples.AsSpan(spent, _count - spent).CopyTo(_samples);
        _first += spent;
        _count -= spent;
    }
}
