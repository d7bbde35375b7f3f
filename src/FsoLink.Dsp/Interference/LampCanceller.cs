using System.Numerics.Tensors;
using FsoLink.Dsp.Filters;

namespace FsoLink.Dsp.Interference;

/// <summary>
/// Subtracts a dimmed lamp, or any other wave that repeats, edges and all. Its shape is the mean of its periods in the
/// window, smoothed between the edges. Only the period carries over to the next window.
/// </summary>
internal sealed class LampCanceller
{
    public const int ShortestPeriodSamples = 96;

    private const int FewestPeriods = 3;
    private const int Taps = 12;
    private const int Phases = 128;

    // A shape starts this long before its period, and ends as long after.
    private const int Lead = HaarShrinker.Reach + Taps;
    private const int EarliestPeriod = -2;
    private const double GainSigmas = 6;
    private const int MostTimingSteps = 6;
    private const double SettledSamples = 0.1;

    private static readonly float[][] Interpolators = [.. Enumerable.Range(0, Phases + 1).Select(Interpolator)];

    private readonly HaarShrinker _shrinker;
    private readonly FramePlaces _places;
    private readonly float[] _shape;
    private readonly float[] _noise;
    private readonly float[] _evenSum;
    private readonly float[] _oddSum;
    private readonly float[] _slope;
    private readonly float[] _period;

    // How bright each period was taken to be, from the earliest on.
    private readonly float[] _gains;
    private double _firstStart;
    private double _periodSamples;

    // Half of what each period is longer than the one before.
    private double _chirpSamples;
    private bool _isSubtracted;

    public LampCanceller(int windowSamples, double frameSamples)
    {
        _places = new FramePlaces(windowSamples, frameSamples);
        int longest = windowSamples / FewestPeriods + 2 * Lead + 8 * Lanes.Widest;
        _shrinker = new HaarShrinker(longest);
        _shape = new float[longest];
        _noise = new float[longest];
        _evenSum = new float[longest];
        _oddSum = new float[longest];
        _slope = new float[longest];
        _period = new float[longest];
        _gains = new float[4 * windowSamples / ShortestPeriodSamples];
    }

    /// <summary>As it is at the end of the last window.</summary>
    public double PeriodSamples { get; set; }

    /// <summary>The variance of what was last subtracted.</summary>
    public double Power { get; private set; }

    // The samples of a shape that are averaged: a period, and enough on each side to interpolate.
    private int FoldedSamples => (int)_periodSamples + 2 * Taps;

    /// <summary>The window holds new samples, from which nothing has been subtracted.</summary>
    public void Begin()
    {
        _firstStart = 2 * Taps;
        _periodSamples = PeriodSamples;
        _chirpSamples = 0;
        _isSubtracted = false;
        Power = 0;
    }

    /// <summary>A second call improves the fit, once other interferers have been subtracted too.</summary>
    public void Cancel(Window window)
    {
        Span<float> samples = window.Real;
        bool isRefit = _isSubtracted;
        double residualPower = isRefit ? window.MeanSquare() : double.PositiveInfinity;
        if (isRefit)
        {
            Restore(samples);
        }

        _isSubtracted = Fold(samples);
        for (int step = 0; isRefit && _isSubtracted && step < MostTimingSteps && Retime(samples); step++)
        {
            _isSubtracted = Fold(samples);
        }

        if (_isSubtracted)
        {
            Subtract(samples, residualPower);
            PeriodSamples = _periodSamples + 2 * _chirpSamples * samples.Length / _periodSamples;
        }
    }

    // A sinc under a Hann window, with a gain of one at zero.
    private static float[] Interpolator(int phase)
    {
        double[] taps =
        [
            .. Enumerable
                .Range(0, Taps)
                .Select(tap => tap - (Taps / 2 - 1) - (double)phase / Phases)
                .Select(x => (x == 0 ? 1 : double.SinPi(x) / (Math.PI * x)) * (1 + double.CosPi(2 * x / Taps))),
        ];
        double sum = taps.Sum();
        return Array.ConvertAll(taps, tap => (float)(tap / sum));
    }

    private static void Interpolate(ReadOnlySpan<float> source, double first, Span<float> destination)
    {
        int whole = (int)first;
        float[] taps = Interpolators[(int)Math.Round((first - whole) * Phases)];
        Fir.Correlate(source[(whole - (Taps / 2 - 1))..], taps, destination);
    }

    private double StartOf(int period) => _firstStart + period * (_periodSamples + period * _chirpSamples);

    // Reads a whole period onto the shape's grid, unless it reaches past an end of the window.
    private bool TryRead(ReadOnlySpan<float> samples, int period)
    {
        double first = StartOf(period) - Taps;
        int count = Lanes.Pad(FoldedSamples);
        if (first < Taps / 2 || first + count + Taps > samples.Length)
        {
            return false;
        }

        Interpolate(samples, first, _period.AsSpan(0, count));
        return true;
    }

