using System.Numerics.Tensors;

namespace FsoLink.Dsp.Interference;

/// <summary>What the channels' cancellers take turns with.</summary>
internal sealed class Workspace(int windowSamples, bool isComplex)
{
    public int WindowSamples => windowSamples;

    public int MostNodes => windowSamples / SplineMixer.SegmentSamples + 1;

    public EnvelopeFilter Envelopes { get; } = new(windowSamples / SplineMixer.SegmentSamples + 1);

    public LineSearch Lines { get; } = new();

    /// <summary>Null on a subcarrier, which a lamp does not reach.</summary>
    public LampSearch? Lamps { get; } = isComplex ? null : new();

    public StepCanceller? Steps { get; } = isComplex ? null : new(windowSamples);
}

/// <summary>
/// Keeps the list of one channel's interferers, and cancels them from a window. Each is fitted to what the others
/// leave, and then again, so that near neighbours settle.
/// </summary>
internal sealed class ChannelCanceller(Workspace shared, OwnSignal own, Window window)
{
    public const int MostLines = 48;
    public const int MostLamps = 2;

    private const int ShortestWindow = (EnvelopeFilter.FewestNodes - 1) * SplineMixer.SegmentSamples;
    private const int MostSearches = 6;

    // Weaker lines than this share of the signal's power are left.
    private const double LeastShare = 5e-4;

    // At most this share of a fade's power lies beyond the baseline's band.
    private const double FadeSkirtShare = 0.3;

    // A line that has fallen to this share of its highest power has gone. What remains may be the signal's own.
    private const double GoneShare = 0.01;

    // Interferers nearer than this to each other, in cycles per sample, are fitted twice.
    private const double CrowdedSpacing = 2 * LineCanceller.WidestHalfBand;

    // The next edge of a slow lamp is awaited for so many windows.
    private const int StepMemoryWindows = 32;

    private readonly LineCanceller _baseline = new(shared.MostNodes, shared.Envelopes);
    private readonly List<LineCanceller> _lines = new(MostLines);
    private readonly List<LampCanceller> _lamps = new(MostLamps);
    private readonly Stack<LineCanceller> _spareLines = new(MostLines);
    private readonly Stack<LampCanceller> _spareLamps = new(MostLamps);
    private readonly float[] _means = new float[window.Planes];
    private bool _isFlickering;
    private int _steps;
    private int _windowsToAwaitSteps;
    private double _signalPower;

    // What stands in for the baseline while that is removed.
    private float? _heldLevel;

    public Window Window => window;

    public bool HasInterference => _lines.Count > 0 || RemovesBaseline;

    private bool RemovesBaseline => _isFlickering || _lamps.Count > 0 || _windowsToAwaitSteps > 0;

    /// <summary>Leaves one channel's samples, from the given one on, in the window and without interference.</summary>
    public void Clean(SampleBlock raw, int channel, int first, bool searches)
    {
        window.Length = raw.Length - first;
        Load(raw, channel, first);
        if (window.Length >= ShortestWindow)
        {
            Cancel(raw, channel, first, searches);
        }

        _heldLevel = RemovesBaseline ? _heldLevel ?? _means[0] : null;
        for (int plane = 0; plane < window.Planes; plane++)
        {
            TensorPrimitives.Add(window.Plane(plane), _heldLevel ?? _means[plane], window.Plane(plane));
        }
    }

    /// <summary>Drops all that was found.</summary>
    public void Forget()
    {
        _lines.ForEach(_spareLines.Push);
        _lines.Clear();
        _lamps.ForEach(_spareLamps.Push);
        _lamps.Clear();
        _isFlickering = false;
        _steps = 0;
        _windowsToAwaitSteps = 0;
        _heldLevel = null;
    }

