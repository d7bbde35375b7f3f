namespace FsoLink.Dsp.Filters;

/// <summary>Delays a stream by any number of samples, and by a fixed latency more, block for block.</summary>
[Experimental("FsoLinkInternal")]
public sealed class DelayLine
{
    private const int TapCount = 16;

    private readonly float[] _taps;
    private readonly float[] _history;
    private readonly int _kept;

    public DelayLine(double delaySamples, int maxBlockSamples)
    {
        int whole = (int)Math.Ceiling(delaySamples);
        _taps = FractionalDelay.Design(TapCount, whole - delaySamples);
        _kept = whole + TapCount - 1;
        _history = new float[_kept + maxBlockSamples];
    }

    public void Process(Span<float> samples)
    {
        samples.CopyTo(_history.AsSpan(_kept));
        Fir.Correlate(_history, _taps, samples);
        _history.AsSpan(samples.Length, _kept).CopyTo(_history);
    }
}
