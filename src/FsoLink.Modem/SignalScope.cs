using FsoLink.Modem.Estimation;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem;

[Experimental("FsoLinkInternal")]
public enum ScopeKind
{
    Eye,
    Constellation,

    /// <summary>One laser's drive against the other's.</summary>
    Lasers,

    /// <summary>Where pulses fall in a PPM symbol and its guard slots, drawn as an eye is.</summary>
    Slots,
}

/// <summary>
/// A picture of the signal, for people: the latest points of an eye or a constellation, and each frame's SNR. The
/// demodulator's thread writes it.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class SignalScope
{
    internal const int EyeSymbols = 48;

    private const int Capacity = 6144;
    private const int PointsPerSymbol = 16;

    private readonly (float X, float Y)[] _points = new (float, float)[Capacity];
    private readonly float[] _eye = new float[PointsPerSymbol * EyeSymbols];
    private long _count;
    private long _taken;

    /// <summary>Given the sample at which each frame ends, its amplitude and its noise variance.</summary>
    public Action<long, double, double>? OnFrame { get; init; }

    /// <summary>Given the amplitude of each frame's sync header, which is short beside a fade.</summary>
    public Action<double>? OnSyncHeader { get; init; }

    /// <summary>Once it has this many points that nobody has taken, no more are worked out.</summary>
    public long Budget { get; init; } = long.MaxValue;

    /// <summary>Whether to draw two lasers' signals apart, in place of the eye of their sum.</summary>
    public bool SeparatesLasers { get; init; }

    /// <summary>Set by a body reader that adds points of its own.</summary>
    public ScopeKind Kind { get; set; }

    internal bool WantsPoints => _count - Volatile.Read(ref _taken) < Budget;

    /// <summary>An eye's are time in symbols, and light over the sync header's mean.</summary>
    public (float X, float Y)[] Points => _points[..(int)Math.Min(_count, Capacity)];

    /// <summary>Those since the last call, in order. Another thread may ask.</summary>
    public (float X, float Y)[] TakePoints()
    {
        long count = Volatile.Read(ref _count);
        long first = Math.Max(_taken, count - Capacity);
        (float, float)[] points =
        [
            .. Enumerable.Range(0, (int)(count - first)).Select(index => _points[(first + index) % Capacity]),
        ];
        Volatile.Write(ref _taken, count);
        return points;
    }

    internal void Add(float x, float y)
    {
        _points[_count % Capacity] = (x, y);
        Volatile.Write(ref _count, _count + 1);
    }

    /// <summary>Reads a stretch of symbols at many instants each, through the matched filter.</summary>
    internal void AddEye(SyncHeaderReader sync, Moments fit, SamplePosition start, int samplesPerSymbol) =>
        AddEye(sync.Sampler, sync.Stream, sync.Origin, fit, start, samplesPerSymbol);

    /// <summary>The same for any stream. The fit is to symbols from which the origin has been taken.</summary>
    internal void AddEye(
        SymbolSampler sampler,
        SampleHistory stream,
        float origin,
        Moments fit,
        SamplePosition start,
        int samplesPerSymbol
    )
    {
        float offset = _count / _eye.Length * 0.382f % 1;
        for (int step = 0; step < PointsPerSymbol; step++)
        {
            sampler.Read(
                stream,
                start + (step + offset) / PointsPerSymbol * samplesPerSymbol,
                origin,
                _eye.AsSpan(step * EyeSymbols, EyeSymbols)
            );
        }

        // In order of time, so that they can be joined into traces.
        for (int point = 0; point < _eye.Length; point++)
        {
            (int symbol, int step) = Math.DivRem(point, PointsPerSymbol);
            Add(
                (step + offset) / PointsPerSymbol + symbol % 2 - 1,
                1 + (float)((_eye[step * EyeSymbols + symbol] - fit.Level) / fit.Slope)
            );
        }
    }
}
