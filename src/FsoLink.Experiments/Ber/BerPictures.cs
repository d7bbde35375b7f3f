using FsoLink.Dsp.Equalization;
using FsoLink.Experiments.Ber.Counting;
using FsoLink.Experiments.Ber.Locking;
using FsoLink.Experiments.Ber.Timing;

namespace FsoLink.Experiments.Ber;

/// <summary>What the report draws. An eye is a waveform whose first point is half a symbol before a centre.</summary>
internal sealed record BerPictures(float[] EyeBefore)
{
    public const int EyePointsPerSymbol = 12;

    private const int EyeTrainingSymbols = 5000;

    public float[]? EyeAfter { get; private init; }

    public PulseResponse? Response { get; private init; }

    public LevelStatistics? Levels { get; private init; }

    public ErrorTimeline? Timeline { get; private init; }

    public IReadOnlyList<long> SlipSymbols { get; private init; } = [];

    /// <summary>Symbols from the start of the capture to where the timeline counts from.</summary>
    public double SymbolsBefore { get; private init; }

    public static BerPictures Blind(Head head, Sampling sampling, LevelStatistics levels) =>
        new(RawEye(head, sampling, new Stretch(0, EyeSymbols(levels.Levels)))) { Levels = levels };

    public static BerPictures Before(Head head, PatternLock signal, Stretch training) =>
        new(RawEye(head, signal.Stream.Sampling, training.Take(EyeSymbols(signal.Pattern.Levels))))
        {
            Response = PulseResponse.Measure(head, signal, training),
        };

    /// <summary>
    /// Runs the equaliser with its input moved in time, a step at a time. Feedback is held at the decisions that were
    /// made at the centre, as an oscilloscope shows it.
    /// </summary>
    public BerPictures After(PatternLock signal, Stretch training, Func<IEqualizer> create)
    {
        Stretch shown = training.Last(Math.Min(EyeSymbols(signal.Pattern.Levels), training.Count / 3));
        Stretch fit = training.Take(training.Count - shown.Count).Last(EyeTrainingSymbols);
        IEqualizer Trained()
        {
            IEqualizer equalizer = create();
            equalizer = equalizer is AdaptiveEqualizer adaptive
                ? new AdaptiveEqualizer(EqualizerChoice.Held(adaptive.Settings))
                : equalizer;
            signal.Train(equalizer, fit);
            return equalizer;
        }

        IEqualizer centre = Trained();
        float[] input = signal.Input(centre, shown, out int symbols).ToArray();
        var output = new float[symbols];
        centre.Equalize(input, output);
        var levels = new PamLevels(signal.Pattern.Levels);
        float[] decisions = Array.ConvertAll(output, value => (float)levels.Amplitude(levels.Nearest(value)));

        Interpolator filter = Interpolator.LowPass(0.5);
        int margin = filter.Reach + 2;
        float[] padded = [.. Enumerable.Repeat(input[0], margin), .. input, .. Enumerable.Repeat(input[^1], margin)];
        var eye = new float[symbols * EyePointsPerSymbol];
        for (int point = 0; point < EyePointsPerSymbol; point++)
        {
            filter.Read(
                padded,
                margin + ((double)point / EyePointsPerSymbol - 0.5) * centre.SamplesPerSymbol,
                1,
                input
            );
            IEqualizer moved = Trained();
            if (moved is AdaptiveEqualizer adaptive)
            {
                adaptive.Follow(input, decisions, output);
            }
            else
            {
                moved.Equalize(input, output);
            }

            for (int k = 0; k < symbols; k++)
            {
                eye[k * EyePointsPerSymbol + point] = output[k];
            }
        }

        // The ends saw the padding.
        int edge = Math.Min(margin, symbols / 4) * EyePointsPerSymbol;
        return this with { EyeAfter = eye[edge..^edge] };
    }

    public BerPictures WithCounts(ErrorCounter counter, double symbolsBefore) =>
        this with
        {
            Levels = counter.Tally.Levels,
            Timeline = counter.Tally.Timeline,
            SlipSymbols = counter.SlipSymbols,
            SymbolsBefore = symbolsBefore,
        };

    private static int EyeSymbols(int levels) => 500 + 60 * levels;

    private static float[] RawEye(Head head, Sampling sampling, Stretch shown)
    {
        SymbolClock clock = sampling.CreateClock(head.Samples, head.Start, head.End);
        Interpolator filter = Interpolator.LowPass(EyePointsPerSymbol / 2 / sampling.Period);
        var block = new float[SymbolClock.BlockSymbols * EyePointsPerSymbol];
        List<float> eye = [];
        for (long chip = 0; eye.Count < shown.Count * EyePointsPerSymbol; chip += SymbolClock.BlockSymbols)
        {
            (double first, double period) = clock.Next();
            int count = filter.Read(head.Samples, head.End, first - period / 2, period / EyePointsPerSymbol, block);
            eye.AddRange(chip >= shown.First * sampling.ChipsPerSymbol ? block.AsSpan(0, count) : []);
            if (count < block.Length)
            {
                break;
            }
        }

        return [.. eye];
    }
}