    public void Report(InterferenceLog log)
    {
        foreach (LineCanceller line in _lines)
        {
            log.Note(InterfererKind.Line, line.CyclesPerSample, line.Power / _signalPower);
        }

        foreach (LampCanceller lamp in _lamps)
        {
            log.Note(InterfererKind.Lamp, 1 / lamp.PeriodSamples, lamp.Power / _signalPower);
        }

        if (_isFlickering && _steps == 0)
        {
            double frequency = Baseline.CyclesPerSample(_baseline.Nodes, Math.Sqrt(_baseline.Power));
            log.Note(InterfererKind.Flicker, frequency, _baseline.Power / _signalPower);
        }

        log.NoteSteps(_steps);
    }

    private void Cancel(SampleBlock raw, int channel, int first, bool searches)
    {
        // Lamps are sought first, or their harmonics would be taken for lines.
        if (searches && _lines.Count + _lamps.Count == 0)
        {
            AddLamp();
        }

        bool seeksSteps = !window.IsComplex && (searches || _windowsToAwaitSteps > 0);
        int searchesLeft = searches ? MostSearches : 0;
        while (true)
        {
            bool stepsAreSound = Fit(seeksSteps);
            if (stepsAreSound && (searchesLeft-- == 0 || !(AddLampAmongOthers() || AddLines())))
            {
                break;
            }

            seeksSteps &= stepsAreSound;
            Load(raw, channel, first);
        }

        DropFaded();
        _windowsToAwaitSteps = _steps > 0 ? StepMemoryWindows : Math.Max(0, _windowsToAwaitSteps - 1);
        if (!window.IsComplex)
        {
            _isFlickering = Baseline.IsFlicker(_baseline.Nodes, window.Real, _isFlickering);
            if (!RemovesBaseline)
            {
                _baseline.Restore(window);
            }
        }
    }

    private void Load(SampleBlock raw, int channel, int first)
    {
        for (int plane = 0; plane < window.Planes; plane++)
        {
            Span<float> samples = window.Plane(plane);
            raw.Plane(channel * window.Planes + plane)[first..raw.Length].CopyTo(samples);
            ImpulseSearch.Tame(samples, own.ImpulseThreshold);
            _means[plane] = TensorPrimitives.Average<float>(samples);
            TensorPrimitives.Subtract(samples, _means[plane], samples);
            window.Padded(plane)[window.Length..].Clear();
        }
    }

    // False if steps were subtracted that made it no better.
    private bool Fit(bool seeksSteps)
    {
        _baseline.Begin(window);
        foreach (LineCanceller line in _lines)
        {
            line.Begin(window);
        }

        foreach (LampCanceller lamp in _lamps)
        {
            lamp.Begin();
        }

        _steps = 0;
        int passes = Math.Max(_lamps.Count > 0 ? 3 : 1, IsCrowded() ? 2 : 1);
        for (int pass = 1; pass <= passes; pass++)
        {
            CancelEach(sparesLamps: pass < passes);
        }

        _signalPower = window.MeanSquare();
        if (!seeksSteps || !CancelSteps())
        {
            return true;
        }

        CancelEach(sparesLamps: false);
        double powerWithSteps = _signalPower;
        _signalPower = window.MeanSquare();
        return _signalPower < powerWithSteps;
    }

    private void CancelEach(bool sparesLamps)
    {
        CancelBaseline(sparesLamps);
        foreach (LampCanceller lamp in _lamps)
        {
            lamp.Cancel(window);
        }

        foreach (LineCanceller line in _lines)
        {
            line.Cancel(window, HalfBand(line));
        }
    }

    // The baseline would follow part of each step, so it is put back first, and fitted again in the next pass.
    private bool CancelSteps()
    {
        _baseline.Restore(window);
        _baseline.Begin(window);
        _steps = shared.Steps!.Cancel(window, own);
        CancelBaseline(sparesLamps: false);
        return _steps > 0;
    }

    private void CancelBaseline(bool sparesLamps)
    {
        if (window.IsComplex)
        {
            return;
        }

        double lowest = 1;
        foreach (LineCanceller line in _lines)
        {
            lowest = Math.Min(lowest, line.CyclesPerSample);
        }

        for (int lamp = 0; sparesLamps && lamp < _lamps.Count; lamp++)
        {
            lowest = Math.Min(lowest, 1 / _lamps[lamp].PeriodSamples);
        }

        _baseline.Cancel(window, Math.Min(1.4 * LineSearch.LowestCyclesPerSample, 0.7 * lowest));
    }

