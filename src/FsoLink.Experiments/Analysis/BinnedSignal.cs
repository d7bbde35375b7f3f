using FsoLink.Dsp;
using FsoLink.Hardware;

namespace FsoLink.Experiments.Analysis;

/// <summary>
/// A whole capture's mean, variance and roughness in equal bins. The bins widen as it is read, so its memory is
/// bounded.
/// </summary>
internal sealed class BinnedSignal
{
    private const int MaxBins = 1 << 19;

    // About the first sample, so that an offset costs no precision.
    private readonly List<(double Sum, double Squares, double StepSquares)> _bins = [];
    private double _origin;

    public long Width { get; private set; } = 1;

    public int Count => _bins.Count;

    public bool IsComplex { get; private init; }

    public long InvalidSamples { get; private set; }

    public double[] Means => [.. _bins.Select(bin => _origin + bin.Sum / Width)];

    /// <summary>About each bin's own mean. For complex samples, the power about zero.</summary>
    public double[] Variances =>
        [
            .. _bins.Select(bin =>
                IsComplex ? bin.Squares / Width : (bin.Squares - bin.Sum * bin.Sum / Width) / Math.Max(1, Width - 1)
            ),
        ];

    /// <summary>
    /// Half the mean squared step between neighbouring samples, which for white noise is its variance.
    /// </summary>
    public double[] Roughness => [.. _bins.Select(bin => bin.StepSquares / Width / 2)];

    /// <summary>Complex samples first lose their mean, which is the DC spike, block by block.</summary>
    public static BinnedSignal Read(IFrontEnd source, Action<long>? progress, CancellationToken cancellation)
    {
        var signal = new BinnedSignal { IsComplex = source.Layout.IsComplex };
        var block = new SampleBlock(source.Layout, source.BlockCapacity);
        double sum = 0;
        double squares = 0;
        double steps = 0;
        long filled = 0;
        long samples = 0;
        double x = double.NaN;
        double y = 0;
        while (source.Read(block))
        {
            cancellation.ThrowIfCancellationRequested();
            Span<float> real = block.Plane(0)[..block.Length];
            Span<float> imaginary = block.Plane(source.Layout.Planes - 1)[..block.Length];
            (double spikeX, double spikeY) = signal.IsComplex ? (FiniteMean(real), FiniteMean(imaginary)) : (0, 0);
            for (int i = 0; i < real.Length; i++)
            {
                bool isValid = Math.Abs(real[i]) + Math.Abs(imaginary[i]) < 1e15;
                signal.InvalidSamples += isValid ? 0 : 1;
                if (double.IsNaN(x))
                {
                    (signal._origin, x) = isValid ? (signal.IsComplex ? 0.0 : real[i], 0.0) : (0.0, x);
                }

                (double nextX, double nextY) = isValid
                    ? (real[i] - signal._origin - spikeX, signal.IsComplex ? imaginary[i] - spikeY : 0)
                    : (x, y);
                if (!double.IsNaN(x))
                {
                    sum = sum + nextX;
                    squares = squares + nextX * nextX + nextY * nextY;
                    steps = steps + (nextX - x) * (nextX - x) + (nextY - y) * (nextY - y);
                    x = nextX;
                    y = nextY;
                    filled++;
                }

                if (filled == signal.Width)
                {
                    signal._bins.Add((sum, squares, steps));
                    sum = 0;
                    squares = 0;
                    steps = 0;
                    filled = 0;
                    signal.Widen(signal.Count == MaxBins);
                }
            }

            progress?.Invoke(samples += block.Length);
        }

        return signal;
    }

    /// <summary>A copy with bins twice as wide.</summary>
    public BinnedSignal Wider()
    {
        var wider = new BinnedSignal
        {
            IsComplex = IsComplex,
            Width = Width,
            _origin = _origin,
        };
        wider._bins.AddRange(_bins);
        wider.Widen(true);
        wider._bins.TrimExcess();
        return wider;
    }

    private static double FiniteMean(ReadOnlySpan<float> values)
    {
        double sum = 0;
        foreach (float value in values)
        {
            sum += Math.Abs(value) < 1e15 ? value : 0;
        }

        return sum / Math.Max(1, values.Length);
    }

    private void Widen(bool now)
    {
        for (int bin = 0; now && bin < Count / 2; bin++)
        {
            var first = _bins[2 * bin];
            var second = _bins[2 * bin + 1];
            _bins[bin] = (
                first.Sum + second.Sum,
                first.Squares + second.Squares,
                first.StepSquares + second.StepSquares
            );
        }

        _bins.RemoveRange(now ? Count / 2 : 0, now ? Count - Count / 2 : 0);
        Width *= now ? 2 : 1;
    }
}
