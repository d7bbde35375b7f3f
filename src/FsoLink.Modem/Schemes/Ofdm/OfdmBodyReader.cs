using System.Numerics;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem.Schemes.Ofdm;

/// <summary>
/// Reads an OFDM body. Each cell is taken as response(subcarrier) x fade(symbol) x a timing phase x what was sent, plus
/// noise(subcarrier), plus distortion in proportion to the signal.
/// </summary>
internal sealed class OfdmBodyReader : IBodyReader
{
    // If the clock's rate may turn the highest subcarrier by more than this in a frame, the pilots must find the drift.
    private const double LargestKnownDriftRadians = 0.3;

    // A training symbol fits poorly if its error is this many times what is expected, plus this share of its power.
    private const double PoorFitRatio = 4;
    private const double PoorFitShare = 0.02;

    // An outlier, or samples lost in the frame, spoil one symbol. This many in a row mean that the bench has changed.
    private const int PoorFitsToRestart = 3;

    // No symbol counts for more in the response than one whose noise is this share of its power.
    private const double LeastWeighedNoiseShare = 0.01;

    // What rounding leaves of a symbol's power, and the least of a subcarrier's.
    private const double RoundingShare = 1e-9;
    private const double LeastPower = 1e-12;

    // With fewer steps than this between pilots, their variance is too rough to use.
    private const int LeastPilotSteps = 12;

    // If the cells have less than this share of the sync header's noise, most of that is interference.
    private const double SmearedSyncShare = 0.25;

    private const int RealigningRounds = 2;
    private const int MostCellsShown = 512;

    private readonly OfdmScheme _scheme;
    private readonly SignalStatus _status;
    private readonly OfdmGrid _grid;
    private readonly CellReader _reader;
    private readonly ChannelResponse _response;
    private readonly PilotTiming _timing;
    private readonly SymbolGains _gains;
    private readonly SubcarrierNoise _noise;
    private readonly CellErrors _errors;
    private readonly SubcarrierQuality _quality;
    private readonly Complex[] _trainingGains;
    private readonly float[] _training;
    private readonly double[] _trainingErrors;
    private readonly double[] _distortions;
    private readonly double[] _pilotVariances;
    private readonly float[] _equalizedNoise;
    private readonly float[] _ones;
    private readonly float[] _llrs;
    private int _poorFits;

    // What brings the present frame's cells to order one, whatever the gain and polarity.
    private double _scale;

    public OfdmBodyReader(OfdmScheme scheme, SignalStatus status)
    {
        _scheme = scheme;
        _status = status;
        _grid = scheme.Grid;
        Distortion = scheme.Optics.Distortion;
        int count = _grid.Subcarriers.Length;
        _reader = new(scheme);
        _response = new(_grid);
        _timing = new(_grid);
        _gains = new(_grid);
        _noise = new(_grid);
        _errors = new(_grid);
        _quality = new SubcarrierQuality(count);
        _trainingGains = new Complex[count];
        _training = new float[2 * count];
        _trainingErrors = new double[count];
        _distortions = new double[count];
        _pilotVariances = new double[_grid.Pilots.Length];
        _equalizedNoise = new float[count];
        _llrs = new float[_grid.PaddedBits];
        _ones = [.. Enumerable.Repeat(1f, _grid.Stride)];
        status.Subcarriers = _quality;
    }

    public (double Amplitude, double NoiseVariance)? Measured { get; private set; }

    private int BodySamples => _scheme.FrameSamples - _scheme.SyncHeader.Samples;

    private double PowerScale => _scale * _scale;

    private float Distortion { get; }

    public Span<float> Read(in FoundFrame frame)
    {
        _scale = (frame.Fit.Slope < 0 ? -1 : 1) / Math.Sqrt(frame.Fit.VarianceY);
        _grid.WriteTraining(frame.Header.Sequence, _training);
        _noise.StartFrame();
        double driftRadians = frame.Clock.RateError * BodySamples * 2 * Math.PI * _scheme.HighestCyclesPerSample;
        bool driftIsUnknown = driftRadians > LargestKnownDriftRadians;
        bool isFirst = _response.Trainings == 0;
        if (isFirst)
        {
            Acquire(frame, driftIsUnknown);
        }

        Equalize(frame, driftIsUnknown);
        TrainingFit fit = CompareTraining();
        bool hasJammed = _noise.IsUneven(_trainingErrors, _distortions) && FindJammed();
        if (hasJammed && _response.Trainings == 1)
        {
            // A jammed pilot may have misled the timing.
            Equalize(frame, driftIsUnknown);
            FindJammed();
        }

        Demap();
        Show(_status.Scope);
        bool isSyncSmeared = _noise.Shared < SmearedSyncShare * SyncNoise(frame);
        Measured = isSyncSmeared ? (Math.Abs(frame.Fit.Slope), _noise.Shared) : null;
        if (!isFirst)
        {
            Learn(fit);
        }
        else if (driftIsUnknown || frame.Clock.RateError > 3 * _reader.LargestUnresampledRate)
        {
            // A response learnt before the clock was known holds that error, and would spoil the frames that follow.
            _response.Reset();
        }

        frame.Clock.Advance((double)BodySamples / _scheme.SyncHeader.SamplesPerSymbol);
        return _llrs.AsSpan(0, _grid.BodyBits);
    }

