using System.Numerics;
using System.Numerics.Tensors;
using FsoLink.Modem.Formats.Adaptive;

namespace FsoLink.Runtime.LinkLayer.TwoWay;

/// <summary>
/// Chooses the mode that this end asks for. Every frame's length of air is scored for what each mode would have
/// delivered in it. Where segments then fail or decode against that prediction, the modulation's SNR is corrected.
/// </summary>
/// <param name="combines">Whether a try that fails still helps the next.</param>
internal sealed class ModeChooser(bool combines)
{
    private const int MemoryFrames = 16;

    // A mode goes from failing to decoding over a few of these.
    private const double CliffDb = 0.15;

    // What a second try adds to the SNR.
    private const double CombiningGainDb = 3;

    // The larger step is for a frame that was sure to decode, and failed.
    private const double CorrectionStepDb = 0.5;
    private const double ShockStepDb = 1.5;
    private const double Shock = -0.9;
    private const double LeastCorrectionDb = -15;
    private const double MostCorrectionDb = 1;

    // A correction fades, so that a modulation that once failed is tried again.
    private const double CorrectionMemory = 0.9995;

    // More than this tells nothing more of a modulation, and would only leave more to correct when it is distorted.
    private static readonly double[] AmpleSnrDb =
    [
        .. AdaptiveMode
            .All.GroupBy(mode => mode.BitsPerSymbol)
            .Select(modes => modes.Max(mode => mode.ThresholdDb) + 3),
    ];

    // For each mode, the share of the air in which a try decodes alone, and in which it does with a second.
    private readonly double[] _aloneShares = new double[AdaptiveMode.All.Count];
    private readonly double[] _combinedShares = new double[AdaptiveMode.All.Count];
    private readonly double[] _correctionsDb = new double[AdaptiveMode.Fastest.BitsPerSymbol + 1];
    private Vector3 _informationSum;
    private int _windowSamples;
    private long _scoredSamples;

    public AdaptiveMode Wanted { get; private set; } = AdaptiveMode.Slowest;

    /// <summary>The air has not been heard for a while, so what is measured next counts for more.</summary>
    public void Doubt()
    {
        _scoredSamples = 0;
        _informationSum = default;
        _windowSamples = 0;
    }

    /// <param name="frame">A frame that was heard.</param>
    /// <param name="failedSegments">How many of its segments failed by themselves.</param>
    public void Add(in FrameSummary frame, int failedSegments)
    {
        AdaptiveMode mode = frame.Header.Mode;
        int segments = frame.Header.Segments.Count;
        if (segments > 0)
        {
            double surprise = 1 - (double)failedSegments / segments - ChanceAt(MarginDb(mode, frame.Information));
            double stepDb = surprise < Shock ? ShockStepDb : CorrectionStepDb;
            Correct(mode, stepDb * surprise, segments);
        }

        _informationSum += frame.Information * frame.Header.LengthSamples;
        _windowSamples += frame.Header.LengthSamples;

        // At first the windows are short, and double.
        if (_windowSamples >= Math.Min(_scoredSamples, AdaptiveFormat.LongestFrameSamples * 3 / 4))
        {
            ScoreWindow();
        }
    }

    /// <summary>So many of a frame's segments failed even with their earlier tries added.</summary>
    public void AddFailedSums(in FrameSummary frame, int segments)
    {
        AdaptiveMode mode = frame.Header.Mode;
        Correct(mode, -CorrectionStepDb * ChanceAt(MarginDb(mode, frame.Information) + CombiningGainDb), segments);
    }

    private static double ChanceAt(double marginDb) => 1 / (1 + Math.Exp(-marginDb / CliffDb));

    private void Correct(AdaptiveMode mode, double stepDb, int segments)
    {
        double weight = Math.Sqrt((double)segments / mode.MostSegments);
        ref double correctionDb = ref _correctionsDb[mode.BitsPerSymbol];
        correctionDb = Math.Clamp(correctionDb + weight * stepDb, LeastCorrectionDb, MostCorrectionDb);
    }

    // A segment whose two tries both fail alone is delivered by their sum, in twice the time.
    private double Goodput(AdaptiveMode mode)
    {
        double alone = _aloneShares[mode.Index];
        double bySums = combines ? (_combinedShares[mode.Index] - alone) * (1 - alone) / (2 - alone) : 0;
        return (alone + bySums) * mode.PayloadBitsPerSample;
    }

    private double MarginDb(AdaptiveMode mode, Vector3 information)
    {
        double snrDb = Math.Min(
            PamInformation.EffectiveSnrDb(information, mode.BitsPerSymbol),
            AmpleSnrDb[mode.BitsPerSymbol - 1]
        );
        return snrDb + _correctionsDb[mode.BitsPerSymbol] - mode.ThresholdDb;
    }

    private void ScoreWindow()
    {
        Vector3 information = _informationSum / _windowSamples;
        _scoredSamples = Math.Min(
            _scoredSamples + _windowSamples,
            (long)MemoryFrames * AdaptiveFormat.LongestFrameSamples
        );
        double weight = (double)_windowSamples / _scoredSamples;
        AdaptiveMode best = AdaptiveMode.Slowest;
        for (int index = 0; index < AdaptiveMode.All.Count; index++)
        {
            AdaptiveMode mode = AdaptiveMode.All[index];
            double marginDb = MarginDb(mode, information);
            _aloneShares[index] = double.Lerp(_aloneShares[index], ChanceAt(marginDb), weight);
            _combinedShares[index] = double.Lerp(_combinedShares[index], ChanceAt(marginDb + CombiningGainDb), weight);
            best = Goodput(mode) > Goodput(best) ? mode : best;
        }

        Wanted = best;
        TensorPrimitives.Multiply(_correctionsDb, CorrectionMemory, _correctionsDb);
        _informationSum = default;
        _windowSamples = 0;
    }
}
