using System.Numerics;

namespace FsoLink.Dsp.Interference;

/// <summary>
/// Fits one line's envelope over a window and subtracts it. Only the frequency carries over to the next window. At a
/// frequency of zero it fits a real signal's baseline.
/// </summary>
internal sealed class LineCanceller(int mostNodes, EnvelopeFilter filter)
{
    /// <summary>In cycles per sample. Beyond this, the spline's images would be over 5% of what it cancels.</summary>
    public const double WidestHalfBand = 0.19 / SplineMixer.SegmentSamples;

    // In cycles per sample, from one window to the next.
    private const double NotableSweep = WidestHalfBand / 10;
    private const double FastestSweep = WidestHalfBand;

    private readonly SplineMixer _mixer = new();
    private readonly Complex[] _nodes = new Complex[mostNodes];
    private readonly Complex[] _next = new Complex[mostNodes];
    private double _tunedCyclesPerSample;
    private double _lastCentre;
    private int _count;

    public double CyclesPerSample { get; private set; }

    /// <summary>The mean square of what was last subtracted.</summary>
    public double Power { get; private set; }

    public double HighestPower { get; private set; }

    public ReadOnlySpan<Complex> Nodes => _nodes.AsSpan(0, _count);

    public void Start(double cyclesPerSample)
    {
        CyclesPerSample = cyclesPerSample;
        HighestPower = 0;
        _lastCentre = double.NaN;
    }

    /// <summary>The window is done. A line that sweeps is expected to go on as it did.</summary>
    public void Advance()
    {
        Complex turn = Complex.Zero;
        for (int i = 1; i < _count; i++)
        {
            turn += _nodes[i] * Complex.Conjugate(_nodes[i - 1]);
        }

        double centre = _tunedCyclesPerSample + turn.Phase / (2 * Math.PI * SplineMixer.SegmentSamples);
        double sweep = double.IsNaN(_lastCentre) ? 0 : Math.Clamp(centre - _lastCentre, -FastestSweep, FastestSweep);
        _lastCentre = centre;
        if (Math.Abs(centre + sweep - CyclesPerSample) > NotableSweep)
        {
            CyclesPerSample = centre + sweep;
        }
    }

    /// <summary>The window holds new samples, from which nothing has been subtracted.</summary>
    public void Begin(Window window)
    {
        _count = window.Length / SplineMixer.SegmentSamples + 1;
        _tunedCyclesPerSample = CyclesPerSample;
        _mixer.Tune(CyclesPerSample);
        Array.Clear(_nodes);
    }

    /// <summary>A second call improves the fit, once other interferers have been subtracted too.</summary>
    public void Cancel(Window window, double halfBandCyclesPerSample)
    {
        Span<Complex> nodes = _nodes.AsSpan(0, _count);
        Span<Complex> next = _next.AsSpan(0, _count);
        _mixer.Analyze(window, next);
        for (int i = 0; i < next.Length; i++)
        {
            Complex before = nodes[Math.Abs(i - 1)];
            Complex after = nodes[i + 1 < _count ? i + 1 : i - 1];
            next[i] += (before + 4 * nodes[i] + after) * (1.0 / 6);
        }

        bool isBaseline = !window.IsComplex && _tunedCyclesPerSample == 0;
        double offset = isBaseline ? 0 : filter.FindOffset(next);
        filter.Apply(next, offset, halfBandCyclesPerSample * SplineMixer.SegmentSamples);
        double sumOfSquares = 0;
        for (int i = 0; i < next.Length; i++)
        {
            (nodes[i], next[i]) = (next[i], next[i] - nodes[i]);
            sumOfSquares += nodes[i].Real * nodes[i].Real + nodes[i].Imaginary * nodes[i].Imaginary;
        }

        // A real line has a twin at the negative frequency.
        int twins = window.IsComplex || isBaseline ? 1 : 2;
        _mixer.Subtract(window, next, twins);
        Power = twins * sumOfSquares / _count;
        HighestPower = Math.Max(HighestPower, Power);
        CyclesPerSample = _tunedCyclesPerSample + offset / SplineMixer.SegmentSamples;
    }

    /// <summary>Puts the baseline back.</summary>
    public void Restore(Window window) => _mixer.Subtract(window, Nodes, -1);
}
