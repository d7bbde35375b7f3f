using System.Numerics;
using System.Numerics.Tensors;
using FsoLink.Dsp;
using FsoLink.Modem.Formats.Version1;

namespace FsoLink.Modem.Schemes.Ofdm;

/// <summary>Maps, transforms, extends and windows the symbols, then biases and clips the whole.</summary>
internal sealed class OfdmModulator(OfdmScheme scheme) : IModulator
{
    private const double KaiserBeta = 8;
    private const int BesselTerms = 40;

    private readonly OfdmGrid _grid = scheme.Grid;
    private readonly OfdmSettings _settings = scheme.Grid.Settings;
    private readonly OfdmTransform _transform = new(scheme.Grid);
    private readonly Cells _cells = scheme.Grid.NewCells();
    private readonly float[] _signs = scheme.Grid.NewSigns();
    private readonly float[] _training = new float[2 * scheme.Grid.Subcarriers.Length];
    private readonly float[][] _symbols = [NewBatch(scheme), scheme.DriveLayout.IsComplex ? NewBatch(scheme) : []];
    private readonly float[] _rise = Rise(scheme.Grid.Settings);
    private readonly float[] _fall = [.. Rise(scheme.Grid.Settings).Reverse()];
    private readonly float[] _edge = new float[scheme.Grid.Settings.EdgeSamples];

    public DriveStatistics? Statistics { get; } = new();

    /// <summary>The first half of a window that is twice the edge long.</summary>
    public static float[] Rise(OfdmSettings settings) =>
        [
            .. Enumerable
                .Range(0, settings.EdgeSamples)
                .Select(i => (float)Window(settings.Window, (i + 0.5) / settings.EdgeSamples)),
        ];

    public void Modulate(FrameHeader header, ReadOnlySpan<ulong> body, SampleBlock frame)
    {
        _grid.WriteTraining(header.Sequence, _training);
        _grid.Map(body, _training, _signs, _cells);
        int length = _settings.TransformLength;
        int bodyStart = scheme.SyncHeader.Samples;
        for (int plane = 0; plane < frame.Layout.Planes; plane++)
        {
            frame.Plane(plane)[..(bodyStart + _edge.Length)].Clear();
            frame.Plane(plane)[(bodyStart + _grid.Symbols * _settings.SymbolSamples)..].Clear();
        }

        for (int symbol = 0; symbol < _grid.Symbols; symbol++)
        {
            int lane = symbol % OfdmTransform.BatchSize;
            if (lane == 0)
            {
                _transform.Synthesize(_cells, symbol, _symbols[0], _symbols[1]);
            }

            for (int plane = 0; plane < frame.Layout.Planes; plane++)
            {
                Extend(
                    _symbols[plane].AsSpan(lane * length, length),
                    frame.Plane(plane)[(bodyStart + symbol * _settings.SymbolSamples)..]
                );
            }

            Statistics!.AddSymbol(PeakPower(_symbols[0].AsSpan(lane * length, length)));
        }

        // A laser's drive runs from no light to the peak. A modulator's is the field about its bias.
        OfdmOptics optics = scheme.Optics;
        (double zero, double unit) = scheme.Field is { } field
            ? (field.Bias, field.FieldPerUnitDrive)
            : (scheme.PeakIntensity / 2, scheme.PeakIntensity / 2);
        scheme.SyncHeader.WriteSamples(
            header,
            (float)(-zero / unit),
            (float)(((optics.IsField ? Math.Sqrt(2) : 2) - zero) / unit),
            frame.Plane(0)
        );
        for (int plane = 0; plane < frame.Layout.Planes; plane++)
        {
            ClipAndScale(
                frame.Plane(plane)[bodyStart..],
                (float)(optics.Scale / unit),
                (float)((optics.Offset - zero) / unit)
            );
        }
    }

    private static float[] NewBatch(OfdmScheme scheme) =>
        new float[OfdmTransform.BatchSize * scheme.Grid.Settings.TransformLength];

    // From 0 at the window's edge to 1 at its middle.
    private static double Window(EdgeWindow window, double x) =>
        window switch
        {
            EdgeWindow.RaisedCosine => (1 - double.CosPi(x)) / 2,
            EdgeWindow.BlackmanHarris => 0.35875
                - 0.48829 * double.CosPi(x)
                + 0.14128 * double.CosPi(2 * x)
                - 0.01168 * double.CosPi(3 * x),
            _ => BesselI0(KaiserBeta * Math.Sqrt(1 - (1 - x) * (1 - x))) / BesselI0(KaiserBeta),
        };

    private static double BesselI0(double x)
    {
        double sum = 1;
        double term = 1;
        for (int k = 1; k < BesselTerms; k++)
        {
            term *= x * x / (4 * k * k);
            sum += term;
        }

        return sum;
    }

    private static float PeakPower(ReadOnlySpan<float> symbol)
    {
        Vector<float> peak = default;
        foreach (Vector<float> values in Lanes.Reading(symbol))
        {
            peak = Vector.MaxNative(peak, values * values);
        }

        float largest = 0;
        for (int lane = 0; lane < Vector<float>.Count; lane++)
        {
            largest = float.MaxNative(largest, peak[lane]);
        }

        return largest;
    }

    // The symbol repeats on both sides. Its rising edge is added to the falling edge of the one before.
    private void Extend(ReadOnlySpan<float> symbol, Span<float> output)
    {
        int edge = _edge.Length;
        int lead = edge + _settings.PrefixSamples;
        int trail = _settings.SuffixSamples + edge;
        TensorPrimitives.Multiply(symbol.Slice(symbol.Length - lead, edge), _rise, _edge);
        TensorPrimitives.Add(output[..edge], _edge, output);
        symbol[^_settings.PrefixSamples..].CopyTo(output[edge..]);
        symbol.CopyTo(output[lead..]);
        symbol[..trail].CopyTo(output[(lead + symbol.Length)..]);
        Span<float> falling = output.Slice(_settings.SymbolSamples, edge);
        TensorPrimitives.Multiply(falling, _fall, falling);
    }

    private void ClipAndScale(Span<float> signal, float gain, float offset)
    {
        float lowest = (float)scheme.Optics.Lowest;
        float highest = (float)_settings.Clip;
        Span<Vector<float>> vectors = Lanes.Of(signal);
        Vector<int> unclipped = default;
        foreach (ref Vector<float> values in vectors)
        {
            Vector<float> clipped = Vector.ClampNative(values, new Vector<float>(lowest), new Vector<float>(highest));
            unclipped -= Vector.Equals(clipped, values);
            values = clipped * gain + new Vector<float>(offset);
        }

        int counted = vectors.Length * Vector<float>.Count;
        Statistics!.AddSamples(counted, counted - Vector.Sum(unclipped));
        foreach (ref float value in signal[counted..])
        {
            value = Math.Clamp(value, lowest, highest) * gain + offset;
        }
    }
}
