using System.Numerics.Tensors;
using FsoLink.Dsp.Filters;
using FsoLink.Modem.Estimation;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem.Schemes.Mimo.Receivers;

/// <summary>
/// Each path's pulse response, twice a slot, from the known slots that start a frame. A laser's own timing is simply
/// where its response lies. Frames are averaged while the channel holds, and each stands alone when it does not.
/// </summary>
internal sealed class PathResponses
{
    /// <summary>
    /// A stream is timed by either laser, so the other may be up to 8 slots early, and spread a little.
    /// </summary>
    public const int FirstLag = -12;

    /// <summary>Lags in a response, which leaves room for echoes.</summary>
    public const int Lags = 45;

    /// <summary>A weaker path's timing means little.</summary>
    public const double LeastSnr = 0.5;

    private const int LastLag = FirstLag + Lags - 1;
    private const int SyncSymbols = SlotSamples.Lead + LastLag;

    // More of PPM's dark slots than this would add nothing.
    private const int MostBodySlots = 128;

    // A lag joins if it explains this many noise variances in its two phases. Noise does so once in 150.
    private const double Evidence = 10;

    // A channel holds if the last responses leave no more than this many times their noise, and it is dispersive if
    // one tap for each laser leaves more.
    private const double Tolerance = 1.3;

    private const double Memory = 0.9;
    private const int EagerFits = 16;
    private const int FramesPerLateFit = 8;

    private readonly SlotSamples _samples;
    private readonly int _lasers;
    private readonly int _count;
    private readonly int _sentLength;

    // The signals: each laser's lags, latest first; what each path gives in each phase if its gain has a slope; a level
    // and its slope; and what was received in each phase.
    private readonly int _firstFade;
    private readonly int _level;
    private readonly int _received;
    private readonly int[] _offsets;
    private readonly float[] _signals;
    private readonly float[] _errors;
    private readonly StreamFit[] _fits;

    public PathResponses(SlotScheme scheme, SlotSamples samples)
    {
        _samples = samples;
        _lasers = scheme.Code.Lasers;
        int bodySlots = Math.Min(scheme.Frame.RunStart(0), MostBodySlots);
        _sentLength = SyncSymbols + bodySlots;
        _count = SlotSamples.Lead + bodySlots + FirstLag;
        _firstFade = _lasers * Lags;
        _level = _firstFade + 2 * _lasers;
        _received = _level + 2;
        _offsets =
        [
            .. Enumerable.Range(0, _firstFade).Select(signal => signal / Lags * _sentLength + signal % Lags),
            .. Enumerable.Range(0, _received + 2 - _firstFade).Select(row => _lasers * _sentLength + row * _count),
        ];
        _signals = new float[_offsets[^1] + _count];
        _errors = new float[_count];
        _fits = [.. Enumerable.Range(0, samples.Streams).Select(_ => new StreamFit(_offsets))];

        var body = new float[scheme.Frame.BodySlots];
        for (int laser = 0; laser < _lasers; laser++)
        {
            scheme.Frame.WriteKnown(laser, body);
            body.AsSpan(0, bodySlots).CopyTo(_signals.AsSpan(laser * _sentLength + SyncSymbols));
        }

        for (int slot = 0; slot < _count; slot++)
        {
            Signal(_level)[slot] = 1;
            Signal(_level + 1)[slot] = (slot - SlotSamples.Lead) / (float)_count;
        }
    }

    /// <summary>It changes whenever a response does.</summary>
    public long Version { get; private set; }

    /// <summary>Whether a stream's pulses spread, or come apart, by more than the noise hides.</summary>
    public bool IsDispersive(int stream) => _fits[stream].IsDispersive;

    /// <summary>Per slot. Zero if the stream is flat.</summary>
    public double NoiseVariance(int stream) => _fits[stream].NoiseVariance;

    /// <summary>Whether the stream's last frame was like those before it.</summary>
    public bool Holds(int stream) => _fits[stream].FramesHeld > 0;

    /// <summary>How late the peak of a path's pulse is.</summary>
    public double DelaySlots(int stream, int laser)
    {
        float At(int halves) => Tap(stream, laser, phase: halves & 1, lag: (halves + 1) >> 1);
        int peak = 0;
        for (int halves = 2 * FirstLag; halves < 2 * LastLag; halves++)
        {
            peak = Math.Abs(At(halves)) > Math.Abs(At(peak)) ? halves : peak;
        }

        return peak / 2.0 + TimingError.LocatePeak(At(peak - 1), At(peak), At(peak + 1)).LateSymbols;
    }

    /// <summary>How much later the second laser is than the first, in the stream that shows both best.</summary>
    public double LaserSkewSlots()
    {
        int best = -1;
        double bestSnr = LeastSnr;
        for (int stream = 0; stream < _fits.Length; stream++)
        {
            double snr = Math.Pow(Math.Min(Gain(stream, 0), Gain(stream, 1)), 2) / NoiseVariance(stream);
            if (snr > bestSnr)
            {
                best = stream;
                bestSnr = snr;
            }
        }

        return best < 0 ? 0 : DelaySlots(best, 1) - DelaySlots(best, 0);
    }

