using System.Numerics;
using System.Numerics.Tensors;
using FsoLink.Dsp;
using FsoLink.Modem.Estimation;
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

    private readonly SlotScheme _scheme;
    private readonly SlotFrame _frame;
    private readonly SampleLayout _layout;
    private readonly SymbolSampler _sampler;
    private readonly SlotEqualizer[] _equalizers;
    private readonly PathTracker[] _paths;
    private readonly ObservationBuilder _observation;
    private readonly float[][] _slots;
    private readonly float[] _raw;

    private readonly float[] _addedSlots;
    private readonly Vector4[] _addedSeries;
    private readonly double[] _gainSums;
    private readonly SignalStatus _status;

    public SlotBodyReader(SlotScheme scheme, SampleLayout layout, SignalStatus status)
    {
        _scheme = scheme;
        _frame = scheme.Frame;
        _layout = layout;
        _sampler = new SymbolSampler(scheme.SyncHeader.SamplesPerSymbol);
        int rowLength = _frame.BodySlots + 2 * SlotEqualizer.Reach;
        _equalizers = [.. Enumerable.Range(0, layout.Planes).Select(_ => new SlotEqualizer(rowLength))];
        _paths = Array.ConvertAll(_equalizers, _ => new PathTracker(_frame, scheme.Code.Lasers));
        _slots = Array.ConvertAll(_equalizers, _ => new float[_frame.BodySlots + Lanes.Widest]);
        _raw = new float[2 * rowLength];

        _addedSlots = new float[_slots[0].Length];
        _addedSeries = new Vector4[_paths[0].Series.Length];
        _observation = new ObservationBuilder(scheme);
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
            _paths[stream].Estimate(_slots[stream], _raw.AsSpan(SlotEqualizer.Reach));
        }

        frame.Clock.Advance(_frame.BodySlots);
        Measure();
        if (_scheme.Reception.EqualGain)
        {
            AddApertures();
        }

        for (int run = 0; run < _frame.Runs; run++)
        {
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

            _observation.Store(run);
        }

        if (
            _status.Scope is { SeparatesLasers: true } scope
            && _scheme.Code.Lasers == 2
            && _layout.Channels > 1
            && !_scheme.Reception.EqualGain
        )
        {
            LaserPicture.Add(scope, _scheme.Code, _observation.Tiles);
        }

        return _observation.Tiles.Values;
    }

    private void Sample(SampleHistory stream, SymbolClock clock, double skewSamples)
    {
        int rowLength = _raw.Length / 2;
        int samplesPerSlot = _scheme.SyncHeader.SamplesPerSymbol;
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
                power += Math.Pow(part.MeanGain(path % lasers), 2);
                noise += part.ReportedVariance;
            }

            double gain = double.IsFinite(power) ? Math.Sqrt(power) * 2 / _scheme.PeakIntensity : 0;
            _gainSums[path] += gain;
            amplitude += gain;
        }

        // The SNR is that of the mean light, of which the floor is a part that no pilot shows.
        amplitude /= 1 - _scheme.ExtinctionFloor;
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
                for (int group = 0; group < _addedSeries.Length; group++)
                {
                    _addedSeries[group] += _paths[stream].Series[group] * weight;
                }
            }
        }
    }

    private void Accumulate(int run, ReadOnlySpan<float> slots, ReadOnlySpan<Vector4> series, float scale) =>
        _observation.Add(run, slots, series[run], series[run + 1], scale);
}
