using System.Diagnostics;
using System.Numerics;
using System.Runtime.InteropServices;
using FsoLink.Dsp;
using FsoLink.Dsp.Filters;
using FsoLink.Modem.Estimation;

namespace FsoLink.Modem.Sync;

/// <summary>
/// Reads symbols at any instant, through the filter matched to a rectangular pulse. The samples are first split into
/// one plane for each place in the symbol, so that one symbol after another is a contiguous, vectorised read.
/// </summary>
internal sealed class SymbolSampler
{
    /// <summary>The filter reads this many samples before a symbol's start and after its end.</summary>
    public const int Reach = InterpolatorTaps / 2;

    private const int InterpolatorTaps = 8;
    private const int Phases = 512;
    private const int StretchSymbols = 512;
    private const int PlaneLength = StretchSymbols + 2 * Lanes.Widest;

    private readonly int _samplesPerSymbol;
    private readonly float[] _planes;
    private readonly int _tapCount;

    // The taps of one phase after another.
    private readonly float[] _phaseTaps;
    private readonly int[] _tapOffsets;

    public SymbolSampler(int samplesPerSymbol)
    {
        _samplesPerSymbol = samplesPerSymbol;
        _planes = new float[samplesPerSymbol * PlaneLength];
        _tapCount = samplesPerSymbol + InterpolatorTaps - 1;
        _phaseTaps = new float[(Phases + 1) * _tapCount];
        for (int phase = 0; phase <= Phases; phase++)
        {
            AddMatchedTaps((double)phase / Phases, _phaseTaps.AsSpan(phase * _tapCount, _tapCount));
        }

        _tapOffsets =
        [
            .. Enumerable
                .Range(0, _tapCount + samplesPerSymbol)
                .Select(tap => tap % samplesPerSymbol * PlaneLength + tap / samplesPerSymbol),
        ];
    }

    /// <summary>
    /// Reads consecutive symbols, the first of which starts at <paramref name="start"/>, less a level.
    /// </summary>
    public void Read(SampleHistory history, SamplePosition start, float level, Span<float> symbols)
    {
        ReadOnlySpan<float> samples = history.From(start.Whole - (Reach - 1));
        ReadOnlySpan<float> taps = TapsFor(start);
        if (NineTaps.CanRun(taps.Length, symbols.Length) && samples.Length > 2 * symbols.Length + InterpolatorTaps)
        {
            Debug.Assert(_samplesPerSymbol == 2);
            NineTaps.Decimate(samples, taps, -level, symbols);
            return;
        }

        for (int done = 0; done < symbols.Length; done += StretchSymbols)
        {
            int count = Math.Min(StretchSymbols, symbols.Length - done);
            SplitPhases(samples[(done * _samplesPerSymbol)..], count * _samplesPerSymbol + InterpolatorTaps - 1);
            Fir.Correlate(_planes, taps, _tapOffsets, -level, symbols.Slice(done, count));
        }
    }

    /// <summary>The same, with the instants half a symbol before each too.</summary>
    public void ReadTwice(
        SampleHistory history,
        SamplePosition start,
        float level,
        Span<float> symbols,
        Span<float> between
    )
    {
        Debug.Assert(between.Length == symbols.Length);
        SamplePosition early = start + -0.5 * _samplesPerSymbol;

        // Only one stretch that is split into planes has work to share.
        if (symbols.Length > StretchSymbols || NineTaps.CanRun(_tapCount, symbols.Length))
        {
            Read(history, early, level, between);
            Read(history, start, level, symbols);
            return;
        }

        int lag = (int)(start.Whole - early.Whole);
        SplitPhases(
            history.From(early.Whole - (Reach - 1)),
            symbols.Length * _samplesPerSymbol + InterpolatorTaps - 1 + lag
        );
        Fir.Correlate(_planes, TapsFor(early), _tapOffsets, -level, between);
        Fir.Correlate(_planes, TapsFor(start), _tapOffsets.AsSpan(lag), -level, symbols);
    }

    private ReadOnlySpan<float> TapsFor(SamplePosition start) =>
        _phaseTaps.AsSpan((int)(start.Fraction * Phases + 0.5) * _tapCount, _tapCount);

    private void SplitPhases(ReadOnlySpan<float> samples, int count)
    {
        // A few samples too many are harmless, and save a scalar tail.
        int vectors = (count + 2 * Vector<float>.Count - 1) / (2 * Vector<float>.Count);
        if (_samplesPerSymbol == 2 && vectors * 2 * Vector<float>.Count <= samples.Length)
        {
            // A pair of floats is one little-endian ulong, whose low half is the even sample.
            Debug.Assert(BitConverter.IsLittleEndian && vectors * Vector<float>.Count <= PlaneLength);
            ReadOnlySpan<Vector<ulong>> pairs = MemoryMarshal.Cast<float, Vector<ulong>>(samples);
            Span<Vector<uint>> even = MemoryMarshal.Cast<float, Vector<uint>>(_planes.AsSpan());
            Span<Vector<uint>> odd = MemoryMarshal.Cast<float, Vector<uint>>(_planes.AsSpan(PlaneLength));
            for (int i = 0; i < vectors; i++)
            {
                Vector<ulong> first = pairs[2 * i];
                Vector<ulong> second = pairs[2 * i + 1];
                even[i] = Vector.Narrow(first, second);
                odd[i] = Vector.Narrow(first >> 32, second >> 32);
            }

            return;
        }

        samples = samples[..count];
        for (int plane = 0; plane < _samplesPerSymbol; plane++)
        {
            Span<float> row = _planes.AsSpan(plane * PlaneLength, PlaneLength);
            for (int i = plane, index = 0; i < samples.Length; i += _samplesPerSymbol)
            {
                row[index++] = samples[i];
            }
        }
    }

    private void AddMatchedTaps(double fraction, Span<float> taps)
    {
        float[] interpolator = FractionalDelay.Design(InterpolatorTaps, fraction);
        for (int sample = 0; sample < _samplesPerSymbol; sample++)
        {
            for (int j = 0; j < InterpolatorTaps; j++)
            {
                taps[sample + j] += interpolator[j] / _samplesPerSymbol;
            }
        }
    }
}