    public void AddSymbols(List<float> symbols)
    {
        for (int cell = 0; cell < _grid.DataSymbols * _grid.Subcarriers.Length; cell++)
        {
            (int symbol, int index) = Math.DivRem(cell, _grid.Subcarriers.Length);
            if (_grid.Subcarriers[index].Bits > 0)
            {
                symbols.Add(_reader.Cells.Real(index)[symbol] / _gains.Values[symbol]);
                symbols.Add(_reader.Cells.Imaginary(index)[symbol] / _gains.Values[symbol]);
            }
        }
    }

    private double SyncNoise(in FoundFrame frame) =>
        frame.Sync.Noise.Variance * _scheme.SyncHeader.SamplesPerSymbol / _scheme.SamplesPerDimension;

    // A first pass over a frame with nothing learnt yet. The training symbol alone is good enough a response to find
    // the noise by, which then says how far neighbouring subcarriers may be averaged.
    private void Acquire(in FoundFrame frame, bool driftIsUnknown)
    {
        _noise.Restart(SyncNoise(frame));
        Transform(frame);
        LimitNoiseByRoughness();
        _response.Train(_trainingGains, weight: 1, variance: 0, _noise.Ratios);
        TakeOutResponse(driftIsUnknown);
        Realign();
        FindJammed();

        Transform(frame);
        _response.Reset();
        _response.Train(
            _trainingGains,
            weight: 1,
            _noise.Shared * PowerScale + _gains.MeanSquare * Distortion,
            _noise.Ratios
        );
    }

    private void Transform(in FoundFrame frame)
    {
        _reader.Transform(frame.Streams[0], frame.Clock.Position, frame.Clock.Rate, BodySamples);
        ReadTraining();
    }

    private void ReadTraining()
    {
        _timing.TrainingGains(_reader.Cells, _training, _reader.LateSamples[_grid.DataSymbols], _trainingGains);
        foreach (ref Complex gain in _trainingGains.AsSpan())
        {
            gain = gain.Times(_scale);
        }
    }

    private void Equalize(in FoundFrame frame, bool driftIsUnknown)
    {
        Transform(frame);
        TakeOutResponse(driftIsUnknown);
        if (_response.IsRough || _response.Trainings == 1)
        {
            Realign();
        }
    }

    private void Realign()
    {
        for (int round = 0; round < RealigningRounds; round++)
        {
            for (int index = 0; index < _grid.Subcarriers.Length; index++)
            {
                _errors.Realign(_reader.Cells, index, _gains, _response.Trainings);
            }

            EstimateGains();
        }
    }

    private void TakeOutResponse(bool driftIsUnknown)
    {
        _timing.Refine(
            _reader.Cells,
            _trainingGains,
            _response.Values,
            _noise.Ratios,
            _scale,
            driftIsUnknown,
            _reader.LateSamples
        );
        ReadTraining();
        _reader.Equalize(_response, (float)_scale);
        if (_response.Trainings <= 1)
        {
            LimitNoiseByPilots();
        }

        EstimateGains();
    }

    private void EstimateGains() =>
        _gains.Estimate(
            _reader.Cells,
            _response.Values,
            _noise.Ratios,
            (float)(_noise.Shared * PowerScale),
            Distortion
        );

    // A response bends little from one subcarrier to the next. This serves frames too short for the pilots to.
    private void LimitNoiseByRoughness()
    {
        // A second difference has 1 + 4 + 1 times the variance. The margin is for chance.
        const double VarianceGain = 6;
        const double Margin = 1.5;
        double squares = 0;
        for (int index = 2; index < _trainingGains.Length; index++)
        {
            squares += (_trainingGains[index] - 2 * _trainingGains[index - 1] + _trainingGains[index - 2]).Power();
        }

        _noise.Limit(Margin * squares / (VarianceGain * (_trainingGains.Length - 2) * PowerScale));
    }

