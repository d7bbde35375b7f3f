using System.Numerics;
using System.Numerics.Tensors;
using FsoLink.Dsp.Spectra;

namespace FsoLink.Modem.Patterns;

/// <summary>
/// Correlates a signal with every alignment of a reference, in each way that its values could be meant.
/// </summary>
internal sealed class ReferenceSearch : PatternSearch
{
    private const int TransformLength = 4 * MostSymbols;

    // A pattern of a few symbols could never be told from chance. So close a match is taken all the same.
    private const double SureCorrelation = 0.9;

    private readonly ReferencePattern[] _forms;
    private readonly Fft _fft = new(TransformLength);
    private readonly float[] _valuesReal = new float[TransformLength];
    private readonly float[] _valuesImaginary = new float[TransformLength];
    private readonly float[] _real = new float[TransformLength];
    private readonly float[] _imaginary = new float[TransformLength];

    public ReferenceSearch(byte[] values, int? levels, SymbolMapping? mapping)
    {
        int distinct = TensorPrimitives.Max<byte>(values) + 1;
        List<ReferencePattern> forms = [new(values, ReferenceValues.Levels, distinct, mapping ?? SymbolMapping.Gray)];
        if (distinct == 2)
        {
            SymbolMapping[] mappings = mapping is { } stated ? [stated] : Enum.GetValues<SymbolMapping>();
            forms.AddRange(
                from bits in Enumerable.Range(2, 3)
                from order in mappings
                select new ReferencePattern(values, ReferenceValues.Bits, 1 << bits, order)
            );
        }
        else if (BitOperations.IsPow2(distinct) && mapping != SymbolMapping.Natural)
        {
            forms.Add(new ReferencePattern(values, ReferenceValues.Words, distinct, SymbolMapping.Gray));
        }

        _forms = [.. forms.Where(form => form.Levels == (levels ?? form.Levels))];
    }

    protected override PatternMatch? Search(float[] values, SymbolPattern? like)
    {
        Array.Clear(_valuesReal);
        Array.Clear(_valuesImaginary);
        TensorPrimitives.Subtract(values, values.Average(), _valuesReal);
        _fft.Forward(_valuesReal, _valuesImaginary);
        return _forms
            .Where(form =>
                like is null || (form.Levels, form.Mapping, form.Form) == (like.Levels, like.Mapping, like.Form)
            )
            .Select(form => BestAlignment(form, values.Length))
            .Select(pattern => new PatternMatch(pattern, Correlation(values, pattern.Amplitudes(0, values.Length))))
            .Where(match => match.Correlation > Threshold(match.Pattern.Period, values.Length))
            .MaxBy(match => match.Correlation);
    }

    // A signal that repeats with the reference has only a period of independent symbols.
    private static double Threshold(long period, int symbols) =>
        Math.Clamp(ChanceCorrelation(period, Math.Min(period, symbols)), LeastCorrelation, SureCorrelation);

    // Overlap-save, with two stretches of the reference in each transform.
    private SymbolPattern BestAlignment(ReferencePattern form, int symbols)
    {
        int step = TransformLength - symbols + 1;
        long best = 0;
        float peak = 0;
        void Take(float[] correlations, long first)
        {
            int count = (int)Math.Clamp(form.Period - first, 1, step);
            int at = TensorPrimitives.IndexOfMaxMagnitude<float>(correlations.AsSpan(0, count));
            if (Math.Abs(correlations[at]) > Math.Abs(peak))
            {
                peak = correlations[at];
                best = first + at;
            }
        }

        for (long first = 0; first < form.Period; first += 2 * step)
        {
            form.ReadAmplitudes(first, _real);
            form.ReadAmplitudes(first + step, _imaginary);
            _fft.Forward(_real, _imaginary);
            for (int bin = 0; bin < TransformLength; bin++)
            {
                float real = _real[bin] * _valuesReal[bin] + _imaginary[bin] * _valuesImaginary[bin];
                _imaginary[bin] = _imaginary[bin] * _valuesReal[bin] - _real[bin] * _valuesImaginary[bin];
                _real[bin] = real;
            }

            _fft.Inverse(_real, _imaginary);
            Take(_real, first);
            Take(_imaginary, first + step);
        }

        return form.Advanced(best) with
        {
            IsInverted = peak < 0,
        };
    }
}
