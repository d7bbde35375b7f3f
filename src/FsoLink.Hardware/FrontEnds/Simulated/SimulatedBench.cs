using System.Numerics.Tensors;
using FsoLink.Dsp;
using FsoLink.Dsp.Filters;
using FsoLink.Optics.Fading;

namespace FsoLink.Hardware.FrontEnds.Simulated;

/// <summary>
/// DACs, lasers, air, photodiodes and ADCs. A seed gives the same samples however the drive is cut into blocks.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class SimulatedBench
{
    private readonly BenchModel _model;
    private readonly (SimulatedTransmitter Transmitter, DelayLine? Skew, float[] Light)[] _lasers;
    private readonly SimulatedResponse[] _responses;
    private readonly ulong _seed;
    private readonly int _direction;

    // For each aperture, the light's real part, and then its imaginary part if the lasers' subcarriers differ in phase.
    private readonly (ClockResampler Resampler, DelayLine? Skew, float[] Light)[][] _arrivals;
    private readonly float[] _fades;
    private long _driveSamples;
    private long _receivedSamples;
    private volatile Air _air;
    private SimulatedBench? _wayBack;

    public SimulatedBench(BenchModel model, int maxDriveSamples, ulong seed)
        : this(model, maxDriveSamples, seed, direction: 0) { }

    private SimulatedBench(BenchModel model, int maxDriveSamples, ulong seed, int direction)
    {
        _direction = direction;
        _model = model;
        _seed = seed;
        _air = CreateAir(model, paths: null);
        DelayLine? Skew(double samples, int index) =>
            samples == 0 ? null : new DelayLine(samples * index, maxDriveSamples);
        _lasers =
        [
            .. Enumerable
                .Range(0, model.Lasers)
                .Select(laser =>
                    (
                        new SimulatedTransmitter(model, maxDriveSamples),
                        Skew(model.LaserSkewSamples, laser),
                        new float[Lanes.Pad(maxDriveSamples)]
                    )
                ),
        ];
        _arrivals =
        [
            .. Enumerable
                .Range(0, model.Apertures)
                .Select(aperture =>
                    Enumerable
                        .Range(0, model.LaserPhaseRadians == 0 ? 1 : 2)
                        .Select(_ =>
                            (
                                new ClockResampler(
                                    model.Interpolator,
                                    model.ClockOffsetPpm,
                                    model.DelaySamples,
                                    maxDriveSamples
                                ),
                                Skew(model.ApertureSkewSamples, aperture),
                                new float[maxDriveSamples]
                            )
                        )
                        .ToArray()
                ),
        ];
        _responses = [.. _lasers.Select(_ => new SimulatedResponse(model.Response))];
        _fades = new float[maxDriveSamples];
        ReceiveCapacity = Lanes.Pad(ClockResampler.MaxOutputLength(maxDriveSamples));
    }

    public SampleLayout ReceiveLayout => _model.ReceiveLayout;

    /// <summary>The capacity that a block must have to take what one drive block gives.</summary>
    public int ReceiveCapacity { get; }

    /// <summary>The current that a simulated laser driver supplies, in place of the model's own bias.</summary>
    public Func<double>? BiasAmps { get; init; }

    /// <summary>
    /// Takes this model's fading, noise and receive gain from the next block on. Any thread may call it.
    /// </summary>
    public void Change(BenchModel model, bool keepFades)
    {
        _air = CreateAir(model, keepFades ? _air.Paths : null);
        _wayBack?.Change(model, keepFades);
    }

    /// <summary>
    /// The same bench in the other direction. Its noise is its own, and its fades are further paths through the same
    /// air.
    /// </summary>
    public SimulatedBench CreateWayBack() =>
        _wayBack = new SimulatedBench(_model, _fades.Length, _seed, direction: 1) { BiasAmps = BiasAmps };

    /// <summary>The drive is in DAC full scales.</summary>
    public void Process(SampleBlock drive, SampleBlock received)
    {
        Air air = _air;
        for (int laser = 0; laser < _lasers.Length; laser++)
        {
            _lasers[laser]
                .Transmitter.Emit(drive, laser, BiasAmps?.Invoke() ?? _model.Laser.BiasAmps, _lasers[laser].Light);
            _responses[laser].Apply(_lasers[laser].Light.AsSpan(0, drive.Length));
            _lasers[laser].Skew?.Process(_lasers[laser].Light.AsSpan(0, drive.Length));
            BlockBeam(_lasers[laser].Light.AsSpan(0, drive.Length));
        }

        for (int aperture = 0; aperture < air.Receivers.Length; aperture++)
        {
            Gather(air, aperture, drive.Length);
            for (int part = 0; part < _arrivals[aperture].Length; part++)
            {
                (ClockResampler resampler, DelayLine? skew, float[] light) = _arrivals[aperture][part];
                skew?.Process(light.AsSpan(0, drive.Length));
                received.Length = resampler.Process(
                    light.AsSpan(0, drive.Length),
                    received.Plane(aperture * received.Layout.PlanesPerChannel + part)
                );
            }

            air.Receivers[aperture].Convert(received, aperture, _receivedSamples);
        }

        _driveSamples += drive.Length;
        _receivedSamples += received.Length;
    }

    /// <summary>Lets a drive block go by unseen, and returns how many samples it would have given.</summary>
    public int Skip(SampleBlock drive)
    {
        int skipped = 0;
        foreach (var parts in _arrivals)
        {
            foreach ((ClockResampler resampler, _, float[] light) in parts)
            {
                skipped = resampler.Skip(light.AsSpan(0, drive.Length));
            }
        }

        _driveSamples += drive.Length;
        _receivedSamples += skipped;
        return skipped;
    }

    private Air CreateAir(BenchModel model, IFading[]? paths) =>
        new(
            model.Fading.IsSteady,
            paths
                ??
                [
                    .. Enumerable
                        .Range(0, model.PathGains.Length)
                        .Select(path =>
                            model.Fading.Create(
                                VectorRandom.DeriveSeed(_seed, 0),
                                _direction * model.PathGains.Length + path
                            )
                        ),
                ],
            [
                .. Enumerable
                    .Range(0, model.Apertures)
                    .Select(aperture => new SimulatedReceiver(
                        model,
                        VectorRandom.DeriveSeed(_seed, (ulong)(1 + _direction * model.Apertures + aperture)),
                        roomSeed: VectorRandom.DeriveSeed(_seed, ulong.MaxValue)
                    )),
            ]
        );

    private void Gather(Air air, int aperture, int count)
    {
        for (int laser = 0; laser < _lasers.Length; laser++)
        {
            int path = aperture * _lasers.Length + laser;
            double radians = laser * _model.LaserPhaseRadians;
            Span<float> light = _lasers[laser].Light.AsSpan(0, count);
            Span<float> faded = air.IsSteady ? light : _fades.AsSpan(0, count);
            if (!air.IsSteady)
            {
                air.Paths[path].Fill(faded);
                TensorPrimitives.Multiply(light, faded, faded);
            }

            for (int part = 0; part < _arrivals[aperture].Length; part++)
            {
                Span<float> sum = _arrivals[aperture][part].Light.AsSpan(0, count);
                float gain = (float)(_model.PathGains[path] * (part == 0 ? Math.Cos(radians) : Math.Sin(radians)));
                if (laser == 0)
                {
                    TensorPrimitives.Multiply(faded, gain, sum);
                }
                else
                {
                    TensorPrimitives.MultiplyAdd(faded, gain, sum, sum);
                }
            }
        }
    }

    private void BlockBeam(Span<float> light)
    {
        long period = _model.BlockagePeriodSamples;
        long clear = period - _model.BlockedSamples;
        for (int done = 0; period > 0 && done < light.Length; )
        {
            long phase = (_driveSamples + done) % period;
            int count = (int)Math.Min(light.Length - done, (phase < clear ? clear : period) - phase);
            if (phase >= clear)
            {
                light.Slice(done, count).Clear();
            }

            done += count;
        }
    }

    private sealed record Air(bool IsSteady, IFading[] Paths, SimulatedReceiver[] Receivers);
}
