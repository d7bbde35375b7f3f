using FsoLink.Dsp;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem;

/// <summary>A picture of the signal, for people: the latest points of an eye or a constellation, and each frame's SNR. The demodulator's thread writes it.</summary>
internal sealed class SignalScope
{
    public const int EyeSymbols = 48;

    private const int Capacity = 6144, PointsPerSymbol = 16;

    private readonly (float X, float Y)[] _points = new (float, float)[Capacity];
    private long _count;

    /// <summary>Given the sample at which each frame ends, its amplitude and its noise variance.</summary>
    public Action<long, double, double>? OnFrame { get; init; }

    /// <summary>Set by a body reader that adds points of its own.</summary>
    public bool IsConstellation { get; set; }

    /// <summary>An eye's are time in symbols, and light over the head's mean.</summary>
    public (float X, float Y)[] Points => _points[..(int)Math.Min(_count, Capacity)];

    public void Add(float x, float y) => _points[_count++ % Capacity] = (x, y);

    /// <summary>Reads a stretch of symbols at many instants each, through the matched filter.</summary>
    public void AddEye(HeadReader head, Moments fit, SamplePosition start, int samplesPerSymbol)
    {
        Span<float> symbols = stackalloc float[Lanes.Pad(EyeSymbols)];
        for (int step = 0; step < PointsPerSymbol; step++)
        {
            float late = (step + _count / (EyeSymbols * PointsPerSymbol) * 0.382f % 1) / PointsPerSymbol;
            head.Sampler.Read(head.Stream, start + late * samplesPerSymbol, head.Origin, symbols);
            for (int symbol = 0; symbol < EyeSymbols; symbol++)
            {
                Add(late - symbol % 2, 1 + (float)((symbols[symbol] - fit.Level) / fit.Slope));
            }
        }
    }
}
