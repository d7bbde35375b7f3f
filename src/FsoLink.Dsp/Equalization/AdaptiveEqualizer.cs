using System.Numerics.Tensors;
using FsoLink.Dsp.Filters;

namespace FsoLink.Dsp.Equalization;

/// <summary>
/// A linear, decision-feedback or Volterra equaliser, as its settings say. It trains by least squares, then follows
/// the channel's gain, offset and response. It holds still through a dropout or a spike, reads a NaN as the mean, and
/// allocates nothing once it is built.
/// </summary>
public sealed class AdaptiveEqualizer : IEqualizer
{
    private const int Block = Regressors.BlockSymbols;

    // A block whose scaled input has less variance than this is a dropout. One with a larger sample has a spike.
    private const float DropoutVariance = 0.08f;
    private const float SpikeAmplitude = 6;

    private const float LeastFitGain = 0.05f;
    private const int SettlingSymbols = 512;
    private const int SettlingPasses = 6;

    private readonly Regressors _regressors;
    private readonly NormalEquations _equations;
    private readonly TapTracker _tapTracker;
    private readonly float[] _weights;
    private readonly float[] _forward = new float[Block];
    private readonly float[] _output = new float[Block];
    private readonly float[] _errors = new float[Block];
    private InputLevel _level;
    private float _fitGain;
    private float _errorPower;
    private float _mostErrorPower;

    /// <summary>Builds an untrained equaliser.</summary>
    /// <exception cref="ArgumentOutOfRangeException">A setting is outside its range.</exception>
    public AdaptiveEqualizer(EqualizerSettings settings)
    {
        ArgumentNullException.ThrowIfNull(settings);
        settings.Check();
        Settings = settings;
        _regressors = new Regressors(settings);
        _equations = new NormalEquations(settings.Terms);
        _tapTracker = new TapTracker(_equations, settings.Terms, settings.Terms * settings.TrackingSymbolsPerTerm);
        _weights = new float[settings.Terms];
    }

    [Flags]
    private enum Learning
    {
        Equations = 1,
        Level = 2,
        Taps = 4,
    }

    /// <summary>Its structure.</summary>
    public EqualizerSettings Settings { get; }

    /// <inheritdoc/>
    public int SamplesPerSymbol => Settings.SamplesPerSymbol;

    /// <inheritdoc/>
    public int SamplesBefore => _regressors.SamplesBefore;

    /// <inheritdoc/>
    public int SamplesAfter => _regressors.SamplesAfter;

    private Span<float> BlockDecisions => _regressors.Decisions[Settings.FeedbackTaps..];

    /// <inheritdoc/>
    public void Train(ReadOnlySpan<float> samples, ReadOnlySpan<float> symbols)
    {
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(symbols.Length, Settings.FeedbackTaps, nameof(symbols));
        CheckLength(samples, symbols.Length);
        int first = Settings.FeedbackTaps;
        int end = symbols.Length;
        _level = InputLevel.Of(samples[.._regressors.SamplesFor(end)]);
        _equations.Clear();
        Learn(samples, symbols, first, end, Learning.Equations);
        Fit();
        if (end < 2 * Settings.GainTrackingSymbols)
        {
            _tapTracker.Restart();
            return;
        }

        // A fade during training blurs the first fit. That fit is good enough to follow the fade for a second one.
        int middle = Math.Max(first, end / 2);
        for (int pass = 0; pass < SettlingPasses; pass++)
        {
            Learn(samples, symbols, first, Math.Min(end, first + SettlingSymbols), Learning.Level);
            _level = _level.AtRest();
        }

        _equations.Clear();
        Learn(samples, symbols, first, middle, Learning.Level | Learning.Equations);
        InputLevel levelAtMiddle = _level;
        Learn(samples, symbols, middle, end, Learning.Level | Learning.Equations);
        Fit();
        _tapTracker.Restart();

        // The fit is the channel's at the middle of training. Bring it up to date.
        if (end > _tapTracker.TimeConstantSymbols)
        {
            _level = levelAtMiddle;
            Learn(samples, symbols, middle, end, Learning.Level | Learning.Taps);
        }
    }

    /// <inheritdoc/>
    /// <exception cref="InvalidOperationException">It has not been trained.</exception>
    public void Equalize(ReadOnlySpan<float> samples, Span<float> equalized) => Run(samples, [], equalized);

    /// <summary>
    /// As <see cref="Equalize"/>, over symbols that are known, such as pilots or a later preamble. They take the place
    /// of decisions, and what was learned before is kept.
    /// </summary>
    /// <param name="samples">What was received.</param>
    /// <param name="symbols">What was sent, from -1 to +1.</param>
    /// <param name="equalized">Filled with one estimate for each of the symbols.</param>
    /// <exception cref="InvalidOperationException">It has not been trained.</exception>
    public void Follow(ReadOnlySpan<float> samples, ReadOnlySpan<float> symbols, Span<float> equalized) =>
        Run(samples, symbols, equalized[..symbols.Length]);

    private static bool HasSpike(ReadOnlySpan<float> input) =>
        Math.Abs(TensorPrimitives.MaxMagnitude(input)) > SpikeAmplitude;

