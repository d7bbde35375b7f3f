using System.Numerics.Tensors;
using FsoLink.Dsp;
using FsoLink.Optics.Fading;

namespace FsoLink.Hardware.Simulation;

/// <summary>DAC, laser, air, photodiode and ADC. A seed gives the same samples however the drive is cut into blocks.</summary>
internal sealed class SimulatedBench
{
    private readonly BenchModel _model;
    private readonly SimulatedTransmitter _transmitter;
    private readonly IFading _fading;
    private readonly ClockResampler _resampler;
    private readonly SimulatedReceiver _receiver;
    private readonly float[] _light, _fades;
    private long _driveSamples, _receivedSamples;

    public SimulatedBench(BenchModel model, int maxDriveSamples, ulong seed)
    {
        _model = model;
        _transmitter = new SimulatedTransmitter(model, maxDriveSamples);
        _fading = model.Fading.Create(VectorRandom.DeriveSeed(seed, 0));
        _resampler = new ClockResampler(model.Interpolator, model.ClockOffsetPpm, model.DelaySamples, maxDriveSamples);
        _receiver = new SimulatedReceiver(model, VectorRandom.DeriveSeed(seed, 1));
        _light = new float[Lanes.Pad(maxDriveSamples)];
        _fades = new float[maxDriveSamples];
        ReceiveCapacity = Lanes.Pad(ClockResampler.MaxOutputLength(maxDriveSamples));
    }

    public SampleLayout ReceiveLayout => _model.ReceiveLayout;

    /// <summary>The capacity that a block must have to take what one drive block gives.</summary>
    public int ReceiveCapacity { get; }

    /// <summary>The current that a simulated laser driver supplies, in place of the model's own bias.</summary>
    public Func<double>? BiasAmps { get; init; }

    /// <summary>The drive is in DAC full scales.</summary>
    public void Process(SampleBlock drive, SampleBlock received)
    {
        Span<float> light = _light.AsSpan(0, drive.Length);
        _transmitter.Emit(drive, 0, BiasAmps?.Invoke() ?? _model.Laser.BiasAmps, _light);
        if (!_model.Fading.IsSteady)
        {
            _fading.Fill(_fades.AsSpan(0, light.Length));
            TensorPrimitives.Multiply(light, _fades.AsSpan(0, light.Length), light);
        }

        BlockBeam(light);
        received.Length = _resampler.Process(light, received.Plane(0));
        _receiver.Convert(received, 0, _receivedSamples);
        _driveSamples += light.Length;
        _receivedSamples += received.Length;
    }

    /// <summary>Lets a drive block go by unseen, and returns how many samples it would have given.</summary>
    public int Skip(SampleBlock drive)
    {
        int skipped = _resampler.Skip(_light.AsSpan(0, drive.Length));
        _driveSamples += drive.Length;
        _receivedSamples += skipped;
        return skipped;
    }

    private void BlockBeam(Span<float> light)
    {
        long period = _model.BlockagePeriodSamples, clear = period - _model.BlockedSamples;
        for (int done = 0; period > 0 && done < light.Length;)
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
}
