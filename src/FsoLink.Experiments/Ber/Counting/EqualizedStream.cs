using FsoLink.Dsp.Equalization;
using FsoLink.Experiments.Ber.Locking;
using FsoLink.Modem.Patterns;

namespace FsoLink.Experiments.Ber.Counting;

/// <summary>
/// A trained equaliser's output, which never sees the pattern, and how well a pattern agrees with it.
/// </summary>
internal sealed class EqualizedStream
{
    private const int SymbolsPerCall = 512;

    private readonly PatternLock _signal;
    private readonly IEqualizer _equalizer;
    private readonly PamLevels _levels;
    private readonly SampleWindow _values;
    private byte[] _sent = [];
    private long _next;

    public EqualizedStream(PatternLock signal, IEqualizer equalizer, long firstSymbol)
    {
        _signal = signal;
        _equalizer = equalizer;
        _levels = new PamLevels(signal.Pattern.Levels);
        _next = firstSymbol;
        _values = new SampleWindow(Read, firstSymbol);
    }

    public int Phase => _signal.Phase;

    /// <summary>Equalises up to a symbol, and returns that or the stream's end if it comes sooner.</summary>
    public long FillTo(long end) => _values.FillTo(end);

    public ReadOnlySpan<float> this[Stretch stretch] => _values.Slice(stretch.First, stretch.Count);

    public void Release(long symbol)
    {
        _values.Release(symbol);
        _signal.Stream.Values.Release(symbol * _signal.Stream.ValuesPerSymbol - _equalizer.SamplesBefore);
    }

    public double ErrorRate(SymbolPattern pattern, Stretch stretch)
    {
        ReadOnlySpan<byte> sent = Sent(pattern, stretch);
        ReadOnlySpan<float> values = this[stretch];
        int errors = 0;
        for (int k = 0; k < values.Length; k++)
        {
            errors += _levels.Nearest(values[k]) != sent[k] ? 1 : 0;
        }

        return (double)errors / values.Length;
    }

    /// <summary>
    /// The likeliest place where a pattern ends, or starts: where the sum of the decisions' errors, less a rate between
    /// that of a pattern that is there and one that is not, is least.
    /// </summary>
    public long Edge(SymbolPattern pattern, Stretch stretch, double dividingRate, bool isStart)
    {
        ReadOnlySpan<byte> sent = Sent(pattern, stretch);
        ReadOnlySpan<float> values = this[stretch];
        double sum = 0;
        double least = 0;
        int kept = 0;
        for (int i = 0; i < values.Length; i++)
        {
            int k = isStart ? values.Length - 1 - i : i;
            sum += (_levels.Nearest(values[k]) != sent[k] ? 1 : 0) - dividingRate;
            if (sum <= least)
            {
                least = sum;
                kept = i + 1;
            }
        }

        return isStart ? stretch.End - kept : stretch.First + kept;
    }

    /// <summary>The place to change from one pattern to another that leaves the fewest errors.</summary>
    public long Handover(SymbolPattern before, SymbolPattern after, Stretch stretch)
    {
        byte[] old = Sent(before, stretch).ToArray();
        ReadOnlySpan<byte> sent = Sent(after, stretch);
        ReadOnlySpan<float> values = this[stretch];
        int excess = 0;
        int least = 0;
        int kept = 0;
        for (int k = 0; k < values.Length; k++)
        {
            int decided = _levels.Nearest(values[k]);
            excess += (decided != old[k] ? 1 : 0) - (decided != sent[k] ? 1 : 0);
            if (excess <= least)
            {
                least = excess;
                kept = k + 1;
            }
        }

        return stretch.First + kept;
    }

    private ReadOnlySpan<byte> Sent(SymbolPattern pattern, Stretch stretch)
    {
        if (_sent.Length < stretch.Count)
        {
            _sent = new byte[2 * stretch.Count];
        }

        pattern.Read(stretch.First, _sent.AsSpan(0, stretch.Count));
        return _sent;
    }

    private int Read(Span<float> values)
    {
        int count = _signal.Equalize(_equalizer, _next, values[..SymbolsPerCall]);
        _next += count;
        return count;
    }
}
