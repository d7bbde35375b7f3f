using System.Numerics.Tensors;
using FsoLink.Dsp.Spectra;

namespace FsoLink.Experiments.Ber.Timing;

/// <summary>
/// Proposes symbol rates. A PAM signal changes only between symbols, so the square of its slope has a spectral line at
/// the symbol rate. Each octave is searched after filtering to it, which keeps out noise and most harmonics.
/// </summary>
internal static class RateFinder
{
    private const int MostValues = 1 << 19;
    private const int FewestValues = 256;
    private const int MostRates = 8;
    private const int FloorBins = 96;

    // Long transforms find a faint line, and short ones a line that wanders.
    private static readonly int[] TransformLengths = [65536, 4096];

    /// <summary>Samples a symbol, from about 2 up, the likeliest first.</summary>
    public static double[] Find(ReadOnlySpan<float> samples)
    {
        List<Line> lines = Lines(Interpolator.LowPass(0.5).Resample(samples, 0.5, MostValues), 0.5, 0.12, 0.26);
        List<(List<Line> Lines, double Density)> octaves = [];
        float[] octave = Interpolator.LowPass(0.25).Resample(samples, 1, int.MaxValue);
        Interpolator halver = Interpolator.LowPass(0.125, zeroCrossings: 4);
        for (double step = 1; octave.Length >= FewestValues; step *= 2)
        {
            double density = step * Math.Pow(TensorPrimitives.StdDev<float>(octave), 2);
            octaves.Add((Lines(octave.AsSpan(0, Math.Min(octave.Length, MostValues)), step, 0.12, 0.26), density));
            octave = halver.Resample(octave, 2, int.MaxValue);
        }

        // An octave as dense as any lies within the signal's own band. Its lines are those of a repeating pattern.
        double densest = octaves.Select(band => band.Density).DefaultIfEmpty(0).Max();
        foreach ((List<Line> found, double density) in octaves)
        {
            lines.AddRange(
                found.Select(line => density > 0.7 * densest ? line with { Strength = line.Strength / 20 } : line)
            );
        }

        // Of the strong lines, the lowest is the rate and the rest are its harmonics.
        List<Line> distinct = Distinct(lines);
        double strong = distinct.Count > 0 ? distinct[0].Strength / 2 : 0;
        return
        [
            .. distinct
                .Where(line => line.Strength >= strong)
                .OrderByDescending(line => line.SamplesPerSymbol)
                .Take(MostRates / 2)
                .Union(distinct)
                .Take(MostRates)
                .Select(line => line.SamplesPerSymbol),
        ];
    }

    /// <summary>The strongest line within 2% of a stated number of samples a symbol.</summary>
    public static double? Near(ReadOnlySpan<float> samples, double samplesPerSymbol)
    {
        double step = samplesPerSymbol / 5;
        float[] values = Interpolator.LowPass(1 / samplesPerSymbol).Resample(samples, step, MostValues / 2);
        return Distinct(Lines(values, step, 0.2 / 1.02, 0.2 * 1.02)).FirstOrDefault()?.SamplesPerSymbol;
    }

    private static List<Line> Distinct(List<Line> lines)
    {
        List<Line> distinct = [];
        foreach (Line line in lines.OrderByDescending(line => line.Strength * (line.IsPrecise ? 1.5 : 1)))
        {
            // Near two samples a symbol, the line and its mirror image are close together.
            double apart = line.IsPrecise && Math.Abs(line.SamplesPerSymbol - 2) < 0.01 ? 1e-4 : 0.004;
            if (distinct.All(other => Math.Abs(other.SamplesPerSymbol / line.SamplesPerSymbol - 1) > apart))
            {
                distinct.Add(line);
            }
        }

        return distinct;
    }

