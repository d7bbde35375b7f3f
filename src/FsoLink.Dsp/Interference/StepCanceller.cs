using System.Numerics.Tensors;

namespace FsoLink.Dsp.Interference;

/// <summary>
/// Subtracts single steps in the level: a lamp that is switched, or dimmed too slowly to repeat within a window. What
/// is left of an edge is short, and the blanker takes it.
/// </summary>
internal sealed class StepCanceller(int windowSamples)
{
    private const int BlockSamples = 32;

    // A step is measured between two runs of blocks, with a gap for the edge. Two runs farther out give the slope.
    private const int RunBlocks = 6;
    private const int GapBlocks = 1;
    private const int ReachBlocks = GapBlocks + 2 * RunBlocks;
    private const int RunSamples = RunBlocks * BlockSamples;

    // A step must pass both: in medians of the measure, which are 0.67 sigma, and in the signal's RMS.
    private const float ThresholdMedians = 8;
    private const float ThresholdRms = 0.7f;
    private const float OwnStepMargin = 2;

    // If the signal's RMS changes by more than this, it is the signal that was switched.
    private const float MostRmsRatio = 1.6f;

    private readonly double[] _sums = new double[windowSamples / BlockSamples + 1];
    private readonly float[] _heights = new float[windowSamples / BlockSamples + 1];

    /// <summary>The threshold, in RMS, that a signal with no interference stays under.</summary>
    public float Spare(Window own)
    {
        Span<float> heights = Measure(own.Real);
        float highest = TensorPrimitives.Max<float>(heights);
        bool hasSteps = highest > ThresholdMedians * Ranks.Median(heights) / OwnStepMargin;
        return hasSteps ? OwnStepMargin * highest / (float)Math.Sqrt(own.MeanSquare()) : 0;
    }

    /// <summary>Returns how many steps there were.</summary>
    public int Cancel(Window window, OwnSignal own)
    {
        Span<float> samples = window.Real;
        Span<float> heights = Measure(samples);
        float threshold = ThresholdMedians * Ranks.Median(heights);
        int steps = 0;
        int done = 0;
        float level = 0;
        for (int block = ReachBlocks; block < heights.Length - ReachBlocks; block++)
        {
            if (heights[block] <= threshold || !IsHighestNear(heights, block))
            {
                continue;
            }

            float height = HeightAt(block);
            int centre = block * BlockSamples;
            float before = Rms(samples.Slice(centre - 2 * BlockSamples - RunSamples, RunSamples));
            float after = Rms(samples.Slice(centre + 2 * BlockSamples, RunSamples));
            float rms = Math.Max(before, after);
            bool isStep = Math.Abs(height) > Math.Max(ThresholdRms, own.StepThreshold) * rms;
            if (isStep && rms < MostRmsRatio * Math.Min(before, after))
            {
                float middle = (float)(Mean(block - GapBlocks - RunBlocks) + Mean(block + GapBlocks)) / 2;
                int edge = FindEdge(samples, centre, middle, height);
                TensorPrimitives.Subtract(samples[done..edge], level, samples[done..edge]);
                done = edge;
                level += height;
                steps++;
                block += ReachBlocks - 1;
            }
        }

        if (steps > 0)
        {
            TensorPrimitives.Subtract(samples[done..], level, samples[done..]);
        }

        return steps;
    }

    private static bool IsHighestNear(ReadOnlySpan<float> heights, int block) =>
        heights[block] >= TensorPrimitives.Max(heights.Slice(block - ReachBlocks, 2 * ReachBlocks + 1));

    private static float Rms(ReadOnlySpan<float> samples) => TensorPrimitives.StdDev(samples);

    // The likeliest place is where the running sum about the middle level turns.
    private static int FindEdge(ReadOnlySpan<float> samples, int centre, float middle, float height)
    {
        int edge = centre - 3 * BlockSamples;
        float sum = 0;
        float lowest = 0;
        for (int i = edge; i < centre + 3 * BlockSamples; i++)
        {
            sum += (samples[i] - middle) * height;
            if (sum < lowest)
            {
                lowest = sum;
                edge = i + 1;
            }
        }

        return edge;
    }

    private double Mean(int firstBlock) => (_sums[firstBlock + RunBlocks] - _sums[firstBlock]) / RunSamples;

    private float HeightAt(int block)
    {
        const double InnerSpan = 2 * GapBlocks + RunBlocks;
        const double OuterSpan = InnerSpan + 2 * RunBlocks;
        double inner = Mean(block + GapBlocks) - Mean(block - GapBlocks - RunBlocks);
        double outer = Mean(block + GapBlocks + RunBlocks) - Mean(block - ReachBlocks);
        return (float)((inner * OuterSpan - outer * InnerSpan) / (OuterSpan - InnerSpan));
    }

    private Span<float> Measure(ReadOnlySpan<float> samples)
    {
        int blocks = samples.Length / BlockSamples;
        for (int block = 0; block < blocks; block++)
        {
            _sums[block + 1] = _sums[block] + TensorPrimitives.Sum(samples.Slice(block * BlockSamples, BlockSamples));
        }

        Span<float> heights = _heights.AsSpan(0, blocks);
        heights.Clear();
        for (int block = ReachBlocks; block < blocks - ReachBlocks; block++)
        {
            heights[block] = Math.Abs(HeightAt(block));
        }

        return heights;
    }
}
