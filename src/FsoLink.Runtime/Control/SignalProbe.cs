using System.Numerics.Tensors;
using FsoLink.Dsp;
using FsoLink.Dsp.Spectra;
using FsoLink.Modem;

namespace FsoLink.Runtime.Control;

/// <summary>The light at one aperture, in ADC full scales.</summary>
/// <param name="Swing">The rms about the mean: modulation and noise, which AC coupling keeps.</param>
/// <param name="Mean">The mean, which only DC coupling keeps.</param>
internal readonly record struct ApertureLevel(double Swing, double Mean);

/// <summary>What the probe gathered between two looks. Each part is empty if no samples came.</summary>
internal sealed record ProbeReading(
    ApertureLevel[] Levels,
    (double Frequency, double Db)[] Spectrum,
    (float X, float Y)[] Points,
    float[] HeadAmplitudes
);

/// <summary>
/// Takes glimpses of the signal on the demodulator's thread. The pictures have a budget for each look, so their cost
/// does not grow with the sample rate.
/// </summary>
internal sealed class SignalProbe
{
    // A window is short beside a fade, so that the fade does not pass for modulation.
    private const int WindowSamples = 256;
    private const int WindowSpacing = 4096;
    private const int SpectraPerLook = 16;
    private const int SpectraPerBlock = 4;
    private const int PointsPerLook = 768;
    private const int Heads = 8192;

    private readonly Lock _lock = new();
    private readonly (double Sum, double Variance)[] _planes;
    private readonly SampleLayout _layout;
    private readonly Spectrum _spectrum = new();
    private readonly float[] _heads = new float[Heads];
    private long _windows;
    private long _headCount;

    public SignalProbe(SampleLayout layout)
    {
        _layout = layout;
        _planes = new (double, double)[layout.Planes];
        Scope = new SignalScope
        {
            Budget = PointsPerLook,
            SeparatesLasers = true,
            OnHead = amplitude => _heads[_headCount++ % Heads] = (float)amplitude,
        };
    }

    public SignalScope Scope { get; }

    public void Add(SampleBlock block)
    {
        // A block that meets a look goes unseen, so that the receiver never waits.
        if (!_lock.TryEnter())
        {
            return;
        }

        for (int first = 0; first < block.Length; first += WindowSpacing, _windows++)
        {
            for (int plane = 0; plane < _planes.Length; plane++)
            {
                ReadOnlySpan<float> window = block
                    .Plane(plane)
                    .Slice(first, Math.Min(WindowSamples, block.Length - first));
                double mean = TensorPrimitives.Sum(window) / (double)window.Length;
                _planes[plane].Sum += mean;
                _planes[plane].Variance += Math.Max(
                    0,
                    TensorPrimitives.SumOfSquares(window) / (double)window.Length - mean * mean
                );
            }
        }

        for (int part = 0; part < SpectraPerBlock && _spectrum.Count < SpectraPerLook; part++)
        {
            _spectrum.Add(block, part * block.Length / SpectraPerBlock);
        }

        _lock.Exit();
    }

    /// <summary>The heads' amplitudes are the latest few thousand, however long ago the last look was.</summary>
    public ProbeReading Look()
    {
        lock (_lock)
        {
            ApertureLevel[] levels =
                _windows == 0
                    ? []
                    :
                    [
                        .. _planes
                            .Chunk(_layout.PlanesPerChannel)
                            .Select(parts => new ApertureLevel(
                                Math.Sqrt(parts.Sum(part => part.Variance) / _windows),
                                (parts is [var real] ? real.Sum : double.Hypot(parts[0].Sum, parts[1].Sum)) / _windows
                            )),
                    ];
            var reading = new ProbeReading(
                levels,
                [.. _spectrum.Points],
                Scope.TakePoints(),
                _heads[..(int)Math.Min(_headCount, Heads)]
            );
            Array.Clear(_planes);
            _spectrum.Clear();
            _windows = 0;
            return reading;
        }
    }

    public void ForgetFades() => _headCount = 0;
}