    private bool Fold(ReadOnlySpan<float> samples)
    {
        Power = 0;
        if (!(_periodSamples > ShortestPeriodSamples / 2 && _periodSamples < samples.Length / FewestPeriods))
        {
            return false;
        }

        Span<float> even = _evenSum.AsSpan(0, FoldedSamples);
        Span<float> odd = _oddSum.AsSpan(0, FoldedSamples);
        even.Clear();
        odd.Clear();
        _places.Begin(_periodSamples, FoldedSamples, samples.Length);
        int count = 0;
        for (int period = 0; period * _periodSamples < samples.Length; period++)
        {
            if (TryRead(samples, period))
            {
                Span<float> sum = count++ % 2 == 0 ? even : odd;
                TensorPrimitives.Add(sum, _period.AsSpan(0, sum.Length), sum);
                _places.Add(period, _period.AsSpan(0, sum.Length));
            }
        }

        if (count < 2)
        {
            return false;
        }

        Span<float> mean = _period.AsSpan(0, even.Length);
        TensorPrimitives.AddMultiply(even, odd, 1f / count, mean);
        if (_places.AreFew)
        {
            _places.WriteMean(mean);
        }

        TensorPrimitives.Subtract(mean, TensorPrimitives.Average<float>(mean.Slice(Taps, (int)_periodSamples)), mean);
        Span<float> shape = Repeat(_period, _shape);

        // Half the difference of the two halves' means is like the error of the whole mean.
        TensorPrimitives.Multiply(even, 0.5f / ((count + 1) / 2), even);
        TensorPrimitives.MultiplyAdd(odd, -0.5f / (count / 2), even, even);
        PilotPattern.Remove(shape, _periodSamples, TensorPrimitives.StdDev<float>(even));
        _shrinker.Apply(shape, Repeat(_evenSum, _noise));
        Power = TensorPrimitives.SumOfSquares<float>(shape.Slice(Lead, (int)_periodSamples)) / _periodSamples;
        return true;
    }

    // Continues one period for the lead on each side.
    private Span<float> Repeat(ReadOnlySpan<float> folded, Span<float> shape)
    {
        int length = (int)_periodSamples + 2 * Lead;
        for (int done = 0; done < length; )
        {
            double sinceStart = done - Lead - Math.Floor((done - Lead) / _periodSamples) * _periodSamples;
            int count = Math.Clamp((int)Math.Ceiling(_periodSamples - sinceStart), 1, length - done);
            Interpolate(folded, Taps + sinceStart, shape.Slice(done, Lanes.Pad(count)));
            done += count;
        }

        return shape[..length];
    }

    // The shape on the window's grid, from one sample to the end of its period.
    private Span<float> ShapeFrom(int sample, int period, int windowSamples)
    {
        int count = Math.Max(0, Math.Min((int)Math.Ceiling(StartOf(period + 1)), windowSamples) - sample);
        if (count > 0)
        {
            Interpolate(_shape, Lead + sample - StartOf(period), _period.AsSpan(0, Lanes.Pad(count)));
        }

        return _period.AsSpan(0, count);
    }

    // A period gets a gain of its own only if it clearly differs, as when a shadow passes or the gain is switched.
    private void Subtract(Span<float> samples, double residualPower)
    {
        double energy = Power * _periodSamples;
        double leastChange = GainSigmas * Math.Sqrt(residualPower / energy);
        float gain = 1;
        for (int period = EarliestPeriod, done = 0; done < samples.Length; period++)
        {
            Span<float> shape = ShapeFrom(done, period, samples.Length);
            Span<float> run = samples.Slice(done, shape.Length);
            if (run.Length >= _periodSamples - 1)
            {
                double level = TensorPrimitives.Average<float>(run) * TensorPrimitives.Sum<float>(shape);
                double fitted = (TensorPrimitives.Dot<float>(run, shape) - level) / energy;
                gain = Math.Abs(fitted - 1) > leastChange ? (float)fitted : 1;
            }

            _gains[period - EarliestPeriod] = gain;
            TensorPrimitives.MultiplyAdd(shape, -gain, run, run);
            done += run.Length;
        }
    }

    private void Restore(Span<float> samples)
    {
        for (int period = EarliestPeriod, done = 0; done < samples.Length; period++)
        {
            Span<float> shape = ShapeFrom(done, period, samples.Length);
            Span<float> run = samples.Slice(done, shape.Length);
            TensorPrimitives.MultiplyAdd(shape, _gains[period - EarliestPeriod], run, run);
            done += run.Length;
        }
    }

    // One Gauss-Newton step: fits a parabola to how late each period is. False if that changes nothing that matters.
    private bool Retime(ReadOnlySpan<float> samples)
    {
        int length = (int)_periodSamples;
        Span<float> slope = _slope.AsSpan(0, length);
        TensorPrimitives.Subtract(_shape.AsSpan(Lead + 1, length), _shape.AsSpan(Lead - 1, length), slope);
        double energy = TensorPrimitives.SumOfSquares<float>(slope) / 2;
        double periods = samples.Length / _periodSamples;
        Span<double> normal = stackalloc double[9];
        Span<double> fit = stackalloc double[3];
        for (int period = 0; period < periods; period++)
        {
            if (TryRead(samples, period))
            {
                Span<float> error = _period.AsSpan(Taps, length);
                TensorPrimitives.Subtract(error, _shape.AsSpan(Lead, length), error);
                double lateSamples = -TensorPrimitives.Dot<float>(error, slope) / energy;
                ReadOnlySpan<double> powers = [1, period / periods, period * period / (periods * periods)];
                for (int i = 0; i < normal.Length; i++)
                {
                    normal[i] += powers[i / 3] * powers[i % 3];
                }

                TensorPrimitives.MultiplyAdd(powers, lateSamples, fit, fit);
            }
        }

        if (!Cholesky.TrySolve(normal, fit))
        {
            return false;
        }

        // A step of more than a few samples in each period is not to be believed.
        double movedSamples = Math.Abs(fit[1] + fit[2]) + Math.Abs(fit[2]) / 4;
        if (!(movedSamples > SettledSamples && movedSamples < Math.Min(_periodSamples / 8, 4 * periods)))
        {
            return false;
        }

        _periodSamples += fit[1] / periods;
        _chirpSamples += fit[2] / (periods * periods);

        // The shape serves periods only a little longer than the first.
        double mostChirp = Taps / (4 * periods);
        _chirpSamples = Math.Clamp(_chirpSamples, -mostChirp, mostChirp);
        return true;
    }
}
