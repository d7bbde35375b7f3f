using System.Numerics.Tensors;
using FsoLink.Dsp;
using FsoLink.Optics;
using FsoLink.Optics.Fading;

namespace FsoLink.Hardware.Simulation;

/// <summary>DAC, laser, air, photodiode and ADC. A seed gives the same samples however the drive is cut into blocks.</summary>
internal sealed class SimulatedBench
{
    private readonly BenchModel _model;
    private readonly LaserDiode _laser;
    private readonly IFading _fading;
    private readonly ClockResampler _resampler;
    private readonly Photodiode _photodiode;
    private readonly OnePoleFilter? _coupling;
    private readonly float _receiveGain;
    private readonly float[] _light, _fades;
    private long _driveSamples;

    public SimulatedBench(BenchModel model, int maxDriveSamples, ulong seed)
    {
        _model = model;

        // The SNR is defined at the mean received power, whatever the laser's curve. A dark laser stays dark.
        double meanOutput = model.Laser.MeanOutput(Math.Min(model.DriveLevel, 1));
        _laser = new LaserDiode(model.Laser, meanOutput > 0 ? meanOutput : 1);
        _fading = model.Fading.Create(VectorRandom.DeriveSeed(seed, 0));
        _resampler = new ClockResampler(model.ClockOffsetPpm, model.DelaySamples, maxDriveSamples);
        _photodiode = new Photodiode(model.NoiseVariance, model.ShotNoiseFraction, VectorRandom.DeriveSeed(seed, 1));
        _coupling = model.CouplingCorner > 0 ? new OnePoleFilter(model.CouplingCorner) : null;
        _coupling?.Settle(1);
        _receiveGain = (float)model.EffectiveReceiveGain;
        _light = new float[Lanes.Pad(maxDriveSamples)];
        _fades = new float[maxDriveSamples];
        ReceiveCapacity = Lanes.Pad(ClockResampler.MaxOutputLength(maxDriveSamples));
    }

    public static SampleLayout ReceiveLayout => SampleLayout.SingleReal;

    /// <summary>The capacity that a block must have to take what one drive block gives.</summary>
    public int ReceiveCapacity { get; }

    public void Process(SampleBlock drive, SampleBlock received)
    {
        Span<float> light = _light.AsSpan(0, drive.Length);
        drive.Real(0).CopyTo(light);
        Quantizer.Apply((float)_model.DriveLevel, 0, _model.DacBits, light);
        _laser.Emit(_light, light.Length);
        if (!_model.Fading.IsSteady)
        {
            _fading.Fill(_fades.AsSpan(0, light.Length));
            TensorPrimitives.Multiply(light, _fades.AsSpan(0, light.Length), light);
        }

        BlockBeam(light);
        received.Length = _resampler.Process(light, received.Plane(0));
        _photodiode.Detect(received.Plane(0), received.Length);
        _coupling?.HighPass(received.Real(0));
        Quantizer.Apply(_receiveGain, (float)_model.DcOffset, _model.AdcBits, received.Real(0));
        _driveSamples += light.Length;
    }

    /// <summary>Lets a drive block go by unseen, and returns how many samples it would have given.</summary>
    public int Skip(SampleBlock drive)
    {
        _driveSamples += drive.Length;
        return _resampler.Skip(_light.AsSpan(0, drive.Length));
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
