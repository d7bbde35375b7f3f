using System.Numerics;
using System.Runtime.CompilerServices;

namespace FsoLink.Dsp.Equalization;

/// <summary>Decides for the nearest of evenly spaced levels from -1 to +1.</summary>
/// <param name="levels">How many there are.</param>
/// <param name="gain">What the values have been multiplied by.</param>
internal readonly struct Slicer(int levels, float gain)
{
    private readonly float _middle = (levels - 1) / 2f;
    private readonly float _scale = (levels - 1) / 2f / gain;
    private readonly float _highest = levels - 1;
    private readonly float _spacing = 2f / (levels - 1);

    /// <summary>Decides a whole number of vectors.</summary>
    public void Decide(ReadOnlySpan<float> values, Span<float> decisions)
    {
        ReadOnlySpan<Vector<float>> from = Lanes.Reading(values);
        Span<Vector<float>> to = Lanes.Of(decisions);
        for (int i = 0; i < from.Length; i++)
        {
            Vector<float> index = Vector.Round(from[i] * _scale + new Vector<float>(_middle));
            index = Vector.ClampNative(index, Vector<float>.Zero, new Vector<float>(_highest));
            to[i] = index * _spacing - Vector<float>.One;
        }
    }

    /// <summary>Adds to each value the feedback of the decisions before it, then decides it.</summary>
    /// <param name="values">The forward part, which becomes the whole output.</param>
    /// <param name="taps">The oldest decision's comes first.</param>
    /// <param name="decisions">One past decision for each tap, then room for the new ones.</param>
    public void DecideWithFeedback(Span<float> values, ReadOnlySpan<float> taps, Span<float> decisions)
    {
        ReadOnlySpan<float> olderTaps = taps[..^1];
        float newestTap = taps[^1];
        float newest = decisions[olderTaps.Length];
        for (int i = 0; i < values.Length; i++)
        {
            ReadOnlySpan<float> older = decisions.Slice(i, olderTaps.Length);
            float sum = values[i];
            for (int tap = 0; tap < olderTaps.Length; tap++)
            {
                sum = float.MultiplyAddEstimate(older[tap], olderTaps[tap], sum);
            }

            // The newest decision comes last and from a register: it alone holds up the next symbol.
            sum = float.MultiplyAddEstimate(newest, newestTap, sum);
            newest = Decide(sum);
            values[i] = sum;
            decisions[i + taps.Length] = newest;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float Decide(float value)
    {
        float index = MathF.Round(float.MultiplyAddEstimate(value, _scale, _middle));
        return float.MultiplyAddEstimate(float.MinNative(float.MaxNative(index, 0), _highest), _spacing, -1);
    }
}
