using FsoLink.Dsp;
using FsoLink.Hardware.Lasers;
using FsoLink.Modem;

namespace FsoLink.Runtime.Reporting;

/// <summary>What the demodulator saw in one second of signal.</summary>
/// <param name="Utc">When it came to that second's end.</param>
/// <param name="Seconds">The end, by the sample clock.</param>
/// <param name="LevelDbfs">Of the brightest aperture.</param>
/// <param name="SnrDb">Null if no frame was found.</param>
/// <param name="SampleGaps">Since the start.</param>
/// <param name="Lasers">Their latest readings.</param>
/// <param name="IsLast">The signal ends here, perhaps within the second.</param>
internal readonly record struct SignalSecond(
    DateTime Utc,
    double Seconds,
    double? LevelDbfs,
    double? SnrDb,
    long SampleGaps,
    IReadOnlyList<LaserState> Lasers,
    bool IsLast
);

/// <summary>Cuts the signal into seconds of the sample clock, on the demodulator's thread.</summary>
internal sealed class SecondMeter(
    SampleLayout layout,
    double sampleRate,
    SignalStatus signal,
    Func<IReadOnlyList<LaserState>> lasers
)
{
    private readonly LevelMeter _level = new(layout);
    private long _samples;
    private long _gaps;
    private double _nextSecond = 1;

    // The demodulator's running sums at the start of this second.
    private long _framesFound;
    private double _amplitudeSum;
    private double _noiseVarianceSum;

    /// <summary>Takes a block that has been demodulated. Null unless a second ends within it.</summary>
    public SignalSecond? Add(SampleBlock block)
    {
        _level.Add(block);
        _samples += block.DroppedBefore + block.Length;
        _gaps += block.DroppedBefore > 0 ? 1 : 0;
        return _samples / sampleRate >= _nextSecond ? Close(isLast: false) : null;
    }

    public SignalSecond Finish() => Close(isLast: true);

    private SignalSecond Close(bool isLast)
    {
        double? levelDbfs = null;
        for (int aperture = 0; aperture < _level.Apertures; aperture++)
        {
            levelDbfs = Math.Max(levelDbfs ?? double.MinValue, _level.Level(aperture).SwingDbfs);
        }

        double? snrDb = SignalStatus.SnrDbOf(
            signal.FramesFound - _framesFound,
            signal.AmplitudeSum - _amplitudeSum,
            signal.NoiseVarianceSum - _noiseVarianceSum
        );
        double seconds = _samples / sampleRate;
        _level.Clear();
        _nextSecond = Math.Floor(seconds) + 1;
        _framesFound = signal.FramesFound;
        _amplitudeSum = signal.AmplitudeSum;
        _noiseVarianceSum = signal.NoiseVarianceSum;
        return new SignalSecond(DateTime.UtcNow, seconds, levelDbfs, snrDb, _gaps, lasers(), isLast);
    }
}
