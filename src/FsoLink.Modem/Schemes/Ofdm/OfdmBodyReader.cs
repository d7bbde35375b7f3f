using System.Numerics;
using FsoLink.Dsp;
using FsoLink.Dsp.Filters;
using FsoLink.Modem.Estimation;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem.Schemes.Ofdm;

/// <summary>
/// Reads an OFDM body. Each cell is taken as response(subcarrier) x fade(symbol) x a timing phase x what was sent, plus
/// white noise, plus distortion in proportion to the signal.
/// </summary>
internal sealed class OfdmBodyReader : IBodyReader
{
    // Interference between subcarriers is removed by resampling once it comes within this much of what the
    // constellation needs.
    private const double InterferenceMarginDb = 25;

    private readonly OfdmScheme _scheme;
    private readonly SignalStatus _status;
    private readonly OfdmGrid _grid;
    private readonly OfdmTransform _transform;
    private readonly ChannelResponse _response;
    private readonly PilotTiming _timing;
    private readonly SymbolGains _fades;
    private readonly SubcarrierQuality _quality;
    private readonly Cells _cells;
    private readonly Complex[] _trainingGains;
    private readonly float[] _training;
    private readonly float[] _lateSamples;
    private readonly float[] _noiseBySubcarrier;
    private readonly float[] _ones;
    private readonly float[] _llrs;
    private readonly int[] _starts;
    private readonly double _largestUnresampledRate;
    private float[]? _resampled;
    private double _noise;
    private int _poorFits;

    public OfdmBodyReader(OfdmScheme scheme, SignalStatus status)
    {
        _scheme = scheme;
        _status = status;
        _grid = scheme.Grid;
        int count = _grid.Subcarriers.Length;
        _transform = new(_grid);
        _response = new(_grid);
        _timing = new(_grid);
        _fades = new(_grid);
        _cells = _grid.NewCells();
        status.Subcarriers = _quality = new SubcarrierQuality(count);
        _trainingGains = new Complex[count];
        _training = new float[2 * count];
        _noiseBySubcarrier = new float[count];
        _llrs = new float[_grid.PaddedBits];
        _lateSamples = new float[_grid.Stride];
        _starts = new int[_grid.Stride];
        _ones = [.. Enumerable.Repeat(1f, _grid.Stride)];

        // A clock error e moves bin k by e k bins, and that interferes as (pi e k)^2 / 3.
        double neededSnr =
            Math.Pow(2, _grid.Subcarriers.Max(carrier => carrier.Bits)) * Math.Pow(10, InterferenceMarginDb / 10);
        _largestUnresampledRate = Math.Sqrt(3 / neededSnr) / (Math.PI * _grid.Subcarriers[^1].Bin);
    }

    public Span<float> Read(in FoundFrame frame)
    {
        int bodySamples = _scheme.FrameSamples - _scheme.SyncHeader.Samples;
        double driftError = frame.Clock.RateError * bodySamples * 2 * Math.PI * _scheme.HighestCyclesPerSample;
        bool isIllRead = frame.Clock.RateError > _largestUnresampledRate * 3;
        Transform(frame.Streams[0], frame.Clock.Position, frame.Clock.Rate, bodySamples);
        frame.Clock.Advance((double)bodySamples / _scheme.SyncHeader.SamplesPerSymbol);

        // The sync header's polarity and amplitude bring the cells to order one, whatever the gain.
        double scale = (frame.Fit.Slope < 0 ? -1 : 1) / Math.Sqrt(frame.Fit.VarianceY);
        _grid.WriteTraining(frame.Header.Sequence, _training);
        ReadTraining(scale);
        bool isFirst = _response.Trainings == 0;
        if (isFirst)
        {
            _response.Train(_trainingGains, 1);
            _noise = frame.Sync.Noise.Variance * _scheme.SyncHeader.SamplesPerSymbol / _scheme.SamplesPerDimension;
        }

        _timing.Refine(_cells, _trainingGains, _response.Values, scale, driftIsUnknown: driftError > 0.3, _lateSamples);
        ReadTraining(scale);
        Equalize((float)scale);
        float distortion = _scheme.Optics.Distortion;
        Learn(scale * scale, distortion, isFirst);
        for (int index = 0; index < _noiseBySubcarrier.Length; index++)
        {
            _noiseBySubcarrier[index] = (float)(
                _noise * scale * scale / Math.Max(_response.Values[index].Power(), 1e-12)
            );
        }

        _fades.Estimate(_cells, _response.Values, (float)(_noise * scale * scale), distortion);
        _grid.Demap(_cells, _fades.Gains, _noiseBySubcarrier, _ones, distortion, IBodyReader.MaxLlr, _llrs);
        Show(_status.Scope);

        // A response learnt before the clock was known holds that error, and would spoil the frames that follow.
        if (isFirst && (isIllRead || driftError > 0.3))
        {
            _response.Reset();
        }

        return _llrs.AsSpan(0, _grid.BodyBits);
    }

    private void Show(SignalScope? scope)
    {
        const int MostCells = 512;
        scope?.Kind = ScopeKind.Constellation;
        for (
            int cell = 0;
            scope is { WantsPoints: true } && cell < Math.Min(MostCells, _grid.DataSymbols * _grid.Subcarriers.Length);
            cell++
        )
        {
            (int symbol, int index) = Math.DivRem(cell, _grid.Subcarriers.Length);
            if (_grid.Subcarriers[index].Bits > 0)
            {
                scope.Add(
                    _cells.Real(index)[symbol] / _fades.Gains[symbol],
                    _cells.Imaginary(index)[symbol] / _fades.Gains[symbol]
                );
            }
        }
    }

