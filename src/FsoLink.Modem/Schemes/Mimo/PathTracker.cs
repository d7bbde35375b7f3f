using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace FsoLink.Modem.Schemes.Mimo;

/// <summary>
/// One stream's level, its gain from each laser and its noise, at each group of pilots in a frame. Eight two-sided
/// exponential smoothers run side by side, and Stein's estimate of their errors picks one, so it follows fast air and
/// averages in still air.
/// </summary>
internal sealed class PathTracker
{
    private const float RiskMemory = 0.8f;

    private readonly SlotFrame _frame;
    private readonly int _lasers;
    private readonly int _groups;
    private readonly float[] _series;
    private readonly Vector256<float>[] _fits;
    private readonly Vector256<float>[] _shares;
    private Vector256<float> _risks;

    public PathTracker(SlotFrame frame, int lasers)
    {
        _frame = frame;
        _lasers = lasers;
        _groups = frame.Runs + 1;
        _series = new float[3 * _groups];
        _fits = new Vector256<float>[3 * _groups];
        Sum([.. Enumerable.Repeat(1f, 3 * _groups)], _fits);
        _shares = Array.ConvertAll(_fits[.._groups], total => Vector256<float>.One / total);
    }

    /// <summary>Per slot. Zero if the stream is flat.</summary>
    public float NoiseVariance { get; private set; }

    /// <summary>Three rows with a value for each group: the level at a drive of zero, then each laser's gain.</summary>
    public Span<float> Series => _series;

    public float MeanGain(int laser) => TensorPrimitives.Average<float>(Series.Slice((1 + laser) * _groups, _groups));

    public void Estimate(ReadOnlySpan<float> slots)
    {
        Vector256<float> first = Vector256.Create(SlotFrame.Pilots[0]);
        Vector256<float> second = Vector256.Create(SlotFrame.Pilots[1]);
        Vector256<float> errors = default;
        float power = 0;
        for (int group = 0; group < _groups; group++)
        {
            Vector256<float> pilots = Vector256.Create(slots[_frame.PilotStart(group)..]);
            float level = Vector256.Sum(pilots) / SlotFrame.PilotSlots;
            float gain1 = Vector256.Dot(pilots, first) / SlotFrame.PilotSlots;
            float gain2 = Vector256.Dot(pilots, second) / SlotFrame.PilotSlots;
            Vector256<float> error = pilots - Vector256.Create(level) - first * gain1 - second * gain2;
            errors = errors + error * error;
            power = power + gain1 * gain1 + gain2 * gain2;
            _series[group] = level;
            _series[_groups + group] = gain1;
            _series[2 * _groups + group] = _lasers > 1 ? gain2 : 0;
        }

        // Frames share their estimates, unless one is so far off that the noise must have changed.
        float noise = (Vector256.Sum(errors) / (SlotFrame.PilotSlots - 3) + 1e-6f * power) / _groups;
        NoiseVariance =
            !float.IsNormal(noise) ? 0
            : noise > 2 * NoiseVariance || 2 * noise < NoiseVariance ? noise
            : float.Lerp(NoiseVariance, noise, 0.25f);
        if (NoiseVariance > 0)
        {
            Smooth(NoiseVariance / SlotFrame.PilotSlots);
        }
    }

    // Each step waits for the one before, so the three rows go side by side.
    private static void Sum(ReadOnlySpan<float> rows, Span<Vector256<float>> sums)
    {
        Vector256<float> decays = Vector256.Create(0, 0.08f, 0.2f, 0.35f, 0.5f, 0.7f, 0.85f, 0.97f);
        Vector256<float> level = default;
        Vector256<float> first = default;
        Vector256<float> second = default;
        int groups = rows.Length / 3;
        for (int i = 0, j = groups, k = 2 * groups; i < groups; i++, j++, k++)
        {
            sums[i] = level = Vector256.MultiplyAddEstimate(level, decays, Vector256.Create(rows[i]));
            sums[j] = first = Vector256.MultiplyAddEstimate(first, decays, Vector256.Create(rows[j]));
            sums[k] = second = Vector256.MultiplyAddEstimate(second, decays, Vector256.Create(rows[k]));
        }

        level = default;
        first = default;
        second = default;
        for (int i = groups - 1, j = i + groups, k = j + groups; i >= 0; i--, j--, k--)
        {
            sums[i] = Vector256.MultiplyAddEstimate(level, decays, sums[i]);
            level = Vector256.MultiplyAddEstimate(level, decays, Vector256.Create(rows[i]));
            sums[j] = Vector256.MultiplyAddEstimate(first, decays, sums[j]);
            first = Vector256.MultiplyAddEstimate(first, decays, Vector256.Create(rows[j]));
            sums[k] = Vector256.MultiplyAddEstimate(second, decays, sums[k]);
            second = Vector256.MultiplyAddEstimate(second, decays, Vector256.Create(rows[k]));
        }
    }

    private void Smooth(float variance)
    {
        Span<float> series = _series;
        Span<Vector256<float>> fits = _fits;
        Span<Vector256<float>> shares = _shares;
        Sum(series, fits);
        Vector256<float> squares = default;
        Vector256<float> freedom = default;
        for (int i = 0, j = shares.Length, k = 2 * j; i < shares.Length; i++, j++, k++)
        {
            Vector256<float> share = shares[i];
            Vector256<float> level = fits[i] * share - Vector256.Create(series[i]);
            Vector256<float> first = fits[j] * share - Vector256.Create(series[j]);
            Vector256<float> second = fits[k] * share - Vector256.Create(series[k]);
            squares = squares + (level * level + first * first + second * second);
            freedom = freedom + share;
        }

        Vector256<float> risks = squares / variance + freedom * (2 * (1 + _lasers));

        // One wild frame may cost a smoother no more than a few ordinary ones would.
        _risks = _risks * RiskMemory + Vector256.MinNumber(risks, Vector256.Create(risks[0] * 4));
        int best = 0;
        for (int candidate = 1; candidate < Vector256<float>.Count; candidate++)
        {
            best = _risks[candidate] < _risks[best] ? candidate : best;
        }

        ReadOnlySpan<float> fitted = MemoryMarshal.Cast<Vector256<float>, float>(fits)[best..];
        ReadOnlySpan<float> weights = MemoryMarshal.Cast<Vector256<float>, float>(shares)[best..];
        for (int start = 0; start < series.Length; start += shares.Length)
        {
            for (int group = 0; group < shares.Length; group++)
            {
                series[start + group] =
                    fitted[(start + group) * Vector256<float>.Count] * weights[group * Vector256<float>.Count];
            }
        }
    }
}