    /// <summary>What a drive of one gives so many slots later, in phase 0 on time and in phase 1 between.</summary>
    public float Tap(int stream, int laser, int phase, int lag) => _fits[stream].Weights[phase][SignalOf(laser, lag)];

    /// <summary>The gain of the flat path whose pulses would have as much energy.</summary>
    public double Gain(int stream, int laser)
    {
        // Such a pulse is 1 on time, and a half on either side.
        const double FlatEnergy = 1.5;
        double energy = 0;
        foreach (float[] weights in _fits[stream].Weights)
        {
            energy += TensorPrimitives.SumOfSquares<float>(weights.AsSpan(laser * Lags, Lags));
        }

        return Math.Sqrt(energy / FlatEnergy);
    }

    public void Update(in FoundFrame frame)
    {
        _samples.ReadMargins(frame);
        for (int laser = 0; laser < _lasers; laser++)
        {
            frame.Sync.Known[^SyncSymbols..].CopyTo(_signals.AsSpan(laser * _sentLength));
        }

        for (int stream = 0; stream < _fits.Length; stream++)
        {
            ReadOnlySpan<float> rows = _samples.From(stream, -SlotSamples.Lead);
            rows[.._count].CopyTo(Signal(_received));
            rows.Slice(_samples.RowLength, _count).CopyTo(Signal(_received + 1));
            StreamFit fit = _fits[stream];
            WriteFades(fit);
            fit.FramesHeld = Predicts(fit) ? fit.FramesHeld + 1 : 0;
            if (fit.FramesHeld < EagerFits || fit.FramesHeld % FramesPerLateFit == 0)
            {
                Fit(fit);
                Version++;
            }
        }
    }

    private static int SignalOf(int laser, int lag) => laser * Lags + LastLag - lag;

    private Span<float> Signal(int signal) => _signals.AsSpan(_offsets[signal], _count);

    // A fade that moves during the known slots would pass for a response. Its shape is that of the last frame's.
    private void WriteFades(StreamFit fit)
    {
        for (int laser = 0; laser < _lasers; laser++)
        {
            for (int phase = 0; phase < 2; phase++)
            {
                Span<float> fade = Signal(_firstFade + 2 * laser + phase);
                ReadOnlySpan<float> response = fit.Weights[phase].AsSpan(laser * Lags, Lags);
                Fir.Correlate(_signals.AsSpan(laser * _sentLength, _sentLength), response, fade);
                TensorPrimitives.Multiply(fade, Signal(_level + 1), fade);
            }
        }
    }

    // If so, it also brings this frame to the level of the earlier ones.
    private bool Predicts(StreamFit fit)
    {
        Span<float> offsets = stackalloc float[2];
        double variance = 0;
        for (int phase = 0; phase < 2; phase++)
        {
            Fir.Correlate(_signals, fit.Weights[phase], _offsets, 0, _errors);
            TensorPrimitives.Subtract(Signal(_received + phase), _errors, _errors);
            offsets[phase] = TensorPrimitives.Average<float>(_errors);
            TensorPrimitives.Subtract(_errors, offsets[phase], _errors);
            variance += TensorPrimitives.SumOfSquares(_errors) / (2.0 * _count);
        }

        // Much less error than before means that the sums hold a burst, and are better forgotten.
        bool predicts =
            variance < Tolerance * fit.NoiseVariance && variance * Tolerance * Tolerance > fit.NoiseVariance;
        for (int phase = 0; predicts && phase < 2; phase++)
        {
            TensorPrimitives.Subtract(Signal(_received + phase), offsets[phase], Signal(_received + phase));
        }

        return predicts;
    }

    private void Fit(StreamFit fit)
    {
        LeastSquares sums = fit.Sums;
        if (fit.FramesHeld == 0)
        {
            sums.Clear();
        }

        sums.Add(_signals, _count, Memory);
        sums.Restart();
        sums.Include(_level);
        sums.Include(_level + 1);
        for (int laser = 0; laser < _lasers; laser++)
        {
            sums.Include(SignalOf(laser, lag: 0));
        }

        sums.IncludeSignificant(_firstFade.._level, _received.., Evidence);
        double flatVariance = sums.NoiseVariance(_received);
        sums.IncludeSignificant(.._level, _received.., Evidence);
        double variance = (sums.NoiseVariance(_received) + sums.NoiseVariance(_received + 1)) / 2;
        bool isSound = double.IsNormal(variance);
        fit.NoiseVariance = isSound ? variance : 0;
        fit.IsDispersive = isSound && flatVariance > Tolerance * sums.NoiseVariance(_received);
        if (!isSound)
        {
            sums.Restart();
        }

        sums.Solve(_received, fit.Weights[0]);
        sums.Solve(_received + 1, fit.Weights[1]);
    }

    private sealed class StreamFit(int[] offsets)
    {
        public LeastSquares Sums { get; } = new(offsets);

        /// <summary>For each phase.</summary>
        public float[][] Weights { get; } = [new float[offsets.Length - 2], new float[offsets.Length - 2]];

        public double NoiseVariance { get; set; }

        public bool IsDispersive { get; set; }

        public long FramesHeld { get; set; }
    }
}
