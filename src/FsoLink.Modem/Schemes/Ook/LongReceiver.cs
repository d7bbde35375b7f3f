using System.Numerics.Tensors;
using FsoLink.Modem.Equalization;
using FsoLink.Modem.Estimation;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem.Schemes.Ook;

/// <summary>
/// Decides whether the channel needs a <see cref="LongEqualizer"/>, and reads frames through it while it does. On a
/// clean channel it only looks at a sync header now and again.
/// </summary>
internal sealed class LongReceiver(OokScheme scheme)
{
    /// <summary>Symbols that it reads before a frame.</summary>
    public const int Before = LongEqualizer.Before;

    /// <summary>Symbols that it reads after a frame.</summary>
    public const int After = LongEqualizer.After + BinaryTrellis.Overlap;

    // It trains on so many frames in a row at first, and again whenever a lone look has found something.
    private const int EagerTrainings = 24;
    private const int FramesPerTraining = 4;
    private const int FramesPerLook = 256;

    // The sync header's first symbols have unknown ones in their patterns.
    private const int SkippedSymbols = 16;

    private const double ScaleMemory = 0.9;

    private readonly LongEqualizer _equalizer = new(
        scheme.Equalizer.Kind,
        scheme.SyncHeader.Symbols,
        scheme.AmpleSnrDb
    );
    private readonly SequenceDetector _sequence = new(scheme.FrameSymbols, scheme.SyncHeader.Symbols);
    private readonly BinaryNoise _linearNoise = new();
    private readonly float[] _filtered = new float[scheme.FrameSymbols + BinaryTrellis.Overlap];
    private readonly float[] _lastKnown = new float[scheme.SyncHeader.Symbols];
    private readonly float[] _knownMeans = new float[scheme.SyncHeader.Symbols];
    private NoiseTracker _noise = new(gain: 1.0 / 8, lowestRatio: 0.65, highestRatio: 1.5);
    private int _eagerTrainingsLeft = EagerTrainings;
    private long _frames;
    private double _shortAmplitudeSum;
    private double _longAmplitudeSum;

    public EqualizerKind Kind => _equalizer.Kind;

    /// <summary>Of the last frame: what is left of noise and interference, over the signal.</summary>
    public double NoiseOverSignal { get; private set; }

    private bool IsTrainingDue =>
        _eagerTrainingsLeft > 0 || _frames % (Kind == EqualizerKind.None ? FramesPerLook : FramesPerTraining) == 0;

    /// <summary>Counts a frame, and says whether <see cref="TryRead"/> should be given it.</summary>
    public bool WantsNextFrame()
    {
        _frames++;
        return IsTrainingDue || Kind != EqualizerKind.None;
    }

    /// <summary>False if the short equaliser will do.</summary>
    /// <param name="symbols">The frame, not equalised, with the symbols before and after it.</param>
    /// <param name="frame">Its sync header.</param>
    /// <param name="slicer">For the linear equaliser.</param>
    /// <param name="llrs">Filled for each symbol of the body.</param>
    public bool TryRead(ReadOnlySpan<float> symbols, in FoundFrame frame, SoftSlicer slicer, Span<float> llrs)
    {
        ReadOnlySpan<float> known = frame.Sync.Known;
        if (IsTrainingDue)
        {
            Train(symbols, frame);
        }

        if (Kind == EqualizerKind.None)
        {
            return false;
        }

        known.CopyTo(_lastKnown);
        _equalizer.Apply(symbols, _filtered);
        Moments fit = FitToMeans(known);
        if (Kind == EqualizerKind.Linear)
        {
            fit = Moments.Of(known, _filtered, 0, _filtered[0]);
            _linearNoise.Measure(known, _filtered, _filtered, fit);
            slicer.Slice(_filtered.AsSpan(0, scheme.FrameSymbols), fit, _linearNoise, known.Length, llrs);
            NoiseOverSignal = _linearNoise.ReportedVariance / (fit.Slope * fit.Slope);
            return true;
        }

        // The filter's output is brought to the scale of the patterns' means.
        double gain = fit.Slope * fit.VarianceX / Math.Max(fit.VarianceX - _equalizer.Error, fit.VarianceX / 2);
        double error = fit.Residual + (gain - fit.Slope) * (gain - fit.Slope) * fit.VarianceX;
        _noise.Add(error);
        TensorPrimitives.Subtract(_filtered, (float)fit.Level, _filtered);
        TensorPrimitives.Multiply(_filtered, (float)(1 / gain), _filtered);
        _sequence.Detect(_filtered, _knownMeans, _equalizer, (float)(_noise.Variance / (gain * gain)), llrs);
        NoiseOverSignal = error / (gain * gain) / Math.Max(1 - _equalizer.Error, 0.1);
        return true;
    }

    /// <summary>The body that was last read. What earlier decisions explain of each symbol is taken out.</summary>
    public void AddSymbols(SoftSlicer slicer, ReadOnlySpan<float> llrs, List<float> symbols)
    {
        int first = _knownMeans.Length;
        if (Kind == EqualizerKind.Linear)
        {
            symbols.AddRange(Enumerable.Range(first, llrs.Length).Select(index => slicer.Normalize(_filtered, index)));
            return;
        }

        float[] decisions = [.. _lastKnown, .. llrs.ToArray().Select(llr => llr < 0 ? 1f : -1f)];
        var means = new float[decisions.Length];
        _equalizer.Expect(decisions, means);
        symbols.AddRange(
            Enumerable.Range(first, llrs.Length).Select(index => decisions[index] + _filtered[index] - means[index])
        );
    }

    private void Train(ReadOnlySpan<float> symbols, in FoundFrame frame)
    {
        bool isLoneLook = _eagerTrainingsLeft == 0 && Kind == EqualizerKind.None;
        if (isLoneLook)
        {
            _equalizer.Forget();
        }

        BinaryNoise noise = frame.Sync.Noise;
        var rival = new LongEqualizer.ShortResult(noise.Variance / Math.Pow(frame.Fit.Slope, 2), noise.Asymmetry > 1);
        _equalizer.Train(symbols, frame.Sync.Known, Amplitude(symbols, frame), rival);
        _eagerTrainingsLeft =
            isLoneLook && _equalizer.IsPromising ? EagerTrainings : Math.Max(0, _eagerTrainingsLeft - 1);
    }

    // Its own filter measures a frame's amplitude best. The short equaliser's measure keeps the scale from drifting.
    private double Amplitude(ReadOnlySpan<float> symbols, in FoundFrame frame)
    {
        if (Kind == EqualizerKind.None)
        {
            return frame.Fit.Slope;
        }

        _equalizer.Apply(symbols, _filtered.AsSpan(0, _knownMeans.Length));
        double amplitude = FitToMeans(frame.Sync.Known).Slope;
        double total = Math.Abs(frame.Fit.Slope) + Math.Abs(amplitude);
        if (!double.IsNormal(total))
        {
            return frame.Fit.Slope;
        }

        _shortAmplitudeSum = ScaleMemory * _shortAmplitudeSum + Math.Abs(frame.Fit.Slope) / total;
        _longAmplitudeSum = ScaleMemory * _longAmplitudeSum + Math.Abs(amplitude) / total;
        return amplitude * _shortAmplitudeSum / _longAmplitudeSum;
    }

    private Moments FitToMeans(ReadOnlySpan<float> known)
    {
        _equalizer.Expect(known, _knownMeans);
        return Moments.Of(
            _knownMeans.AsSpan(SkippedSymbols),
            _filtered.AsSpan(SkippedSymbols),
            0,
            _filtered[SkippedSymbols]
        );
    }
}