    private void Run(ReadOnlySpan<float> samples, ReadOnlySpan<float> known, Span<float> equalized)
    {
        if (_fitGain == 0)
        {
            throw new InvalidOperationException("Train the equaliser first.");
        }

        CheckLength(samples, equalized.Length);
        for (int first = 0; first < equalized.Length; first += Block)
        {
            int count = Math.Min(Block, equalized.Length - first);
            ReadOnlySpan<float> input = Load(samples, first, count);
            if (known.IsEmpty)
            {
                FilterAndDecide(count);
            }
            else
            {
                known.Slice(first, count).CopyTo(BlockDecisions);
                FilterKnown();
            }

            TensorPrimitives.Multiply(_output.AsSpan(0, count), 1 / _fitGain, equalized.Slice(first, count));
            Adapt(input, count, Learning.Level | Learning.Taps, isKnown: !known.IsEmpty);
            _regressors.Advance(count);
        }
    }

    private void Learn(ReadOnlySpan<float> samples, ReadOnlySpan<float> symbols, int first, int end, Learning learning)
    {
        symbols[(first - Settings.FeedbackTaps)..first].CopyTo(_regressors.Decisions);
        for (; first < end; first += Block)
        {
            int count = Math.Min(Block, end - first);
            ReadOnlySpan<float> input = Load(samples, first, count);
            symbols.Slice(first, count).CopyTo(BlockDecisions);

            // A spike would outweigh thousands of symbols in the fit. At most half the blocks are left out for that.
            if ((learning & Learning.Equations) != 0 && (!HasSpike(input) || 2 * _equations.Symbols <= first))
            {
                _equations.Add(_regressors, symbols.Slice(first, count));
            }

            if ((learning & Learning.Level) != 0)
            {
                FilterKnown();
                Adapt(input, count, learning, isKnown: true);
            }

            _regressors.Advance(count);
        }
    }

    private void Fit()
    {
        (float gain, _errorPower) = _equations.Solve(_weights);
        _fitGain = Math.Max(gain, LeastFitGain);

        // Outputs that have nothing to do with the levels err by a twelfth of the spacing squared.
        float spacing = 2f / (Settings.Levels - 1);
        _mostErrorPower = 3 * _errorPower + spacing * spacing / 16;
    }

    private ReadOnlySpan<float> Load(ReadOnlySpan<float> samples, int firstSymbol, int count) =>
        _regressors.Load(
            samples.Slice(firstSymbol * SamplesPerSymbol, _regressors.SamplesFor(count)),
            (float)_level.Offset,
            (float)_level.Gain
        );

    private void FilterAndDecide(int count)
    {
        FilterForward();
        _forward.CopyTo(_output, 0);
        var slicer = new Slicer(Settings.Levels, _fitGain);
        if (Settings.FeedbackTaps == 0)
        {
            slicer.Decide(_output, BlockDecisions);
            return;
        }

        ReadOnlySpan<float> feedback = _weights.AsSpan(_regressors.ForwardTerms);
        slicer.DecideWithFeedback(_output.AsSpan(0, count), feedback, _regressors.Decisions);
    }

    private void FilterKnown()
    {
        FilterForward();
        int first = _regressors.ForwardTerms;
        Fir.Correlate(_regressors.Values, _weights.AsSpan(first), _regressors.Offsets[first..], 0, _output);
        TensorPrimitives.Add(_output, _forward, _output);
    }

    private void FilterForward() =>
        Fir.Correlate(
            _regressors.Values,
            _weights.AsSpan(0, _regressors.ForwardTerms),
            _regressors.Offsets,
            0,
            _forward
        );

    private void Adapt(ReadOnlySpan<float> input, int count, Learning learning, bool isKnown)
    {
        float mean = TensorPrimitives.Sum(input) / input.Length;
        float variance = TensorPrimitives.SumOfSquares(input) / input.Length - mean * mean;
        if (variance < DropoutVariance && !isKnown)
        {
            return;
        }

        Span<float> errors = _errors.AsSpan(0, count);
        if (isKnown)
        {
            TensorPrimitives.Subtract(BlockDecisions, _output, _errors);
        }
        else
        {
            new Slicer(Settings.Levels, _fitGain).SoftErrors(_output, BlockDecisions, _errorPower, _errors);
        }

        _errors.AsSpan(count).Clear();
        bool hasSpike = HasSpike(input);
        bool isReliable = isKnown || TensorPrimitives.SumOfSquares<float>(errors) < _mostErrorPower * count;
        if ((learning & Learning.Taps) != 0 && isReliable && !hasSpike)
        {
            _tapTracker.Follow(_regressors, _errors, count, _weights);
        }

        // A spike leaves most samples alone. A sudden rise in gain does not, and must be followed.
        if (!hasSpike || TensorPrimitives.SumOfMagnitudes(input) > 2 * input.Length)
        {
            float dcGain = TensorPrimitives.Sum(_weights.AsSpan(0, Settings.ForwardTaps));
            _level = _level.Follow(errors, _forward.AsSpan(0, count), dcGain, count / Settings.GainTrackingSymbols);
        }
    }

    private void CheckLength(ReadOnlySpan<float> samples, int symbols)
    {
        if (symbols > 0 && samples.Length < _regressors.SamplesFor(symbols))
        {
            throw new ArgumentException(
                $"{symbols} symbols take {_regressors.SamplesFor(symbols)} samples, and there are {samples.Length}.",
                nameof(samples)
            );
        }
    }
}
