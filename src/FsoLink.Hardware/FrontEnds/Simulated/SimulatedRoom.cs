using System.Numerics;
using System.Numerics.Tensors;
using FsoLink.Dsp;

namespace FsoLink.Hardware.FrontEnds.Simulated;

/// <summary>Adds a room's interference. It is made in fixed runs, so it is the same however it is asked for.</summary>
internal sealed class SimulatedRoom
{
    private const int RunSamples = 128;

    // A smooth step spends this share of its time between 10% and 90%.
    private const double RiseShare = 0.608;

    private readonly RoomModel _model;
    private readonly SampleBlock _run;
    private readonly ulong _seed;
    private long _runIndex = -1;
    private ulong _draws;
    private double _nextImpulseSample;
    private Complex _ringing;

    public SimulatedRoom(RoomModel model, bool isComplex, ulong seed)
    {
        _model = model;
        _run = new SampleBlock(new SampleLayout(1, isComplex), RunSamples);
        _seed = seed;

        // The first draws are the phases.
        _draws = (ulong)model.Lines.Length + 2;
        _nextImpulseSample = NextGapSamples();
    }

    /// <summary>Adds to one channel of a block that starts at this sample.</summary>
    public void AddTo(SampleBlock block, int channel, long firstSample)
    {
        for (int done = 0; done < block.Length; )
        {
            (long run, long skipped) = Math.DivRem(firstSample + done, RunSamples);
            if (run != _runIndex)
            {
                MakeRun(run);
            }

            int count = Math.Min(RunSamples - (int)skipped, block.Length - done);
            for (int part = 0; part < _run.Layout.Planes; part++)
            {
                Span<float> samples = block.Plane(channel * _run.Layout.Planes + part).Slice(done, count);
                TensorPrimitives.Add(samples, _run.Plane(part).Slice((int)skipped, count), samples);
            }

            done += count;
        }
    }

    private double Uniform(ulong draw) => ((VectorRandom.DeriveSeed(_seed, draw) >> 12) + 0.5) / (1L << 52);

    private double NextGapSamples() => -Math.Log(Uniform(_draws++)) / (_model.Impulses?.PerSample ?? 0);

    // The time by an oscillator whose rate wanders.
    private double Wandered(double sample)
    {
        (double depth, double rate) = _model.Wander;
        return depth * rate == 0 ? sample : sample + depth * double.SinPi(2 * rate * sample) / (2 * Math.PI * rate);
    }

    private void MakeRun(long run)
    {
        _ringing = run == _runIndex + 1 ? _ringing : 0;
        _runIndex = run;
        for (int part = 0; part < _run.Layout.Planes; part++)
        {
            _run.Plane(part).Clear();
        }

        double first = run * RunSamples;
        var steady = new Ramp(first, first + RunSamples);
        var wandering = new Ramp(Wandered(first), Wandered(first + RunSamples));
        for (int line = 0; line < _model.Lines.Length; line++)
        {
            AddLine(_model.Lines[line], Uniform((ulong)line + 2), wandering, _model.Modulation, first);
        }

        if (_model.Flicker.Peak > 0)
        {
            AddLine(_model.Flicker, Uniform(0), steady, modulation: default, first);
        }

        if (_model.Lamp is { } lamp)
        {
            AddLamp(lamp, wandering);
        }

        if (_model.Impulses is { } impulses)
        {
            AddImpulses(impulses, first);
        }
    }

    private void AddLine(LineModel line, double startTurns, Ramp time, Swing modulation, double firstSample)
    {
        Vector<float> turns = new((float)((startTurns + line.CyclesPerSample * time.Start) % 1));
        Vector<float> swingTurns = new((float)(modulation.CyclesPerSample * firstSample % 1));
        for (int i = 0; i < RunSamples / Vector<float>.Count; i++)
        {
            Vector<float> samples = Vector.CreateSequence((float)i * Vector<float>.Count, 1);
            (Vector<float> cosine, Vector<float> sine) = Phasor.OfTurns(
                turns + samples * (float)(line.CyclesPerSample * time.Step)
            );
            Vector<float> swing = Phasor.OfTurns(swingTurns + samples * (float)modulation.CyclesPerSample).Cosine;
            Vector<float> peak = (Vector<float>.One + swing * (float)modulation.Depth) * (float)line.Peak;
            Lanes.Of(_run.Plane(0))[i] += peak * cosine;
            if (_run.Layout.IsComplex)
            {
                Lanes.Of(_run.Plane(1))[i] += peak * sine;
            }
        }
    }

    private void AddLamp(LampModel lamp, Ramp time)
    {
        double edgesPerCycle = RiseShare / (lamp.RiseSamples * lamp.CyclesPerSample);
        double Risen(double cycles)
        {
            double share = Math.Clamp(cycles * edgesPerCycle, 0, 1);
            return share * share * (3 - 2 * share);
        }

        Span<float> light = _run.Plane(0);
        double startTurns = Uniform(1) + lamp.CyclesPerSample * time.Start;
        for (int i = 0; i < RunSamples; i++)
        {
            double turns = startTurns + lamp.CyclesPerSample * time.Step * i;
            turns -= Math.Floor(turns);

            // The last pulse may still be falling.
            double share = Risen(turns) - Risen(turns - lamp.Duty) + Risen(turns + 1) - Risen(turns + 1 - lamp.Duty);
            light[i] += (float)(lamp.Height * share);
        }
    }

    private void AddImpulses(ImpulseModel impulses, double firstSample)
    {
        if (_nextImpulseSample < firstSample - 1)
        {
            _nextImpulseSample = firstSample + NextGapSamples();
        }

        if (_nextImpulseSample >= firstSample + RunSamples && _ringing.Magnitude < 1e-6 * impulses.Peak)
        {
            return;
        }

        Complex pole = Complex.Exp(new Complex(-1 / impulses.DecaySamples, 2 * Math.PI * impulses.RingCyclesPerSample));
        for (int i = 0; i < RunSamples; i++, _ringing *= pole)
        {
            while (_nextImpulseSample <= firstSample + i)
            {
                _ringing += Uniform(_draws++) < 0.5 ? impulses.Peak : -impulses.Peak;
                _nextImpulseSample += NextGapSamples();
            }

            _run.Plane(0)[i] += (float)_ringing.Real;
            if (_run.Layout.IsComplex)
            {
                _run.Plane(1)[i] += (float)_ringing.Imaginary;
            }
        }
    }

    // An oscillator's time over a run.
    private readonly record struct Ramp(double Start, double End)
    {
        public double Step => (End - Start) / RunSamples;
    }
}
