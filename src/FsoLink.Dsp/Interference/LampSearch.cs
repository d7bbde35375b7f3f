using System.Numerics.Tensors;
using FsoLink.Dsp.Spectra;

namespace FsoLink.Dsp.Interference;

/// <summary>Finds the period of a dimmed lamp: a strong low line with a long row of harmonics.</summary>
internal sealed class LampSearch
{
    private const int Size = 16384;
    private const int Bins = Size / 2;

    // A long window is decimated too far for a quick lamp, which is sought again in so many of its samples.
    private const int QuickSamples = 4 * Size;
    private const int BandBins = 128;
    private const int Candidates = 6;
    private const double FewestPeriods = 4;

    // Harmonics may fill most of a band, so the floor is its lower quartile, which is 0.29 of the mean of noise.
    private const double FloorQuantile = 0.25;
    private const float FundamentalThreshold = 200;
    private const float HarmonicThreshold = 30;
    private const float OwnLineMargin = 4;

    // Fewer harmonics than this are cheaper to cancel as lines.
    private const int FewestHarmonics = 5;
    private const int LeastHighestHarmonic = 9;

    private const int HighestMistakenHarmonic = 4;

    // A row ends after so many missing harmonics.
    private const int LongestGap = 6;

    private readonly Fft _fft = new(Size);
    private readonly float[] _taper = new float[Size];
    private readonly float[] _real = new float[Size];
    private readonly float[] _imaginary = new float[Size];
    private readonly float[] _power = new float[Bins];
    private readonly float[] _prominence = new float[Bins];
    private int _points;
    private int _decimation;

    /// <summary>The threshold that a signal with no interference stays under.</summary>
    public float Spare(Window own)
    {
        Measure(own.Real);
        return OwnLineMargin * TensorPrimitives.Max<float>(_prominence.AsSpan(CandidateBins()));
    }

    /// <summary>The period in samples, or null.</summary>
    public double? Find(Window window, OwnSignal own) =>
        Find(window.Real, own) ?? (window.Length > QuickSamples ? Find(window.Real[..QuickSamples], own) : null);

    private double? Find(ReadOnlySpan<float> samples, OwnSignal own)
    {
        Measure(samples);
        Span<float> candidates = _real.AsSpan(0, Bins);
        candidates.Clear();
        float threshold = Math.Max(FundamentalThreshold, own.LampThreshold);
        Range range = CandidateBins();
        for (int bin = range.Start.Value; bin < range.End.Value; bin++)
        {
            candidates[bin] = _prominence[bin] > threshold && IsPeak(bin) ? _power[bin] : 0;
        }

        for (int tried = 0; tried < Candidates; tried++)
        {
            int peak = TensorPrimitives.IndexOfMax(candidates);
            if (candidates[peak] > 0 && FollowHarmonics(peak) is { } bins)
            {
                double fundamentalBins = bins / HarmonicNumber(bins);
                return fundamentalBins < range.Start.Value - 0.5 ? null : Size * _decimation / fundamentalBins;
            }

            candidates[peak] = 0;
        }

        return null;
    }

    private Range CandidateBins()
    {
        int end = Math.Min(Bins / LeastHighestHarmonic, Size * _decimation / LampCanceller.ShortestPeriodSamples);
        return (int)(FewestPeriods * Size / _points)..end;
    }

    private bool IsPeak(int bin) => _power[bin] > _power[bin - 1] && _power[bin] >= _power[bin + 1];

    private double Place(int bin) => bin + PowerSpectra.PeakOffsetBins(_power[bin - 1], _power[bin], _power[bin + 1]);

    // Each harmonic tells the fundamental better, and so where the next one lies.
    private double? FollowHarmonics(int peak)
    {
        double fundamental = Place(peak);
        double weights = _power[peak];
        double toleranceBins = 0.5 * Size / _points;
        int found = 0;
        int highest = 1;
        for (int harmonic = 2; harmonic <= highest + LongestGap && harmonic * fundamental < Bins - 4; harmonic++)
        {
            int bin = (int)(harmonic * fundamental);
            bin += _power[bin + 1] > _power[bin] ? 1 : 0;
            double errorBins = Place(bin) - harmonic * fundamental;
            if (_prominence[bin] > HarmonicThreshold && IsPeak(bin) && Math.Abs(errorBins) < toleranceBins)
            {
                // A lamp's harmonics fall off, so one that does not is another line, and must not outweigh them.
                double weight = Math.Min((double)harmonic * harmonic * _power[bin], 4.0 * _power[peak]);
                weights += weight;
                fundamental += weight / weights * errorBins / harmonic;
                found++;
                highest = harmonic;
            }
        }

        return found >= FewestHarmonics && highest >= LeastHighestHarmonic ? fundamental : null;
    }

    // The first few harmonics of short pulses are alike, so the highest peak may not be the fundamental.
    private int HarmonicNumber(double bins)
    {
        float PowerAt(double place) => Math.Max(_power[(int)place], _power[(int)place + 1]);
        float least = PowerAt(bins) / 30;
        for (int number = (int)Math.Min(HighestMistakenHarmonic, bins / 2); number > 1; number--)
        {
            double spacing = bins / number;
            if (PowerAt(spacing) > 8 * least && PowerAt(bins - spacing) > 8 * least && PowerAt(bins + spacing) > least)
            {
                return number;
            }
        }

        return 1;
    }

    private void Measure(ReadOnlySpan<float> samples)
    {
        _decimation = (samples.Length + Size - 1) / Size;
        int points = samples.Length / _decimation;
        if (points != _points)
        {
            _points = points;
            Array.Clear(_taper);
            PowerSpectra.FillHann(_taper.AsSpan(0, points));
        }

        Array.Clear(_real);
        Array.Clear(_imaginary);
        for (int point = 0; point < points; point++)
        {
            float sum = 0;
            foreach (float sample in samples.Slice(point * _decimation, _decimation))
            {
                sum += sample;
            }

            _real[point] = sum * _taper[point] / samples.Length;
        }

        _fft.Forward(_real, _imaginary);
        PowerSpectra.SquareMagnitudes(_real.AsSpan(0, Bins), _imaginary.AsSpan(0, Bins), _power);
        PowerSpectra.DivideByFloor(_power, BandBins, FloorQuantile, _prominence);
    }
}
