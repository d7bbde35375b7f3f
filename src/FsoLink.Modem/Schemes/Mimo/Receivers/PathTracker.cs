using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using FsoLink.Modem.Estimation;

namespace FsoLink.Modem.Schemes.Mimo.Receivers;

/// <summary>One stream's level, its gain from each laser and its noise, at each group of pilots in a frame.</summary>
internal sealed class PathTracker(SlotFrame frame, int lasers)
{
    private const int PilotSlots = SlotFrame.PilotSlots;

    // A level and two gains are fitted to each group.
    private const int FittedValues = 3;

    // Floats resolve no smaller share of the pilots' power.
    private const float RoundingShare = 1e-6f;

    // The ringing of a full pulse has died away after this many slots.
    private const int GuardSlots = 16;

    // Interpolation and timing jitter leave up to this share of the pilots' power in their residual.
    private const double SelfNoiseShare = 2e-4;

    // An excess counts once it has been this share of the two measurements for some frames, since chance gives less.
    private const double LeastExcessShare = 0.1;
    private const double ExcessGain = 0.25;

    private readonly Vector4[] _series = new Vector4[frame.Runs + 1];
    private readonly FadeTracker _fades = new(frame.Runs + 1);
    private readonly NoiseMeter _meter = new(candidates: 2);
    private NoiseTracker _noise = new(gain: 0.25, lowestRatio: 0.5, highestRatio: 2);
    private Vector4 _mean;
    private double _excessShare;

    /// <summary>Per slot, with all that the detector cannot tell from noise. Zero if the stream is flat.</summary>
    public float NoiseVariance => (float)_noise.Variance;

    /// <summary>What brings the noise to a variance of one. Zero if the stream is flat.</summary>
    public float NoiseScale { get; private set; }

    /// <summary>Per slot in the last frame, without what a fade or the receiver itself adds to the pilots.</summary>
    public double ReportedVariance { get; private set; }

    /// <summary>For each group: the level at a drive of zero as X, and the lasers' gains as Y and Z.</summary>
    public ReadOnlySpan<Vector4> Series => _series;

    public float MeanGain(int laser) => _mean[1 + laser];

    /// <param name="slots">The body, equalised.</param>
    /// <param name="unequalized">The same before that, where the noise is white.</param>
    public void Estimate(ReadOnlySpan<float> slots, ReadOnlySpan<float> unequalized)
    {
        Vector256<float> first = Vector256.Create(SlotFrame.Pilots[0]);
        Vector256<float> second = Vector256.Create(SlotFrame.Pilots[1]);
        Vector256<float> squaredErrors = default;
        float squaredSteps = 0;
        (float lastNear, float lastFar) = StepsOf(unequalized[frame.PilotStart(0)..]);
        float squaredChanges = 0;
        float power = 0;
        Vector4 sum = default;
        for (int group = 0; group < _series.Length; group++)
        {
            int start = frame.PilotStart(group);
            Vector256<float> pilots = Vector256.Create(slots[start..]);
            float level = Vector256.Sum(pilots) / PilotSlots;
            float gain1 = Vector256.Sum(pilots * first) / PilotSlots;
            float gain2 = Vector256.Sum(pilots * second) / PilotSlots;
            Vector256<float> error = pilots - Vector256.Create(level) - first * gain1 - second * gain2;
            squaredErrors += error * error;
            power += gain1 * gain1 + gain2 * gain2;

            (float near, float far) = StepsOf(unequalized.Slice(start, PilotSlots));
            squaredSteps += near * near + far * far;
            squaredChanges += (near - lastNear) * (near - lastNear) + (far - lastFar) * (far - lastFar);
            lastNear = near;
            lastFar = far;
            var measured = new Vector4(level, gain1, lasers > 1 ? gain2 : 0, 0);
            _series[group] = measured;
            sum += measured;
        }

        _mean = sum / _series.Length;
        power /= _series.Length;
        float floor = RoundingShare * power;
        float residual = Vector256.Sum(squaredErrors) / ((PilotSlots - FittedValues) * _series.Length) + floor;
        if (!float.IsNormal(residual))
        {
            _noise.Variance = 0;
            NoiseScale = 0;
            ReportedVariance = 0;
            return;
        }

        _noise.Add(residual);
        NoiseScale = 1 / MathF.Sqrt(NoiseVariance);
        _fades.Smooth(_series, NoiseVariance / PilotSlots, components: 1 + lasers);
        double onPilots = _meter.Choose(residual, squaredSteps / (4 * _series.Length) + floor);

        // Interference is the same in every group, so the steps' changes hold noise alone. So do PPM's dark slots.
        double pure = frame.PilotBoost == 1 ? squaredChanges / (8 * frame.Runs) : DarkVariance(unequalized);

        // A converter whose steps are coarser than the noise reads them as flat.
        if (!(pure > RoundingShare * onPilots))
        {
            ReportedVariance = onPilots;
            return;
        }

        // What else the pilots show is shot noise and interference, of which the mean light causes its share.
        double excess = onPilots - pure - SelfNoiseShare * power;
        _excessShare += ExcessGain * (excess / (onPilots + pure) - _excessShare);
        ReportedVariance = pure + (_excessShare > LeastExcessShare ? Math.Max(0, excess) / frame.PilotBoost : 0);
    }

    // A fade hardly moves these two: slots 3 and 4 are alike, and 2 and 5 are both dark.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (float Near, float Far) StepsOf(ReadOnlySpan<float> pilots) =>
        (pilots[3] - pilots[4], pilots[2] - pilots[5]);

    private double DarkVariance(ReadOnlySpan<float> slots)
    {
        ReadOnlySpan<float> gap = slots[(SlotFrame.TrainingSlots + GuardSlots)..(frame.PilotStart(0) - GuardSlots)];
        return Math.Pow(TensorPrimitives.Distance(gap[1..], gap[..^1]), 2) / (2 * (gap.Length - 1));
    }
}