    /// <param name="values">The signal, with nothing above a quarter of its own sample rate.</param>
    /// <param name="step">Samples of the capture from one value to the next.</param>
    /// <param name="lowest">The band to search, in cycles a value.</param>
    /// <param name="highest">Its other end.</param>
    private static List<Line> Lines(ReadOnlySpan<float> values, double step, double lowest, double highest)
    {
        List<Line> lines = [];
        if (values.Length < FewestValues)
        {
            return lines;
        }

        float[] squares = SquaredSlopes(values, out double meanSquare);
        foreach (int length in TransformLengths.Where(length => length == 4096 || squares.Length > 4096))
        {
            double[] power = Spectrum(squares, length, out int segments);
            double sum = 0;
            double[] cumulative = Array.ConvertAll(power, value => sum += value);

            // A line's amplitude, times its share of the power near it: a clock stands alone, and a pattern is a comb.
            double Strength(double bin, double linePower) =>
                Math.Sqrt(linePower)
                * meanSquare
                * linePower
                / (cumulative[(int)(1.04 * bin)] - cumulative[(int)(0.96 * bin)]);
            lines.AddRange(
                Peaks(power, segments, (int)(lowest * length), (int)(highest * length) + 1)
                    .Select(peak => new Line(step * length / peak.Bin, Strength(peak.Bin, peak.Power), length > 4096))
                    .OrderByDescending(line => line.Strength)
                    .Take(3)
            );
        }

        return lines;
    }

    // Over their mean, less one. Spikes are clipped, so that one cannot hide the line.
    private static float[] SquaredSlopes(ReadOnlySpan<float> values, out double meanSquare)
    {
        const double Clip = 30;
        var squares = new double[values.Length - 2];
        for (int i = 0; i < squares.Length; i++)
        {
            double slope = values[i + 2] - values[i];
            squares[i] = slope * slope;
        }

        double mean = double.MaxValue / Clip;
        for (int pass = 0; pass < 4; pass++)
        {
            double sum = 0;
            foreach (double square in squares)
            {
                sum += Math.Min(square, Clip * mean);
            }

            mean = sum / squares.Length;
        }

        meanSquare = mean;
        return Array.ConvertAll(squares, square => mean > 0 ? (float)(Math.Min(square / mean, Clip) - 1) : 0);
    }

    // Welch's method, scaled so that the bins of a line add up to its power.
    private static double[] Spectrum(float[] values, int length, out int segments)
    {
        int used = Math.Min(length, values.Length);
        segments = values.Length / used;
        float[] window = [.. Enumerable.Range(0, used).Select(i => 1 - float.CosPi(2f * i / used))];
        var fft = new Fft(length);
        var real = new float[length];
        var imaginary = new float[length];
        var power = new double[length / 2];
        double scale = 1 / (1.5 * used * length * segments);
        for (int segment = 0; segment < segments; segment++)
        {
            Array.Clear(real);
            Array.Clear(imaginary);
            TensorPrimitives.Multiply(values.AsSpan(segment * used, used), window, real);
            fft.Forward(real, imaginary);
            for (int bin = 0; bin < power.Length; bin++)
            {
                power[bin] += scale * ((double)real[bin] * real[bin] + (double)imaginary[bin] * imaginary[bin]);
            }
        }

        return power;
    }

    private static IEnumerable<(double Bin, double Power)> Peaks(double[] power, int segments, int firstBin, int endBin)
    {
        // The mean of so many exponential variables: its median by Wilson and Hilferty, and about its 1e-7 quantile.
        double median = Math.Pow(1 - 1.0 / (9 * segments), 3);
        double threshold = 1 + 5.5 / Math.Sqrt(segments) + 11.0 / segments;
        for (int first = firstBin; first < endBin; first += FloorBins)
        {
            double[] around = power[(first - FloorBins)..(first + 2 * FloorBins)];
            Array.Sort(around);
            double floor = around[around.Length / 2] / median;
            for (int bin = first; bin < Math.Min(first + FloorBins, endBin); bin++)
            {
                if (power[bin] > threshold * floor && power[bin] == power[(bin - 4)..(bin + 5)].Max())
                {
                    yield return Centroid(power, bin, floor);
                }
            }
        }
    }

    private static (double Bin, double Power) Centroid(double[] power, int peak, double floor)
    {
        double sum = 0;
        double moment = 0;
        for (int bin = peak - 4; bin <= peak + 4; bin++)
        {
            double excess = Math.Max(0, power[bin] - 2 * floor) + (bin == peak ? floor : 0);
            sum += excess;
            moment += excess * bin;
        }

        return (moment / sum, sum);
    }

    private sealed record Line(double SamplesPerSymbol, double Strength, bool IsPrecise);
}
