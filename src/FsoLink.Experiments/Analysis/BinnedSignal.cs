using System.Numerics;
using System.Numerics.Tensors;
using FsoLink.Dsp;
using FsoLink.Hardware;

namespace FsoLink.Experiments.Analysis;

/// <summary>
/// A whole capture's mean, variance and roughness in equal bins. The bins widen as it is read, so its memory is
/// bounded.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class BinnedSignal
{
    private const int MaxBins = 1 << 19;
    private const float LargestValid = 1e15f;

    // About the first sample, so that an offset costs no precision.
    private readonly List<(double Sum, double Squares, double StepSquares)> _bins = [];
    private double _origin;
    private bool _hasOrigin;
    private (double Sum, double Squares, double StepSquares) _open;
    private long _filled;

    public long Width { get; private set; } = 1;

    public int Count => _bins.Count;

    internal bool IsComplex { get; private init; }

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
    internal double[] Roughness => [.. _bins.Select(bin => bin.StepSquares / Width / 2)];

    /// <summary>Complex samples first lose their mean, which is the DC spike, block by block.</summary>
    public static BinnedSignal Read(IFrontEnd source, Action<long>? progress, CancellationToken cancellation)
    {
        var signal = new BinnedSignal { IsComplex = source.Layout.IsComplex };
        var block = new SampleBlock(source.Layout, source.BlockCapacity);
        var inPhase = new double[source.BlockCapacity + 1];
        var quadrature = new double[source.BlockCapacity + 1];
        for (long samples = 0; source.Read(block); progress?.Invoke(samples += block.Length))
        {
            cancellation.ThrowIfCancellationRequested();
            int count = signal.Centre(block.Plane(0)[..block.Length], inPhase, out int invalid);
            if (signal.IsComplex)
            {
                signal.Centre(block.Plane(1)[..block.Length], quadrature, out int alsoInvalid);
                invalid = Math.Max(invalid, alsoInvalid);
            }

            signal.InvalidSamples += invalid;
            signal.Add(inPhase.AsSpan(0, count + 1), quadrature.AsSpan(0, count + 1));
            inPhase[0] = inPhase[count];
            quadrature[0] = quadrature[count];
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
        wider.Widen();
        wider._bins.TrimExcess();
        return wider;
    }

    // Of all values but the first, which is the one before them.
    private static (double Sum, double Squares, double StepSquares) Sums(ReadOnlySpan<double> values)
    {
        Vector<double> sums = default;
        Vector<double> squares = default;
        Vector<double> steps = default;
        int i = 1;
        for (; i + Vector<double>.Count <= values.Length; i += Vector<double>.Count)
        {
            var value = new Vector<double>(values[i..]);
            Vector<double> step = value - new Vector<double>(values[(i - 1)..]);
            sums += value;
            squares += value * value;
            steps += step * step;
        }

        (double Sum, double Squares, double StepSquares) total = (
            Vector.Sum(sums),
            Vector.Sum(squares),
            Vector.Sum(steps)
        );
        for (; i < values.Length; i++)
        {
            total.Sum += values[i];
            total.Squares += values[i] * values[i];
            total.StepSquares += (values[i] - values[i - 1]) * (values[i] - values[i - 1]);
        }

        return total;
    }

    /// <summary>
    /// Puts the values about their origin after the one in <paramref name="centred"/>'s first place, and returns how
    /// many there are. An invalid value repeats the one before it.
    /// </summary>
    private int Centre(ReadOnlySpan<float> values, double[] centred, out int invalid)
    {
        Span<double> result = centred.AsSpan(1, values.Length);
        TensorPrimitives.ConvertTruncating(values, result);
        bool areValid = TensorPrimitives.SumOfMagnitudes(values) < LargestValid;
        double[] valid = areValid ? [] : [.. result.ToArray().Where(value => Math.Abs(value) < LargestValid)];
        ReadOnlySpan<double> usable = areValid ? result : valid;
        invalid = values.Length - usable.Length;
        if (!_hasOrigin && !IsComplex)
        {
            if (usable.IsEmpty)
            {
                return 0;
            }

            _origin = usable[0];
            _hasOrigin = true;
        }

        TensorPrimitives.Subtract(
            result,
            IsComplex ? TensorPrimitives.Sum(usable) / Math.Max(1, usable.Length) : _origin,
            result
        );
        for (int i = 0; invalid > 0 && i < values.Length; i++)
        {
            result[i] = Math.Abs(values[i]) < LargestValid ? result[i] : centred[i];
        }

        return values.Length;
    }

    private void Add(ReadOnlySpan<double> inPhase, ReadOnlySpan<double> quadrature)
    {
        for (int done = 0, count; done < inPhase.Length - 1; done += count)
        {
            count = (int)Math.Min(Width - _filled, inPhase.Length - 1 - done);
            var real = Sums(inPhase.Slice(done, count + 1));
            var imaginary = IsComplex ? Sums(quadrature.Slice(done, count + 1)) : default;
            _open.Sum += real.Sum;
            _open.Squares += real.Squares + imaginary.Squares;
            _open.StepSquares += real.StepSquares + imaginary.StepSquares;
            _filled += count;
            if (_filled == Width)
            {
                _bins.Add(_open);
                _open = default;
                _filled = 0;
            }

            if (Count == MaxBins)
            {
                Widen();
            }
        }
    }

    private void Widen()
    {
        for (int bin = 0; bin < Count / 2; bin++)
        {
            var first = _bins[2 * bin];
            var second = _bins[2 * bin + 1];
            _bins[bin] = (
                first.Sum + second.Sum,
                first.Squares + second.Squares,
                first.StepSquares + second.StepSquares
            );
        }

        _bins.RemoveRange(Count / 2, Count - Count / 2);
        Width *= 2;
    }
}
