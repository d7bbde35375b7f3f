using FsoLink.Dsp;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem.Schemes.Mimo.Receivers;

/// <summary>Turns the streams of a frame into one <see cref="Observation"/>, and measures its paths.</summary>
internal sealed class SlotBodyReader : IBodyReader
{
    // A frame whose header was mistaken fits no response, and must not swamp the SNR of a whole run.
    private const double FastestNoiseRise = 2;

    private readonly SlotScheme _scheme;
    private readonly SampleLayout _layout;
    private readonly SignalStatus _status;
    private readonly ReceiverChooser _receivers;
    private readonly ObservationBuilder _observation;
    private readonly double[] _gainSums;

    public SlotBodyReader(SlotScheme scheme, SampleLayout layout, SignalStatus status)
    {
        _scheme = scheme;
        _layout = layout;
        _status = status;
        _receivers = new ReceiverChooser(scheme, layout);
        _observation = new ObservationBuilder(scheme, mostViews: Math.Max(layout.Planes, scheme.Code.Lasers));
        _gainSums = new double[layout.Channels * scheme.Code.Lasers];
        status.PathGainSums = _gainSums;
    }

    public (double Amplitude, double NoiseVariance)? Measured { get; private set; }

    private bool CanDrawLasers => _scheme.Code.Lasers == 2 && _layout.Channels > 1 && !_scheme.Reception.EqualGain;

    public Span<float> Read(in FoundFrame frame)
    {
        _receivers.Equalize(frame);
        frame.Clock.Advance(_scheme.Frame.BodySlots);
        _status.Equalizer = _receivers.Chosen.Kind;
        Measure();
        for (int run = 0; run < _scheme.Frame.Runs; run++)
        {
            _receivers.Chosen.Observe(run, _observation);
            _observation.Store(run);
        }

        if (_status.Scope is { SeparatesLasers: true } scope && CanDrawLasers)
        {
            LaserPicture.Add(scope, _scheme.Code, _observation.Tiles);
        }

        return _observation.Tiles.Values;
    }

    public void AddSymbols(List<float> symbols) => LaserPicture.AddDrives(symbols, _scheme.Code, _observation.Tiles);

    // The other receivers' filters have gains of their own, so there the paths' responses are asked.
    private double Gain(int stream, int laser) =>
        _receivers.Flat is { } flat ? flat.Paths[stream].MeanGain(laser) : _receivers.Responses.Gain(stream, laser);

    private double NoiseVariance(int stream) =>
        _receivers.Flat is { } flat ? flat.Paths[stream].ReportedVariance : _receivers.Responses.NoiseVariance(stream);

    private void Measure()
    {
        double amplitudeSum = 0;
        for (int path = 0; path < _gainSums.Length; path++)
        {
            (int aperture, int laser) = Math.DivRem(path, _scheme.Code.Lasers);
            double power = 0;
            for (int part = 0; part < _layout.PlanesPerChannel; part++)
            {
                power += Math.Pow(Gain(aperture * _layout.PlanesPerChannel + part, laser), 2);
            }

            double amplitude = double.IsFinite(power) ? Math.Sqrt(power) * 2 / _scheme.PeakIntensity : 0;
            _gainSums[path] += amplitude;
            amplitudeSum += amplitude;
        }

        double noiseSum = 0;
        for (int stream = 0; stream < _layout.Planes; stream++)
        {
            noiseSum += NoiseVariance(stream);
        }

        // The SNR is that of the mean light, of which the floor is a part that no pilot shows.
        double meanAmplitude = amplitudeSum / _gainSums.Length / (1 - _scheme.ExtinctionFloor);
        double noise = noiseSum / (_layout.Planes * _scheme.Code.SlotsPerDimension);
        if (_receivers.Flat is null && Measured is { NoiseVariance: > 0 and var last })
        {
            noise = Math.Min(noise, FastestNoiseRise * last);
        }

        Measured = (meanAmplitude, noise);
    }
}