    // The median pilot, since a line may sit on one.
    private void LimitNoiseByPilots()
    {
        Span<double> variances = _pilotVariances;
        for (int pilot = 0; pilot < variances.Length; pilot++)
        {
            variances[pilot] =
                _errors.PilotVariance(_reader.Cells, pilot) * _response.Values[_grid.Pilots[pilot]].Power();
        }

        variances.Sort();
        if (variances.Length * (_grid.DataSymbols - 1) >= LeastPilotSteps)
        {
            double median = (variances[(variances.Length - 1) / 2] + variances[variances.Length / 2]) / 2;
            _noise.Limit(median / PowerScale);
        }
    }

    // Looks for subcarriers that are noisier in this frame than they have been, and says whether there are any.
    private bool FindJammed()
    {
        _noise.StartFrame();
        bool anyRaised = false;
        double perPowerScale = 1 / PowerScale;
        double distortion = _gains.MeanSquare * Distortion;
        for (int index = 0; index < _grid.Subcarriers.Length; index++)
        {
            double toStream = _response.Values[index].Power() * perPowerScale;
            double error = _errors.MeanSquare(_reader.Cells, index, _gains);
            anyRaised |= _noise.Raise(index, error * toStream, distortion * toStream);
        }

        if (anyRaised)
        {
            EstimateGains();
        }

        return anyRaised;
    }

    private void Demap()
    {
        for (int index = 0; index < _equalizedNoise.Length; index++)
        {
            double toStream = Math.Max(_response.Values[index].Power(), LeastPower) / PowerScale;
            _equalizedNoise[index] = (float)(_noise.Of(index, _gains.MeanSquare * Distortion * toStream) / toStream);
        }

        _grid.Demap(_reader.Cells, _gains.Values, _equalizedNoise, _ones, Distortion, IBodyReader.MaxLlr, _llrs);
    }

    private void Show(SignalScope? scope)
    {
        if (scope is null)
        {
            return;
        }

        scope.Kind = ScopeKind.Constellation;
        int cells = Math.Min(MostCellsShown, _grid.DataSymbols * _grid.Subcarriers.Length);
        for (int cell = 0; cell < cells && scope.WantsPoints; cell++)
        {
            (int symbol, int index) = Math.DivRem(cell, _grid.Subcarriers.Length);
            if (_grid.Subcarriers[index].Bits > 0)
            {
                float gain = _gains.Values[symbol];
                scope.Add(_reader.Cells.Real(index)[symbol] / gain, _reader.Cells.Imaginary(index)[symbol] / gain);
            }
        }
    }

    // Measures the training symbol's errors against the response so far.
    private TrainingFit CompareTraining()
    {
        ReadOnlySpan<Complex> response = _response.Values;
        double match = 0;
        double weights = 0;
        double power = 0;
        for (int index = 0; index < response.Length; index++)
        {
            double weight = 1 / _noise.Ratios[index];
            Complex gain = _trainingGains[index];
            match += (gain.Real * response[index].Real + gain.Imaginary * response[index].Imaginary) * weight;
            weights += response[index].Power() * weight;
            power += gain.Power();
        }

        double fade = match / weights;
        double distortion = fade * fade * Distortion / PowerScale;
        double errorSum = 0;
        double toStream = 1 / (PowerScale * (1 + _response.ErrorShare));
        for (int index = 0; index < response.Length; index++)
        {
            _trainingErrors[index] = (_trainingGains[index] - response[index].Times(fade)).Power() * toStream;
            _distortions[index] = response[index].Power() * distortion;
            errorSum += _trainingErrors[index];
        }

        return new TrainingFit(fade, power / response.Length, errorSum / response.Length);
    }

    private void Learn(TrainingFit fit)
    {
        ReadOnlySpan<Complex> response = _response.Values;
        (double fade, double power, double meanError) = fit;
        double expected = _noise.Shared * PowerScale + fade * fade * Distortion;
        double largestError = (PoorFitRatio * expected + PoorFitShare * power) / PowerScale;
        if (!double.IsFinite(meanError) || (meanError > largestError && _noise.Typical(_trainingErrors) > largestError))
        {
            _poorFits++;
            if (_poorFits >= PoorFitsToRestart)
            {
                _response.Reset();
            }

            return;
        }

        _poorFits = 0;
        for (int index = 0; index < response.Length; index++)
        {
            _quality.Add(index, response[index].Times(fade).Power() / PowerScale, _trainingErrors[index]);
        }

        _noise.Train(_trainingErrors, _distortions, RoundingShare * power / PowerScale);
        double weight = Math.Max(fade, 0) / (expected + LeastWeighedNoiseShare * fade * fade);
        _response.Train(_trainingGains, weight, expected, _noise.Ratios);
    }

    /// <param name="Fade">Its gain over the response.</param>
    /// <param name="Power">The mean of its cells.</param>
    /// <param name="MeanError">Squared, in the stream's own units.</param>
    private readonly record struct TrainingFit(double Fade, double Power, double MeanError);
}