    private void ReadTraining(double scale)
    {
        _timing.TrainingGains(_cells, _training, _lateSamples[_grid.DataSymbols], _trainingGains);
        foreach (ref Complex gain in _trainingGains.AsSpan())
        {
            gain *= scale;
        }
    }

    // Each window starts at a whole sample in the middle of the guard. What that is off by is left for the phases.
    private void Transform(SampleHistory stream, SamplePosition start, double rate, int bodySamples)
    {
        OfdmSettings settings = _grid.Settings;
        ReadOnlySpan<float> samples = stream.From(start.Whole);
        double fraction = start.Fraction;
        if (Math.Abs(rate) > _largestUnresampledRate)
        {
            samples = Resample(stream, start, rate, bodySamples);
            fraction = 0;
            rate = 0;
        }

        int early = (settings.PrefixSamples - settings.SuffixSamples) / 2;
        for (int symbol = 0; symbol < _starts.Length; symbol++)
        {
            double nominal =
                Math.Min(symbol, _grid.DataSymbols) * settings.SymbolSamples
                + settings.EdgeSamples
                + settings.PrefixSamples;
            double exact = fraction + nominal + (nominal + settings.TransformLength / 2) * rate;
            _starts[symbol] = Math.Max(0, (int)Math.Round(exact) - early);
            _lateSamples[symbol] = (float)(exact - _starts[symbol]);
        }

        for (int first = 0; first < _grid.Symbols; first += OfdmTransform.BatchSize)
        {
            _transform.Analyze(samples, _starts.AsSpan(first), _cells, first);
        }
    }

    private float[] Resample(SampleHistory stream, SamplePosition start, double rate, int count)
    {
        const int Run = SincInterpolator.RunLength;
        SincInterpolator interpolator = SincInterpolator.For(_scheme.HighestCyclesPerSample);
        _resampled ??= new float[count + Run];
        ReadOnlySpan<float> source = stream.From(start.Whole - interpolator.Reach);
        for (int done = 0; done < count; done += Run)
        {
            SamplePosition at = start + (done + (done + Run / 2) * rate);
            interpolator.Read(
                source,
                Math.Max((int)(at.Whole - start.Whole), -1) + interpolator.Reach,
                at.Fraction,
                _resampled.AsSpan(done, Run)
            );
        }

        return _resampled;
    }

    // Divides by the response and turns back the timing, whose phasor goes from one bin to the next by one product.
    private void Equalize(float scale)
    {
        ReadOnlySpan<Vector<float>> late = Lanes.Reading(_lateSamples);
        int vectors = (_grid.Symbols + Vector<float>.Count - 1) / Vector<float>.Count;
        for (int i = 0; i < vectors; i++)
        {
            Vector<float> turnsPerBin = late[i] / _grid.Settings.TransformLength;
            Vector<float> cosine = default;
            Vector<float> sine = default;
            (Vector<float> stepCosine, Vector<float> stepSine) = Phasor.OfTurns(turnsPerBin);
            for (int index = 0; index < _grid.Subcarriers.Length; index++)
            {
                int bin = _grid.Subcarriers[index].Bin;
                (cosine, sine) =
                    index % 32 == 0 || bin != _grid.Subcarriers[index - 1].Bin + 1
                        ? Phasor.OfTurns(turnsPerBin * bin)
                        : (cosine * stepCosine - sine * stepSine, cosine * stepSine + sine * stepCosine);
                Vector2 inverse = _response.Inverses[index] * scale;
                ref Vector<float> real = ref Lanes.Of(_cells.Real(index))[i];
                ref Vector<float> imaginary = ref Lanes.Of(_cells.Imaginary(index))[i];
                Vector<float> zr = real * inverse.X - imaginary * inverse.Y;
                Vector<float> zi = real * inverse.Y + imaginary * inverse.X;
                real = zr * cosine - zi * sine;
                imaginary = zr * sine + zi * cosine;
            }
        }
    }

    // Measures the training symbol's error against the response so far, and only then adds it to the response.
    private void Learn(double powerScale, double distortion, bool isFirst)
    {
        ReadOnlySpan<Complex> response = _response.Values;
        double fade = 0;
        double total = 0;
        double error = 0;
        for (int index = 0; index < response.Length; index++)
        {
            fade += (_trainingGains[index] * Complex.Conjugate(response[index])).Real / response.Length;
            total += _trainingGains[index].Power() / response.Length;
        }

        if (isFirst || !double.IsFinite(total))
        {
            return;
        }

        for (int index = 0; index < response.Length; index++)
        {
            error += (_trainingGains[index] - response[index] * fade).Power() / response.Length;
        }

        // An outlier, or samples lost in the frame, spoil one symbol. Several in a row mean that the bench has changed.
        double noise = _noise * powerScale;
        double expected = noise + fade * fade * distortion;
        bool isPoor = error > 4 * expected + 0.02 * total;
        _poorFits = isPoor ? _poorFits + 1 : 0;
        if (isPoor)
        {
            if (_poorFits >= 3)
            {
                _response.Reset();
            }

            return;
        }

        for (int index = 0; index < response.Length; index++)
        {
            _quality.Add(
                index,
                (response[index] * fade).Power() / powerScale,
                (_trainingGains[index] - response[index] * fade).Power() / powerScale
            );
        }

        // A strong symbol's error is mostly distortion, and says little about the noise.
        _noise =
            Math.Max(noise + (error - expected) * Math.Pow(noise / expected, 2) / 4, 0.5 * noise + 1e-9 * total)
            / powerScale;
        _response.Train(_trainingGains, Math.Max(fade, 0) / (expected + 0.01 * fade * fade));
    }
}
