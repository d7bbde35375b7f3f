using System.Numerics;
using System.Numerics.Tensors;

namespace FsoLink.Dsp.Equalization;

/// <summary>
/// What each of an equaliser's coefficients multiplies, over one block of symbols. Each term is a run of consecutive
/// values in one buffer, so the kernels vectorise across symbols. Terms that differ only by a delay share a row.
/// </summary>
internal sealed class Regressors
{
    public const int BlockSymbols = 64;

    // In standard deviations of the input. It keeps a spike's cube finite.
    private const float InputLimit = 16;

    private readonly int _samplesPerSymbol;
    private readonly int _rowLength;
    private readonly int _feedbackTaps;
    private readonly int _decisionsStart;
    private readonly float[] _scaled;
    private readonly float[] _values;
    private readonly int[] _offsets;
    private readonly List<Product> _products = [];

    public Regressors(EqualizerSettings settings)
    {
        _samplesPerSymbol = settings.SamplesPerSymbol;
        _feedbackTaps = settings.FeedbackTaps;
        int volterraSymbols = Math.Max(settings.SecondOrderSymbols, settings.ThirdOrderSymbols);
        int volterraReach = volterraSymbols / 2 * _samplesPerSymbol;
        SamplesBefore = Math.Max(settings.ForwardTaps / 2, volterraReach);
        SamplesAfter = Math.Max((settings.ForwardTaps - 1) / 2, volterraReach);
        _rowLength = Lanes.Pad(BlockSymbols + (SamplesBefore + SamplesAfter) / _samplesPerSymbol + 1);
        _scaled = new float[_rowLength * _samplesPerSymbol];

        int firstTap = SamplesBefore - settings.ForwardTaps / 2;
        List<int> offsets = [.. Enumerable.Range(firstTap, settings.ForwardTaps).Select(OffsetOfSample)];
        AddSecondOrder(offsets, settings.SecondOrderSymbols);
        AddThirdOrder(offsets, settings.ThirdOrderSymbols);
        int onesStart = NextRow;
        offsets.Add(onesStart);
        ForwardTerms = offsets.Count;

        _decisionsStart = onesStart + _rowLength;
        offsets.AddRange(Enumerable.Range(_decisionsStart, _feedbackTaps));
        _offsets = [.. offsets];
        _values = new float[_decisionsStart + _feedbackTaps + BlockSymbols];
        _values.AsSpan(onesStart, _rowLength).Fill(1);
    }

    public int SamplesBefore { get; }

    public int SamplesAfter { get; }

    /// <summary>The terms that need no decision: linear, Volterra, then the constant. Feedback follows.</summary>
    public int ForwardTerms { get; }

    public ReadOnlySpan<float> Values => _values;

    /// <summary>Where each term starts in <see cref="Values"/>. The oldest decision comes first.</summary>
    public ReadOnlySpan<int> Offsets => _offsets;

    /// <summary>The decisions that feedback reaches back to, then this block's.</summary>
    public Span<float> Decisions => _values.AsSpan(_decisionsStart);

    private int NextRow => (_samplesPerSymbol + _products.Count) * _rowLength;

    public int SamplesFor(int symbols) => SamplesBefore + (symbols - 1) * _samplesPerSymbol + 1 + SamplesAfter;

    /// <summary>Takes a block's samples as (sample - offset) x gain, and returns them so scaled.</summary>
    public ReadOnlySpan<float> Load(ReadOnlySpan<float> samples, float offset, float gain)
    {
        Span<float> scaled = (_samplesPerSymbol == 1 ? _values : _scaled).AsSpan(0, samples.Length);
        Scale(samples, offset, gain, scaled);
        if (_samplesPerSymbol > 1)
        {
            SplitPhases();
        }

        foreach (Product product in _products)
        {
            TensorPrimitives.Multiply(
                _values.AsSpan(product.Left, product.Length),
                _values.AsSpan(product.Right, product.Length),
                _values.AsSpan(product.Row, product.Length)
            );
        }

        return scaled;
    }

    /// <summary>Makes the last decisions of a block the past of the next.</summary>
    public void Advance(int symbols) => Decisions.Slice(symbols, _feedbackTaps).CopyTo(Decisions);

    private static void Scale(ReadOnlySpan<float> samples, float offset, float gain, Span<float> scaled)
    {
        var limit = new Vector<float>(InputLimit);
        int i = 0;
        for (; i + Vector<float>.Count <= samples.Length; i += Vector<float>.Count)
        {
            Vector<float> value = (new Vector<float>(samples[i..]) - new Vector<float>(offset)) * gain;
            value = Vector.ConditionalSelect(Vector.Equals(value, value), value, Vector<float>.Zero);
            Vector.ClampNative(value, -limit, limit).CopyTo(scaled[i..]);
        }

        for (; i < samples.Length; i++)
        {
            float value = (samples[i] - offset) * gain;
            scaled[i] = float.IsNaN(value) ? 0 : Math.Clamp(value, -InputLimit, InputLimit);
        }
    }

    private void SplitPhases()
    {
        for (int phase = 0; phase < _samplesPerSymbol; phase++)
        {
            Span<float> row = _values.AsSpan(phase * _rowLength, _rowLength);
            for (int i = 0; i < row.Length; i++)
            {
                row[i] = _scaled[i * _samplesPerSymbol + phase];
            }
        }
    }

    private int OffsetOfSample(int sample) => sample % _samplesPerSymbol * _rowLength + sample / _samplesPerSymbol;

    private int OffsetOfEarliest(int symbols) => OffsetOfSample(SamplesBefore - symbols / 2 * _samplesPerSymbol);

    private void AddSecondOrder(List<int> offsets, int symbols)
    {
        int earliest = OffsetOfEarliest(symbols);
        for (int lag = 0; lag < symbols; lag++)
        {
            int delays = symbols - lag;
            offsets.AddRange(Enumerable.Range(AddProduct(earliest, earliest + lag, delays), delays));
        }
    }

    private void AddThirdOrder(List<int> offsets, int symbols)
    {
        int earliest = OffsetOfEarliest(symbols);
        for (int lag = 0; lag < symbols; lag++)
        {
            int pair = AddProduct(earliest, earliest + lag, symbols - lag);
            for (int lastLag = lag; lastLag < symbols; lastLag++)
            {
                int delays = symbols - lastLag;
                offsets.AddRange(Enumerable.Range(AddProduct(pair, earliest + lastLag, delays), delays));
            }
        }
    }

    private int AddProduct(int left, int right, int delays)
    {
        int row = NextRow;
        _products.Add(new Product(left, right, row, BlockSymbols + delays - 1));
        return row;
    }

    private readonly record struct Product(int Left, int Right, int Row, int Length);
}
