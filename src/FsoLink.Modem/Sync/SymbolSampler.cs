using System.Numerics;
using System.Runtime.InteropServices;
using FsoLink.Dsp;

namespace FsoLink.Modem.Sync;

/// <summary>
/// Holds recent samples, and reads symbols from them at any instant through the filter matched to a rectangular pulse.
/// Sample i lies in plane i mod samplesPerSymbol, so one symbol after another is a contiguous, vectorised read.
/// </summary>
internal sealed class SymbolSampler
{
    /// <summary>The filter reads this many samples before a symbol's start and after its end.</summary>
    public const int Reach = InterpolatorTaps / 2;

    private const int InterpolatorTaps = 8;
    private const int Phases = 32;

    private readonly int _samplesPerSymbol, _rows;
    private readonly float[] _planes;
    private readonly float[][] _phaseTaps;
    private readonly int[][] _tapOffsets;
    private long _firstSample;
    private int _count;

    public SymbolSampler(int samplesPerSymbol, int capacitySymbols)
    {
        _samplesPerSymbol = samplesPerSymbol;
        _rows = capacitySymbols;
        _planes = new float[samplesPerSymbol * capacitySymbols];
        _phaseTaps = [.. Enumerable.Range(0, Phases + 1).Select(phase => MatchedTaps((double)phase / Phases))];
        _tapOffsets = [.. Enumerable.Range(0, samplesPerSymbol).Select(plane => Enumerable.Range(plane, _phaseTaps[0].Length).Select(IndexOf).ToArray())];
    }

    /// <summary>The index after the newest sample.</summary>
    public long End => _firstSample + _count;

    public int FreeSamples => _planes.Length - _count;

    /// <summary>Empties the buffer; the next sample will have this index.</summary>
    public void Reset(long firstSample) => (_firstSample, _count) = (firstSample, 0);

    public void Append(ReadOnlySpan<float> samples)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(samples.Length, FreeSamples);
        if (_samplesPerSymbol == 2 && _count % 2 == 1 && !samples.IsEmpty)
        {
            _planes[IndexOf(_count++)] = samples[0];
            samples = samples[1..];
        }

        if (_samplesPerSymbol == 2)
        {
            samples = samples[AppendPairs(samples)..];
        }

        for (int offset = 0; offset < Math.Min(_samplesPerSymbol, samples.Length); offset++)
        {
            for (int i = offset, index = IndexOf(_count + offset); i < samples.Length; i += _samplesPerSymbol)
            {
                _planes[index++] = samples[i];
            }
        }

        _count += samples.Length;
    }

    /// <summary>Appends copies of one value, as a margin at either end of a stream.</summary>
    public void AppendLevel(float level, int count)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, FreeSamples);
        for (int i = 0; i < count; i++)
        {
            _planes[IndexOf(_count++)] = level;
        }
    }

    public void DiscardBefore(long sample)
    {
        int rows = (int)Math.Clamp(sample - _firstSample, 0, _count) / _samplesPerSymbol;
        int keptRows = (_count + _samplesPerSymbol - 1) / _samplesPerSymbol - rows;
        for (int plane = 0; plane < _samplesPerSymbol; plane++)
        {
            _planes.AsSpan(plane * _rows + rows, keptRows).CopyTo(_planes.AsSpan(plane * _rows));
        }

        _firstSample += rows * _samplesPerSymbol;
        _count -= rows * _samplesPerSymbol;
    }

    /// <summary>The value of one sample, as a level to subtract.</summary>
    public float SampleAt(long sample) => _planes[IndexOf((int)(sample - _firstSample))];

    /// <summary>Reads consecutive symbols, the first of which starts at <paramref name="start"/>, less a level.</summary>
    public void Read(SamplePosition start, float level, Span<float> symbols)
    {
        int first = (int)(start.Whole - _firstSample) - (Reach - 1);
        if (first < 0 || start.Whole + (long)symbols.Length * _samplesPerSymbol + Reach > End)
        {
            throw new InvalidOperationException($"Symbols from sample {start.Whole} are not in the buffer, which holds {_firstSample} to {End}.");
        }

        (int row, int plane) = Math.DivRem(first, _samplesPerSymbol);
        Fir.Correlate(_planes.AsSpan(row), _phaseTaps[(int)(start.Fraction * Phases + 0.5)], _tapOffsets[plane], -level, symbols);
    }

    /// <summary>Whether neighbouring samples are correlated, as they are in any oversampled signal and not in white noise.</summary>
    public bool HoldsSignal(long startSample, int symbols)
    {
        int row = (int)(startSample - _firstSample) / _samplesPerSymbol;
        ReadOnlySpan<float> first = _planes.AsSpan(row, symbols), second = _planes.AsSpan(_rows + row, symbols);
        return Math.Abs(Moments.Of(first, second, first[0], second[0]).Correlation) * Math.Sqrt(symbols) > 4.5;
    }

    private int IndexOf(int sample) => sample % _samplesPerSymbol * _rows + sample / _samplesPerSymbol;

    private int AppendPairs(ReadOnlySpan<float> samples)
    {
        ReadOnlySpan<Vector<ulong>> pairs = MemoryMarshal.Cast<float, Vector<ulong>>(samples);
        Span<Vector<uint>> even = MemoryMarshal.Cast<float, Vector<uint>>(_planes.AsSpan(_count / 2));
        Span<Vector<uint>> odd = MemoryMarshal.Cast<float, Vector<uint>>(_planes.AsSpan(_rows + _count / 2));
        int vectors = pairs.Length / 2;
        for (int i = 0; i < vectors; i++)
        {
            even[i] = Vector.Narrow(pairs[2 * i], pairs[2 * i + 1]);
            odd[i] = Vector.Narrow(pairs[2 * i] >> 32, pairs[2 * i + 1] >> 32);
        }

        int appended = vectors * 2 * Vector<float>.Count;
        _count += appended;
        return appended;
    }

    private float[] MatchedTaps(double fraction)
    {
        float[] interpolator = FractionalDelay.Design(InterpolatorTaps, fraction);
        var taps = new float[_samplesPerSymbol + InterpolatorTaps - 1];
        for (int sample = 0; sample < _samplesPerSymbol; sample++)
        {
            for (int j = 0; j < InterpolatorTaps; j++)
            {
                taps[sample + j] += interpolator[j] / _samplesPerSymbol;
            }
        }

        return taps;
    }
}
