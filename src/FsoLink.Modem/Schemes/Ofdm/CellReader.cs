using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using FsoLink.Dsp;
using FsoLink.Dsp.Filters;
using FsoLink.Modem.Estimation;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem.Schemes.Ofdm;

/// <summary>Transforms a body's symbols into cells, and takes the response and the timing out of them.</summary>
internal sealed class CellReader
{
    // Interference between subcarriers is removed by resampling once it comes within this much of what the
    // constellation needs.
    private const double InterferenceMarginDb = 25;

    // A phasor that goes from bin to bin by products is worked out afresh this often, before rounding builds up.
    private const int BinsPerFreshPhasor = 32;

    private readonly OfdmScheme _scheme;
    private readonly OfdmGrid _grid;
    private readonly OfdmTransform _transform;
    private readonly Cells _cells;
    private readonly float[] _lateSamples;
    private readonly int[] _starts;

    // For each symbol, the phasor that undoes its timing at one bin, and its step from there to the next bin.
    private readonly AlignedFloats _cosines;
    private readonly AlignedFloats _sines;
    private readonly AlignedFloats _stepCosines;
    private readonly AlignedFloats _stepSines;
    private float[]? _resampled;

    public CellReader(OfdmScheme scheme)
    {
        _scheme = scheme;
        _grid = scheme.Grid;
        _transform = new(_grid);
        _cells = _grid.NewCells();
        _lateSamples = new float[_grid.Stride];
        _starts = new int[_grid.Stride];
        _cosines = new AlignedFloats(_grid.Stride);
        _sines = new AlignedFloats(_grid.Stride);
        _stepCosines = new AlignedFloats(_grid.Stride);
        _stepSines = new AlignedFloats(_grid.Stride);

        // A clock error e moves bin k by e k bins, and that interferes as (pi e k)^2 / 3.
        int mostBits = _grid.Subcarriers.Max(carrier => carrier.Bits);
        double neededSnr = Math.Pow(2, mostBits) * Math.Pow(10, InterferenceMarginDb / 10);
        LargestUnresampledRate = Math.Sqrt(3 / neededSnr) / (Math.PI * _grid.Subcarriers[^1].Bin);
    }

    /// <summary>The error in the clock's rate that does no harm within a symbol.</summary>
    public double LargestUnresampledRate { get; }

    public Cells Cells => _cells;

    /// <summary>How much later than its window each symbol starts.</summary>
    public Span<float> LateSamples => _lateSamples;

    /// <summary>
    /// Each window starts at a whole sample in the middle of the guard. The rest is left for the phases.
    /// </summary>
    public void Transform(SampleHistory stream, SamplePosition start, double rate, int bodySamples)
    {
        OfdmSettings settings = _grid.Settings;
        ReadOnlySpan<float> samples = stream.From(start.Whole);
        double fraction = start.Fraction;
        if (Math.Abs(rate) > LargestUnresampledRate)
        {
            samples = Resample(stream, start, rate, bodySamples);
            fraction = 0;
            rate = 0;
        }

        int early = (settings.PrefixSamples - settings.SuffixSamples) / 2;
        int firstWindow = settings.EdgeSamples + settings.PrefixSamples;
        int toMiddle = settings.TransformLength / 2;
        int symbolSamples = settings.SymbolSamples;
        int lastSymbol = _grid.DataSymbols;
        Span<int> starts = _starts;
        Span<float> late = _lateSamples.AsSpan(0, starts.Length);
        for (int symbol = 0; symbol < starts.Length; symbol++)
        {
            double nominal = Math.Min(symbol, lastSymbol) * symbolSamples + firstWindow;
            double exact = fraction + nominal + (nominal + toMiddle) * rate;
            starts[symbol] = Math.Max(0, double.ConvertToIntegerNative<int>(Math.Round(exact)) - early);
            late[symbol] = (float)(exact - starts[symbol]);
        }

        for (int first = 0; first < _grid.Symbols; first += OfdmTransform.BatchSize)
        {
            _transform.Analyze(samples, _starts.AsSpan(first), _cells, first);
        }
    }

    /// <summary>Divides by the response, multiplies by a scale, and turns back the timing.</summary>
    public void Equalize(ChannelResponse response, float scale)
    {
        Subcarrier[] carriers = _grid.Subcarriers;
        ReadOnlySpan<Vector<float>> late = Lanes.Reading(_lateSamples);
        Span<Vector<float>> cosines = Lanes.Of(_cosines.Span);
        Span<Vector<float>> sines = Lanes.Of(_sines.Span);
        float perLength = 1f / _grid.Settings.TransformLength;
        for (int i = 0; i < late.Length; i++)
        {
            (Lanes.Of(_stepCosines.Span)[i], Lanes.Of(_stepSines.Span)[i]) = Phasor.OfTurns(late[i] * perLength);
        }

        for (int first = 0, end; first < carriers.Length; first = end)
        {
            end = first + 1;
            while (
                end < carriers.Length && end % BinsPerFreshPhasor != 0 && carriers[end].Bin == carriers[end - 1].Bin + 1
            )
            {
                end++;
            }

            for (int i = 0; i < late.Length; i++)
            {
                (cosines[i], sines[i]) = Phasor.OfTurns(late[i] * perLength * carriers[first].Bin);
            }

            EqualizeNeighbours(first, response.Inverses[first..end], scale);
        }
    }

    // From each bin to the next, the phasor turns by a step.
    private void EqualizeNeighbours(int first, ReadOnlySpan<Vector2> inverses, float scale)
    {
        int vectors = _grid.Stride / Lanes.Widest;
        Span<Vector512<float>> real = MemoryMarshal.Cast<Vector<float>, Vector512<float>>(_cells.AllReal);
        Span<Vector512<float>> imaginary = MemoryMarshal.Cast<Vector<float>, Vector512<float>>(_cells.AllImaginary)[
            ..real.Length
        ];
        for (int i = 0; i < vectors; i++)
        {
            Vector512<float> cosine = Lanes.OfWide(_cosines.Span)[i] * scale;
            Vector512<float> sine = Lanes.OfWide(_sines.Span)[i] * scale;
            Vector512<float> stepCosine = Lanes.OfWide(_stepCosines.Span)[i];
            Vector512<float> stepSine = Lanes.OfWide(_stepSines.Span)[i];
            int cell = first * vectors + i;
            foreach (ref readonly Vector2 inverse in inverses)
            {
                Vector512<float> zr = real[cell] * inverse.X - imaginary[cell] * inverse.Y;
                Vector512<float> zi = real[cell] * inverse.Y + imaginary[cell] * inverse.X;
                real[cell] = zr * cosine - zi * sine;
                imaginary[cell] = zr * sine + zi * cosine;
                (cosine, sine) = (cosine * stepCosine - sine * stepSine, cosine * stepSine + sine * stepCosine);
                cell += vectors;
            }
        }
    }

    private float[] Resample(SampleHistory stream, SamplePosition start, double rate, int count)
    {
        const int Run = SincInterpolator.RunLength;
        SincInterpolator interpolator = SincInterpolator.For(_scheme.HighestCyclesPerSample);
        _resampled ??= new float[count + Run];
        ReadOnlySpan<float> source = stream.From(start.Whole - interpolator.Reach);
        for (int done = 0; done < count; done += Run)
        {
            SamplePosition at = start + (done + (done + Run / 2) * rate);
            interpolator.Read(
                source,
                Math.Max((int)(at.Whole - start.Whole), -1) + interpolator.Reach,
                at.Fraction,
                _resampled.AsSpan(done, Run)
            );
        }

        return _resampled;
    }
}