    // A real line's band must keep clear of its twin's.
    private double HalfBand(LineCanceller line) =>
        window.IsComplex ? LineCanceller.WidestHalfBand : Math.Min(LineCanceller.WidestHalfBand, 0.6 * ToEdge(line));

    private static double ToEdge(LineCanceller line) => Math.Min(line.CyclesPerSample, 0.5 - line.CyclesPerSample);

    private bool IsCrowded()
    {
        for (int i = 0; i < _lines.Count; i++)
        {
            bool isCrowded = !window.IsComplex && ToEdge(_lines[i]) < CrowdedSpacing / 2;
            for (int j = 0; j < i; j++)
            {
                isCrowded |= Math.Abs(_lines[i].CyclesPerSample - _lines[j].CyclesPerSample) < CrowdedSpacing;
            }

            if (isCrowded)
            {
                return true;
            }
        }

        return false;
    }

    private bool AddLampAmongOthers() => _lines.Count + _lamps.Count > 0 && AddLamp();

    private bool AddLamp()
    {
        if (_lamps.Count == MostLamps || shared.Lamps?.Find(window, own) is not { } periodSamples)
        {
            return false;
        }

        // What a known lamp leaves behind is no new one.
        foreach (LampCanceller known in _lamps)
        {
            double harmonic = known.PeriodSamples / periodSamples;
            if (Math.Abs(harmonic - Math.Round(harmonic)) < 0.01)
            {
                return false;
            }
        }

        LampCanceller lamp = _spareLamps.TryPop(out LampCanceller? spare)
            ? spare
            : new(shared.WindowSamples, own.FrameSamples);
        lamp.PeriodSamples = periodSamples;
        _lamps.Add(lamp);
        return true;
    }

    private bool AddLines()
    {
        Span<double> found = stackalloc double[MostLines - _lines.Count];
        bool mayFade =
            !window.IsComplex && _lamps.Count == 0 && !Baseline.IsFlicker(_baseline.Nodes, window.Real, _isFlickering);
        double fadingPower = mayFade ? FadeSkirtShare * Math.Min(_baseline.Power, _signalPower) : 0;
        found = found[..shared.Lines.Find(window, own, LeastShare * _signalPower, fadingPower, found)];
        int before = _lines.Count;
        foreach (double frequency in found)
        {
            if (!IsFollowed(frequency))
            {
                LineCanceller line = _spareLines.TryPop(out LineCanceller? spare)
                    ? spare
                    : new(shared.MostNodes, shared.Envelopes);
                line.Start(frequency);
                _lines.Add(line);
            }
        }

        return _lines.Count > before;
    }

    private bool IsFollowed(double cyclesPerSample)
    {
        foreach (LineCanceller line in _lines)
        {
            if (Math.Abs(line.CyclesPerSample - cyclesPerSample) < HalfBand(line) / 3)
            {
                return true;
            }
        }

        return false;
    }

    private void DropFaded()
    {
        double leastPower = LeastShare * _signalPower / 2;
        for (int i = _lines.Count - 1; i >= 0; i--)
        {
            LineCanceller line = _lines[i];
            line.Advance();
            bool hasLeftBand = !window.IsComplex && ToEdge(line) < LineSearch.LowestCyclesPerSample / 2;
            if (hasLeftBand || !(line.Power > Math.Max(leastPower, GoneShare * line.HighestPower)))
            {
                _spareLines.Push(line);
                _lines.RemoveAt(i);
            }
        }

        for (int i = _lamps.Count - 1; i >= 0; i--)
        {
            if (!(_lamps[i].Power > 20 * leastPower))
            {
                _spareLamps.Push(_lamps[i]);
                _lamps.RemoveAt(i);
            }
        }
    }
}
