using FsoLink.Dsp;
using FsoLink.Dsp.Interference;
using FsoLink.Modem.Formats;

namespace FsoLink.Modem.Cleaning;

/// <summary>Screens and cleans the samples on their way to a format's receiver.</summary>
internal sealed class CleanedReceiver : IAirReceiver, ICleanSink
{
    // Reception is poor if the noise is this many times the least that it has lately been.
    private const double NoiseRise = 2;
    private const double LeastNoiseGrowth = 1.05;

    private readonly IAirReceiver _inner;
    private readonly SampleScreen _screen;
    private readonly ICleaner? _cleaner;
    private readonly CleaningTrial _trial;
    private readonly SampleBlock _gap;
    private long _framesFound;
    private double _noiseVarianceSum;
    private double _leastNoiseVariance = double.PositiveInfinity;

    public CleanedReceiver(
        IAirReceiver inner,
        SampleLayout layout,
        Func<ICleanSink, ICleaner>? createCleaner,
        CleaningTrial trial
    )
    {
        _trial = trial;
        _inner = inner;
        _screen = new SampleScreen(inner.Status, layout.Planes);
        _cleaner = createCleaner?.Invoke(this);
        _gap = new SampleBlock(layout, capacity: 0);
    }

    public SignalStatus Status => _inner.Status;

    public bool SawEnd => _inner.SawEnd;

    public long FramesRepeated => _inner.FramesRepeated;

    public void Push(SampleBlock block)
    {
        _screen.Mend(block);
        if (_cleaner is null)
        {
            _inner.Push(block);
            return;
        }

        if (block.DroppedBefore > 0)
        {
            _cleaner.Flush();
            _gap.DroppedBefore = block.DroppedBefore;
            _inner.Push(_gap);
        }

        _cleaner.Push(block, _screen.Bounds);
    }

    public void Finish()
    {
        _cleaner?.Flush();
        _inner.Finish();
    }

    void ICleanSink.OnSamples(SampleBlock block) => _inner.Push(block);

    void ICleanSink.OnErasure(long firstSample, int count) => _inner.Erase(firstSample, count);

    bool ICleanSink.PrefersRaw(SampleBlock raw, SampleBlock cleaned) => _trial.PrefersRaw(raw, cleaned);

    bool ICleanSink.TakeTrouble()
    {
        long frames = Status.FramesFound - _framesFound;
        double noiseVariance = (Status.NoiseVarianceSum - _noiseVarianceSum) / frames;
        _framesFound = Status.FramesFound;
        _noiseVarianceSum = Status.NoiseVarianceSum;
        if (frames == 0)
        {
            return true;
        }

        _leastNoiseVariance = Math.Min(noiseVariance, LeastNoiseGrowth * _leastNoiseVariance);
        return noiseVariance > NoiseRise * _leastNoiseVariance;
    }
}
