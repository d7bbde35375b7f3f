using System.Numerics;
using System.Numerics.Tensors;
using FsoLink.Dsp;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem.Schemes.Mimo;

/// <summary>
/// Equalises each stream of a frame, follows its paths between the pilots, and sums all into one <see
/// cref="Observation"/>.
/// </summary>
internal sealed class SlotBodyReader : IBodyReader
{
    // One instant serves a segment. At 100 ppm its ends are off by 0.006 slots.
    private const int SegmentSlots = 128;
    private const int RealRows = Observation.G12 + 1;

    private readonly SlotScheme _scheme;
    private readonly SlotFrame _frame;
    private readonly SampleLayout _layout;
    private readonly SymbolSampler _sampler;
    private readonly SlotEqualizer[] _equalizers;
    private readonly PathTracker[] _paths;
    private readonly Tiles _observation;
    private readonly int[] _indices;
    private readonly float[][] _slots;
    private readonly float[] _raw;
    private readonly float[] _sums;
    private readonly float[] _addedSlots;
    private readonly float[] _addedSeries;
    private readonly double[] _gainSums;
    private readonly SignalStatus _status;

    public SlotBodyReader(SlotScheme scheme, SampleLayout layout, SignalStatus status)
    {
        _scheme = scheme;
        _frame = scheme.Frame;
        _layout = layout;
        _sampler = new SymbolSampler(scheme.Head.SamplesPerSymbol);
        int rowLength = _frame.BodySlots + 2 * SlotEqualizer.Reach;
        _equalizers = [.. Enumerable.Range(0, layout.Planes).Select(_ => new SlotEqualizer(rowLength))];
        _paths = Array.ConvertAll(_equalizers, _ => new PathTracker(_frame, scheme.Code.Lasers));
        _slots = Array.ConvertAll(_equalizers, _ => new float[_frame.BodySlots + Lanes.Widest]);
        _raw = new float[2 * rowLength];
        _sums = new float[RealRows * _frame.RunSlots];
        _addedSlots = new float[_slots[0].Length];
        _addedSeries = new float[_paths[0].Series.Length];
        _observation = Observation.For(scheme.Code, scheme.Words);
        _indices = scheme.IndicesIn(_observation);
        _status = status;
        status.PathGainSums = _gainSums = new double[layout.Channels * scheme.Code.Lasers];
    }

    public (double Amplitude, double NoiseVariance)? Measured { get; private set; }

    public Span<float> Read(in FoundFrame frame)
    {
        for (int stream = 0; stream < _slots.Length; stream++)
        {
            Sample(frame.Streams[stream], frame.Clock, frame.SkewSamples[stream]);
            _equalizers[stream].Train(_raw);
            _equalizers[stream].Apply(_raw, _slots[stream].AsSpan(0, _frame.BodySlots));
            _paths[stream].Estimate(_slots[stream]);
        }

        frame.Clock.Advance(_frame.BodySlots);
        Measure();
        if (_scheme.Reception.EqualGain)
        {
            AddApertures();
        }

        for (int run = 0; run < _frame.Runs; run++)
        {
            Array.Clear(_sums);
            for (int stream = 0; stream < (_scheme.Reception.EqualGain ? 1 : _slots.Length); stream++)
            {
                if (_scheme.Reception.EqualGain)
                {
                    Accumulate(run, _addedSlots, _addedSeries, 1);
                }
                else if (_paths[stream].NoiseVariance > 0)
                {
                    Accumulate(
                        run,
                        _slots[stream],
                        _paths[stream].Series,
                        1 / MathF.Sqrt(_paths[stream].NoiseVariance)
                    );
                }
            }

            Store(run);
        }

        if (
            _status.Scope is { SeparatesLasers: true } scope
            && _scheme.Code.Lasers == 2
            && _layout.Channels > 1
            && !_scheme.Reception.EqualGain
        )
        {
            LaserPicture.Add(scope, _scheme.Code, _observation);
        }

        return _observation.Values;
    }

    private void Sample(SampleHistory stream, SymbolClock clock, double skewSamples)
    {
        int rowLength = _raw.Length / 2;
        int samplesPerSlot = _scheme.Head.SamplesPerSymbol;
        float origin = stream[clock.Position.Whole];
        for (int start = 0; start < rowLength; start += SegmentSlots)
        {
            int count = Math.Min(SegmentSlots, rowLength - start);
            SamplePosition first =
                clock.Ahead(start - SlotEqualizer.Reach + count / 2.0) + (skewSamples - count / 2.0 * samplesPerSlot);
            _sampler.ReadTwice(stream, first, origin, _raw.AsSpan(start, count), _raw.AsSpan(rowLength + start, count));
        }
    }

    private Span<PathTracker> PathsOf(int aperture) =>
        _paths.AsSpan(aperture * _layout.PlanesPerChannel, _layout.PlanesPerChannel);

