using FsoLink.Dsp;
using FsoLink.Dsp.Filters;
using FsoLink.Optics;

namespace FsoLink.Hardware.FrontEnds.Simulated;

/// <summary>One aperture's photodiode and ADC, with a down-converter between them on a subcarrier.</summary>
internal sealed class SimulatedReceiver
{
    private readonly BenchModel _model;
    private readonly SimulatedRoom? _room;
    private readonly Photodiode[] _noise;
    private readonly PhotonCounter? _counter;
    private readonly OnePoleFilter?[] _coupling;
    private readonly Mixer _mixer = new(ClockResampler.RunLength);
    private readonly double _startTurns;
    private readonly float _gain;

    public SimulatedReceiver(BenchModel model, ulong seed, ulong roomSeed)
    {
        _model = model;
        _room = model.Room.Peak > 0 ? new SimulatedRoom(model.Room, model.ReceiveLayout.IsComplex, roomSeed) : null;
        int planes = model.ReceiveLayout.PlanesPerChannel;

        // Shot noise follows the mean light, which a subcarrier's samples do not hold, so there it is taken as steady.
        _noise =
        [
            .. Enumerable
                .Range(0, planes)
                .Select(plane => new Photodiode(
                    model.NoiseVariance,
                    planes == 1 ? model.ShotNoiseFraction : 0,
                    VectorRandom.DeriveSeed(seed, (ulong)plane)
                )),
        ];
        _coupling = [.. _noise.Select(_ => model.CouplingCorner > 0 ? new OnePoleFilter(model.CouplingCorner) : null)];
        _counter = model.Counter is { } counter ? new PhotonCounter(counter, seed) : null;
        _coupling[0]?.Settle(planes == 1 && _counter is null ? model.Lasers : 0);
        _mixer.Tune(2 * Math.PI * (model.Subcarrier?.Offset ?? 0));
        _startTurns = VectorRandom.DeriveSeed(seed, 2) / (double)ulong.MaxValue;
        _gain = (float)model.EffectiveReceiveGain;
    }

    /// <summary>Replaces the light in a channel with what the ADC gives.</summary>
    public void Convert(SampleBlock block, int channel, long firstSample)
    {
        int firstPlane = channel * _noise.Length;
        if (_model.Subcarrier is { } subcarrier)
        {
            Span<float> real = block.Plane(firstPlane);
            Span<float> imaginary = block.Plane(firstPlane + 1);
            imaginary[(_model.LaserPhaseRadians == 0 ? 0 : block.Length)..].Clear();
            for (int start = 0; start < block.Length; start += ClockResampler.RunLength)
            {
                _mixer.Turn(
                    real[start..],
                    imaginary[start..],
                    2 * Math.PI * ((_startTurns + (firstSample + start) * subcarrier.Offset) % 1)
                );
            }
        }

        for (int part = 0; _counter is null && part < _noise.Length; part++)
        {
            _noise[part].Detect(block.Plane(firstPlane + part), block.Length);
        }

        // The SNR is that with the room's own shot noise, so its light adds none.
        _room?.AddTo(block, channel, firstSample);
        _counter?.Detect(block.Plane(firstPlane)[..block.Length]);
        for (int part = 0; part < _noise.Length; part++)
        {
            Span<float> plane = block.Plane(firstPlane + part);
            _coupling[part]?.HighPass(plane[..block.Length]);

            // The spike lies off both axes, at an angle whose cosine is 0.6.
            double spike = (_model.Subcarrier?.DcSpike ?? 0) * _gain * (part == 0 ? 0.6 : 0.8);
            Quantizer.Apply(_gain, (float)(_model.DcOffset + spike), _model.AdcBits, plane[..block.Length]);
        }
    }
}
