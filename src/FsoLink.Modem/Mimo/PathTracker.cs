using System.Numerics.Tensors;
using System.Runtime.Intrinsics;

namespace FsoLink.Modem.Mimo;

/// <summary>
/// One stream's level, its gain from each laser and its noise, at each group of pilots in a frame. Eight two-sided exponential
/// smoothers run side by side, and Stein's estimate of their errors picks one, so it follows fast air and averages in still air.
/// </summary>
internal sealed class PathTracker
{
    private const float RiskMemory = 0.8f;

    private static readonly Vector256<float> Decays = Vector256.Create(0, 0.08f, 0.2f, 0.35f, 0.5f, 0.7f, 0.85f, 0.97f);

    private readonly SlotFrame _frame;
    private readonly int _lasers, _groups;
    private readonly float[] _series;
    private readonly Vector256<float>[] _fits, _shares;
    private Vector256<float> _risks;

    public PathTracker(SlotFrame frame, int lasers)
    {
        (_frame, _lasers, _groups) = (frame, lasers, frame.Runs + 1);
        (_series, _fits, _shares) = (new float[3 * _groups], new Vector256<float>[3 * _groups], new Vector256<float>[_groups]);
        Sum([.. Enumerable.Repeat(1f, _groups)], _shares);
        _shares = Array.ConvertAll(_shares, total => Vector256<float>.One / total);
    }

    /// <summary>Per slot. Zero if the stream is flat.</summary>
    public float NoiseVariance { get; private set; }

    /// <summary>Three rows with a value for each group: the level at a drive of zero, then each laser's gain.</summary>
    public Span<float> Series => _series;

    public float MeanGain(int laser) => TensorPrimitives.Average<float>(Series.Slice((1 + laser) * _groups, _groups));

    public void Estimate(ReadOnlySpan<float> slots)
    {
        Vector256<float> first = Vector256.Create(SlotFrame.Pilots[0]), second = Vector256.Create(SlotFrame.Pilots[1]), errors = default;
        float power = 0;
        for (int group = 0; group < _groups; group++)
        {
            Vector256<float> pilots = Vector256.Create(slots[_frame.PilotStart(group)..]);
            float level = Vector256.Sum(pilots) / SlotFrame.PilotSlots, gain1 = Vector256.Dot(pilots, first) / SlotFrame.PilotSlots, gain2 = Vector256.Dot(pilots, second) / SlotFrame.PilotSlots;
            Vector256<float> error = pilots - Vector256.Create(level) - first * gain1 - second * gain2;
            (errors, power) = (errors + error * error, power + gain1 * gain1 + gain2 * gain2);
            (_series[group], _series[_groups + group], _series[2 * _groups + group]) = (level, gain1, _lasers > 1 ? gain2 : 0);
        }

        // Frames share their estimates, unless one is so far off that the noise must have changed.
        float noise = (Vector256.Sum(errors) / (SlotFrame.PilotSlots - 3) + 1e-6f * power) / _groups;
        NoiseVariance = !float.IsNormal(noise) ? 0 : noise > 2 * NoiseVariance || 2 * noise < NoiseVariance ? noise : float.Lerp(NoiseVariance, noise, 0.25f);
        if (NoiseVariance > 0)
        {
            Smooth(NoiseVariance / SlotFrame.PilotSlots);
        }
    }

    private static void Sum(ReadOnlySpan<float> values, Span<Vector256<float>> sums)
    {
        Vector256<float> earlier = default, later = default;
        for (int i = 0; i < values.Length; i++)
        {
            sums[i] = earlier = earlier * Decays + Vector256.Create(values[i]);
        }

        for (int i = values.Length - 1; i >= 0; i--)
        {
            sums[i] += later;
            later = (later + Vector256.Create(values[i])) * Decays;
        }
    }

    private void Smooth(float variance)
    {
        Vector256<float> risks = default;
        for (int start = 0; start <= _lasers * _groups; start += _groups)
        {
            Sum(_series.AsSpan(start, _groups), _fits.AsSpan(start));
            for (int group = 0; group < _groups; group++)
            {
                Vector256<float> error = (_fits[start + group] *= _shares[group]) - Vector256.Create(_series[start + group]);
                risks += error * error * (1 / variance) + _shares[group] * 2;
            }
        }

        // One wild frame may cost a smoother no more than a few ordinary ones would.
        _risks = _risks * RiskMemory + Vector256.MinNumber(risks, Vector256.Create(risks[0] * 4));
        int best = 0;
        for (int candidate = 1; candidate < Vector256<float>.Count; candidate++)
        {
            best = _risks[candidate] < _risks[best] ? candidate : best;
        }

        for (int i = 0; i < (1 + _lasers) * _groups; i++)
        {
            _series[i] = _fits[i][best];
        }
    }
}