    private void Measure()
    {
        int lasers = _scheme.Code.Lasers;
        double amplitude = 0;
        double noise = 0;
        for (int path = 0; path < _gainSums.Length; path++)
        {
            double power = 0;
            foreach (PathTracker part in PathsOf(path / lasers))
            {
                power = power + Math.Pow(part.MeanGain(path % lasers), 2);
                noise = noise + part.NoiseVariance;
            }

            double gain = double.IsFinite(power) ? Math.Sqrt(power) * 2 / _scheme.PeakIntensity : 0;
            _gainSums[path] = _gainSums[path] + gain;
            amplitude = amplitude + gain;
        }

        Measured = (amplitude / _gainSums.Length, noise / (_paths.Length * lasers * _scheme.Code.SlotsPerDimension));
    }

    // Each aperture is turned to a positive gain and scaled to the same noise. The sum has a noise of one.
    private void AddApertures()
    {
        Array.Clear(_addedSlots);
        Array.Clear(_addedSeries);
        for (int stream = 0; stream < _paths.Length; stream++)
        {
            float power = 0;
            foreach (PathTracker part in PathsOf(stream / _layout.PlanesPerChannel))
            {
                power += MathF.Pow(part.MeanGain(0) + part.MeanGain(1), 2) * part.NoiseVariance;
            }

            if (
                (_paths[stream].MeanGain(0) + _paths[stream].MeanGain(1)) / MathF.Sqrt(power * _layout.Channels)
                    is var weight
                && float.IsFinite(weight)
            )
            {
                TensorPrimitives.MultiplyAdd(_slots[stream], weight, _addedSlots, _addedSlots);
                TensorPrimitives.MultiplyAdd(_paths[stream].Series, weight, _addedSeries, _addedSeries);
            }
        }
    }

    private void Accumulate(int run, ReadOnlySpan<float> slots, ReadOnlySpan<float> series, float scale)
    {
        int groups = _frame.Runs + 1;
        int rowVectors = _frame.RunSlots / Vector<float>.Count;
        int start = _frame.RunStart(run);
        float perSlot = 1f / (_frame.PilotStart(run + 1) - _frame.PilotStart(run));
        Vector<float> share =
            (
                Vector<float>.Indices
                + new Vector<float>(start - _frame.PilotStart(run) - (SlotFrame.PilotSlots - 1) / 2f)
            ) * perSlot;
        Vector<float> level = new(series[run]);
        Vector<float> gain1 = new(series[groups + run] * scale);
        Vector<float> gain2 = new(series[2 * groups + run] * scale);
        Vector<float> levelRise = new Vector<float>(series[run + 1]) - level;
        Vector<float> rise1 = new Vector<float>(series[groups + run + 1] * scale) - gain1;
        Vector<float> rise2 = new Vector<float>(series[2 * groups + run + 1] * scale) - gain2;
        ReadOnlySpan<Vector<float>> received = Lanes.Reading(slots.Slice(start, Lanes.Pad(_frame.RunLength(run))));
        Span<Vector<float>> sums = Lanes.Of(_sums);
        for (int i = 0; i < received.Length; i++, share += new Vector<float>(Vector<float>.Count * perSlot))
        {
            Vector<float> value = (received[i] - level - levelRise * share) * scale;
            Vector<float> first = gain1 + rise1 * share;
            Vector<float> second = gain2 + rise2 * share;
            sums[Observation.Z1 * rowVectors + i] += first * value;
            sums[Observation.Z2 * rowVectors + i] += second * value;
            sums[Observation.G11 * rowVectors + i] += first * first;
            sums[Observation.G22 * rowVectors + i] += second * second;
            sums[Observation.G12 * rowVectors + i] += first * second;
        }
    }

    private void Store(int run)
    {
        ReadOnlySpan<int> indices = _indices.AsSpan(run * _frame.RunSlots, _frame.RunLength(run));
        Span<float> values = _observation.Values;
        ReadOnlySpan<float> Row(int row) => _sums.AsSpan(row * _frame.RunSlots, _frame.RunSlots);
        ReadOnlySpan<float> z1 = Row(Observation.Z1)[..indices.Length];
        ReadOnlySpan<float> z2 = Row(Observation.Z2)[..indices.Length];
        ReadOnlySpan<float> g11 = Row(Observation.G11)[..indices.Length];
        ReadOnlySpan<float> g22 = Row(Observation.G22)[..indices.Length];
        ReadOnlySpan<float> g12 = Row(Observation.G12)[..indices.Length];
        int lanes = Vector<float>.Count;
        for (int i = 0; i < indices.Length; i++)
        {
            Span<float> slot = values.Slice(indices[i], (RealRows - 1) * lanes + 1);
            slot[Observation.Z1 * lanes] = z1[i];
            slot[Observation.Z2 * lanes] = z2[i];
            slot[Observation.G11 * lanes] = g11[i];
            slot[Observation.G22 * lanes] = g22[i];
            slot[Observation.G12 * lanes] = g12[i];
        }
    }
}
