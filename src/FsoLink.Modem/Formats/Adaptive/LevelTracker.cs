using System.Numerics;
using FsoLink.Modem.Estimation;

namespace FsoLink.Modem.Formats.Adaptive;

/// <summary>
/// Follows the level and the gain through a header or a body, though it is many fades long. Each run's mean, variance
/// and pilots give a first estimate, and soft decisions refine it.
/// </summary>
internal sealed class LevelTracker(int mostRuns)
{
    private const int Refinements = 2;

    // A subcarrier's phase can slip by half a turn in a fade, so the polarity is a vote of the pilots near by.
    private const float PolarityDecay = 0.9f;

    // How far the air may move between a run and its pilots, as a share of the gain.
    private const float PilotDrift = 0.02f;

    // The variance of a symbol's square, over the square of its mean, for each number of bits.
    private static readonly float[] PowerSpreads = [0, 0, 0.64f, 0.76f];

    private readonly FadeTracker _estimates = new(mostRuns);
    private readonly FadeTracker _corrections = new(mostRuns);

    // X is the level, and Y the gain.
    private readonly Vector4[] _points = new Vector4[mostRuns];
    private readonly Vector4[] _steps = new Vector4[mostRuns];
    private readonly Vector4[] _votes = new Vector4[mostRuns];
    private readonly Vector4[] _polarities = new Vector4[mostRuns];
    private float _leastGain;
    private int _runs;

    /// <summary>The line of a run of the last stretch, counted from its start.</summary>
    public RunLine this[int run]
    {
        get
        {
            int before = Math.Max(run - 1, 0);
            int after = Math.Min(run + 1, _runs - 1);
            Vector4 slope = (_points[after] - _points[before]) / (after - before);
            float gain = Math.Max(_points[run].Y, _leastGain);
            return new RunLine(
                _points[run].X,
                slope.X,
                gain,
                Math.Clamp(slope.Y, -gain, gain),
                _polarities[run].X < 0 ? -1 : 1
            );
        }
    }

    public static ReadOnlySpan<float> Run(ReadOnlySpan<float> frame, int run) =>
        frame.Slice(AdaptiveFrame.SymbolsWith(run), AdaptiveFrame.RunSymbols);

    /// <param name="frame">Its symbols from the preamble on.</param>
    /// <param name="firstRun">Where the stretch starts.</param>
    /// <param name="runs">Two or more.</param>
    /// <param name="bitsPerSymbol">In the stretch.</param>
    /// <param name="noiseVariance">Of one symbol.</param>
    public void Track(ReadOnlySpan<float> frame, int firstRun, int runs, int bitsPerSymbol, float noiseVariance)
    {
        _runs = runs;
        _leastGain = 0.01f * MathF.Sqrt(noiseVariance);
        Estimate(frame, firstRun, bitsPerSymbol, noiseVariance);
        for (int pass = 0; pass < Refinements; pass++)
        {
            Refine(frame, firstRun, bitsPerSymbol, noiseVariance);
        }
    }

    private static (float Level, float Gain) Pilots(ReadOnlySpan<float> frame, int run)
    {
        ReadOnlySpan<float> pair = frame.Slice(
            AdaptiveFrame.SymbolsWith(run + 1) - AdaptiveFrame.PilotSymbols,
            AdaptiveFrame.PilotSymbols
        );
        return ((pair[0] + pair[1]) / 2, AdaptiveFrame.PilotAfter(run) * (pair[0] - pair[1]) / 2);
    }

    private static (float Value, float Variance) Weigh(
        float first,
        float firstVariance,
        float second,
        float secondVariance
    )
    {
        float share = secondVariance / (firstVariance + secondVariance);
        return (float.Lerp(second, first, share), share * firstVariance);
    }

    private void Estimate(ReadOnlySpan<float> frame, int firstRun, int bitsPerSymbol, float noiseVariance)
    {
        float meanSquare = GrayPam.MeanSquare(bitsPerSymbol);
        float varianceSum = 0;
        (float Level, float Gain) before = Pilots(frame, firstRun - 1);
        for (int run = 0; run < _runs; run++)
        {
            (float Level, float Gain) after = Pilots(frame, firstRun + run);
            float pilotLevel = (before.Level + after.Level) / 2;
            float pilotGain = (before.Gain + after.Gain) / 2;
            before = after;

            ReadOnlySpan<float> symbols = Run(frame, firstRun + run);
            Moments data = Moments.Of(symbols, symbols, pilotLevel, pilotLevel);
            float power = Math.Max((float)data.VarianceX - noiseVariance, 0);
            float dataGain = MathF.Sqrt(power / meanSquare);

            float pilotVariance = noiseVariance / 4 + PilotDrift * PilotDrift * dataGain * dataGain;
            float meanVariance = (power + noiseVariance) / AdaptiveFrame.RunSymbols;
            float gainVariance =
                (noiseVariance + PowerSpreads[bitsPerSymbol] * power / 4) / (AdaptiveFrame.RunSymbols * meanSquare);
            var level = Weigh((float)data.MeanX, meanVariance, pilotLevel, pilotVariance);
            var gain = Weigh(dataGain, gainVariance, Math.Abs(pilotGain), pilotVariance);
            _points[run] = new Vector4(level.Value, gain.Value, 0, 0);
            _votes[run] = new Vector4(after.Gain * dataGain, 0, 0, 0);
            varianceSum += level.Variance + gain.Variance;
        }

        // The preamble has a vote for each of its symbols.
        if (firstRun == 0)
        {
            float slope = (float)Moments.Of(AdaptiveFrame.Preamble, frame, 0, frame[0]).Slope;
            _votes[0].X += slope * Math.Abs(slope) * AdaptiveFrame.PreambleSymbols / AdaptiveFrame.PilotSymbols;
        }

        FadeTracker.Sum(_votes.AsSpan(0, _runs), PolarityDecay, _polarities.AsSpan(0, _runs));
        _estimates.Smooth(_points.AsSpan(0, _runs), varianceSum / (2 * _runs), components: 2);
    }

    private void Refine(ReadOnlySpan<float> frame, int firstRun, int bitsPerSymbol, float noiseVariance)
    {
        float varianceSum = 0;
        for (int run = 0; run < _runs; run++)
        {
            (float level, float gain, float errorVariance) = GrayPam.Correct(
                Run(frame, firstRun + run),
                this[run],
                bitsPerSymbol,
                noiseVariance
            );
            _steps[run] = new Vector4(level, gain, 0, 0);
            varianceSum += errorVariance;
        }

        // The mean of the level's variance and the gain's.
        float variance =
            varianceSum / (_runs * AdaptiveFrame.RunSymbols) * (1 + 1 / GrayPam.MeanSquare(bitsPerSymbol)) / 2;
        _corrections.Smooth(_steps.AsSpan(0, _runs), variance, components: 2);
        for (int run = 0; run < _runs; run++)
        {
            _points[run] += _steps[run];
        }
    }
}
