using FsoLink.Dsp;
using FsoLink.Dsp.Spectra;
using FsoLink.Modem;
using FsoLink.Runtime.Reporting;

namespace FsoLink.Runtime.Control;

/// <summary>What the probe gathered between two looks. Each part is empty if no samples came.</summary>
[Experimental("FsoLinkInternal")]
public sealed record ProbeReading(
    ApertureLevel[] Levels,
    (double Frequency, double Db)[] Spectrum,
    (float X, float Y)[] Points,
    float[] HeadAmplitudes
);

/// <summary>
/// Takes glimpses of the signal on the demodulator's thread. The pictures have a budget for each look, so their cost
/// does not grow with the sample rate.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class SignalProbe
{
    private const int SpectraPerLook = 16;
    private const int SpectraPerBlock = 4;
    private const int PointsPerLook = 768;
    private const int Heads = 8192;

    private readonly Lock _lock = new();
    private readonly LevelMeter _level;
    private readonly Spectrum _spectrum = new();
    private readonly float[] _heads = new float[Heads];
    private long _headCount;

    internal SignalProbe(SampleLayout layout)
    {
        _level = new LevelMeter(layout);
        Scope = new SignalScope
        {
            Budget = PointsPerLook,
            SeparatesLasers = true,
            OnSyncHeader = amplitude => _heads[_headCount++ % Heads] = (float)amplitude,
        };
    }

    public SignalScope Scope { get; }

    internal void Add(SampleBlock block)
    {
        // A block that meets a look goes unseen, so that the receiver never waits.
        if (!_lock.TryEnter())
        {
            return;
        }

        _level.Add(block);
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
            var reading = new ProbeReading(
                [.. Enumerable.Range(0, _level.Apertures).Select(_level.Level)],
                [.. _spectrum.Points],
                Scope.TakePoints(),
                _heads[..(int)Math.Min(_headCount, Heads)]
            );
            _level.Clear();
            _spectrum.Clear();
            return reading;
        }
    }

    public void ForgetFades() => _headCount = 0;
}
