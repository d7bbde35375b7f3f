using System.Numerics.Tensors;
using FsoLink.Dsp.Spectra;

namespace FsoLink.Dsp.Interference;

/// <summary>
/// Finds lines that stand above the spectrum's floor in every quarter of a window. A burst, such as a frame's
/// preamble, is in only some of them.
/// </summary>
internal sealed class LineSearch
{
    public const int Bins = 8192;

    /// <summary>A real line must be this far from zero and from half the sample rate.</summary>
    public const double LowestCyclesPerSample = (double)EdgeBins / Bins;

    private const int EdgeBins = 3;
    private const int FadingBins = 24;
    private const int Quarters = 4;
    private const int BandBins = 32;
    private const float Threshold = 7;

    // A line that stands this high is found even if it sweeps over so many bins from one quarter to the next.
    private const float SweepingThreshold = 40;
    private const int SweepBins = 10;

    // Two lasers' own lines can add in phase, and a clock that is off moves them.
    private const float OwnLineMargin = 3;
    private const int OwnLineReachBins = 3;

    // A line takes what lies this near with it.
    private const int ClaimedBins = 4;

    private readonly Fft _fft = new(Bins);
    private readonly float[] _taper = new float[Bins];
    private readonly float[] _real = new float[Bins];
    private readonly float[] _imaginary = new float[Bins];
    private readonly float[] _power = new float[Bins];
    private readonly float[] _meanPower = new float[Bins];
    private readonly float[][] _prominence = [.. Enumerable.Range(0, Quarters).Select(_ => new float[Bins])];
    private int _taperSamples;

    /// <summary>Raises each bin's threshold above the lines of a signal that has no interference.</summary>
    public void Spare(Window own, Span<float> thresholds)
    {
        Measure(own);
        for (int bin = 0; bin < Bins / 2; bin++)
        {
            float sum = 0;
            foreach (float[] quarter in _prominence)
            {
                sum += quarter[bin];
            }

            int first = Math.Max(bin - OwnLineReachBins, 0);
            Span<float> near = thresholds[first..(bin + OwnLineReachBins + 1)];
            TensorPrimitives.Max(near, OwnLineMargin * sum / Quarters, near);
        }
    }

    /// <summary>Gives the frequencies in cycles per sample, the strongest first, and returns how many.</summary>
    /// <param name="window">What is left of the samples.</param>
    /// <param name="own">The signal's own lines.</param>
    /// <param name="leastPower">Weaker lines are left.</param>
    /// <param name="fadingPower">Near zero, lines weaker than this are taken for the skirts of a fade.</param>
    /// <param name="found">As many as are wanted.</param>
    public int Find(Window window, OwnSignal own, double leastPower, double fadingPower, Span<double> found)
    {
        Measure(window);
        Span<float> candidates = _power;
        candidates.Clear();
        int first = window.IsComplex ? 0 : EdgeBins;
        int end = window.IsComplex ? Bins : Bins / 2 - EdgeBins;
        for (int bin = first; bin < end; bin++)
        {
            float power = _meanPower[bin];
            bool isStrong = power > leastPower && (bin >= FadingBins || power > fadingPower);
            if (isStrong && power > MeanPower(bin - 1) && power >= MeanPower(bin + 1))
            {
                float threshold = Math.Max(Threshold, own.LineThreshold(bin, window.IsComplex));
                bool isLine =
                    StandsOut(bin, 1, threshold) || StandsOut(bin, SweepBins, Math.Max(threshold, SweepingThreshold));
                candidates[bin] = isLine ? power : 0;
            }
        }

        int count = 0;
        while (count < found.Length && TensorPrimitives.IndexOfMax(candidates) is var peak && candidates[peak] > 0)
        {
            double bin = peak + PowerSpectra.PeakOffsetBins(MeanPower(peak - 1), MeanPower(peak), MeanPower(peak + 1));
            found[count++] = Math.IEEERemainder(bin / Bins, 1);
            for (int near = peak - ClaimedBins; near <= peak + ClaimedBins; near++)
            {
                candidates[near & (Bins - 1)] = 0;
            }
        }

        return count;
    }

    private float MeanPower(int bin) => _meanPower[bin & (Bins - 1)];

    private bool StandsOut(int bin, int reachBins, float threshold)
    {
        bool isHighHere = false;
        foreach (float[] quarter in _prominence)
        {
            isHighHere |= quarter[bin] > threshold;
        }

        for (int quarter = 0; isHighHere && quarter < Quarters; quarter++)
        {
            bool isHighNear = false;
            for (int near = bin - reachBins; near <= bin + reachBins; near++)
            {
                isHighNear |= _prominence[quarter][near & (Bins - 1)] > threshold;
            }

            isHighHere = isHighNear;
        }

        return isHighHere;
    }

    private void Measure(Window window)
    {
        // In a short window the stretches overlap, but never by much more than half.
        int samples = Math.Min(Bins, window.Length / Quarters);
        if (samples != _taperSamples)
        {
            _taperSamples = samples;
            PowerSpectra.FillHann(_taper.AsSpan(0, samples));
        }

        Array.Clear(_meanPower);
        int stride = (window.Length - samples) / (2 * Quarters - 1);
        int bins = window.IsComplex ? Bins : Bins / 2;
        for (int quarter = 0; quarter < Quarters; quarter++)
        {
            // Two real stretches go through one transform, whose two halves then add up to the sum of their powers.
            int start = 2 * quarter * stride;
            Load(window.Real[start..], _real);
            Load(window.IsComplex ? window.Plane(1)[start..] : window.Real[(start + stride)..], _imaginary);
            _fft.Forward(_real, _imaginary);
            PowerSpectra.SquareMagnitudes(_real, _imaginary, _power);
            for (int bin = 1; !window.IsComplex && bin < Bins / 2; bin++)
            {
                _power[bin] += _power[Bins - bin];
            }

            TensorPrimitives.MultiplyAdd(_power, 1f / Quarters, _meanPower, _meanPower);
            PowerSpectra.DivideByFloor(_power.AsSpan(0, bins), BandBins, 0.5, _prominence[quarter]);
        }
    }

    // Scaled so that a line's bin reads about its power.
    private void Load(ReadOnlySpan<float> samples, Span<float> tapered)
    {
        TensorPrimitives.Multiply(samples[.._taperSamples], _taper.AsSpan(0, _taperSamples), tapered);
        tapered[_taperSamples..].Clear();
        TensorPrimitives.Multiply(tapered, 1f / _taperSamples, tapered);
    }
}
