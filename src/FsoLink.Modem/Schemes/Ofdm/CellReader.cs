using System.Numerics;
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
    private float[]? _resampled;

    public CellReader(OfdmScheme scheme)
    {
        _scheme = scheme;
        _grid = scheme.Grid;
        _transform = new(_grid);
        _cells = _grid.NewCells();
        _lateSamples = new float[_grid.Stride];
        _starts = new int[_grid.Stride];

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
        for (int symbol = 0; symbol < _starts.Length; symbol++)
        {
            double nominal =
                Math.Min(symbol, _grid.DataSymbols) * settings.SymbolSamples
                + settings.EdgeSamples
                + settings.PrefixSamples;
            double exact = fraction + nominal + (nominal + settings.TransformLength / 2) * rate;
            _starts[symbol] = Math.Max(0, (int)Math.Round(exact) - early);
            _lateSamples[symbol] = (float)(exact - _starts[symbol]);
        }

        for (int first = 0; first < _grid.Symbols; first += OfdmTransform.BatchSize)
        {
            _transform.Analyze(samples, _starts.AsSpan(first), _cells, first);
        }
    }

    /// <summary>Divides by the response, multiplies by a scale, and turns back the timing.</summary>
    public void Equalize(ChannelResponse response, float scale)
    {
        ReadOnlySpan<Vector<float>> late = Lanes.Reading(_lateSamples);
        int vectors = (_grid.Symbols + Vector<float>.Count - 1) / Vector<float>.Count;
        for (int i = 0; i < vectors; i++)
        {
            Vector<float> turnsPerBin = late[i] / _grid.Settings.TransformLength;
            Vector<float> cosine = default;
            Vector<float> sine = default;
            (Vector<float> stepCosine, Vector<float> stepSine) = Phasor.OfTurns(turnsPerBin);
            for (int index = 0; index < _grid.Subcarriers.Length; index++)
            {
                int bin = _grid.Subcarriers[index].Bin;
                (cosine, sine) =
                    index % BinsPerFreshPhasor == 0 || bin != _grid.Subcarriers[index - 1].Bin + 1
                        ? Phasor.OfTurns(turnsPerBin * bin)
                        : (cosine * stepCosine - sine * stepSine, cosine * stepSine + sine * stepCosine);
                Vector2 inverse = response.Inverses[index] * scale;
                ref Vector<float> real = ref Lanes.Of(_cells.Real(index))[i];
                ref Vector<float> imaginary = ref Lanes.Of(_cells.Imaginary(index))[i];
                Vector<float> zr = real * inverse.X - imaginary * inverse.Y;
                Vector<float> zi = real * inverse.Y + imaginary * inverse.X;
                real = zr * cosine - zi * sine;
                imaginary = zr * sine + zi * cosine;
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
