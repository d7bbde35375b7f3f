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

    /// <summary>
    /// Gives each symbol's expected level less its value. Where decisions are often wrong, adapting to them alone would
    /// pull the taps away from the least error.
    /// </summary>
    /// <param name="values">A whole number of vectors.</param>
    /// <param name="decisions">Their nearest levels.</param>
    /// <param name="errorPower">The mean squared error of the values.</param>
    /// <param name="errors">The result.</param>
    public void SoftErrors(
        ReadOnlySpan<float> values,
        ReadOnlySpan<float> decisions,
        float errorPower,
        Span<float> errors
    )
    {
        ReadOnlySpan<Vector<float>> outputs = Lanes.Reading(values);
        ReadOnlySpan<Vector<float>> decided = Lanes.Reading(decisions);
        Span<Vector<float>> results = Lanes.Of(errors);
        float oddsSlope = _spacing * gain / Math.Max(errorPower, 1e-9f);
        var halfSpacing = new Vector<float>(_spacing / 2);
        for (int i = 0; i < results.Length; i++)
        {
            Vector<float> offset = outputs[i] * (1 / gain) - decided[i];
            Vector<float> step = Vector.CopySign(new Vector<float>(_spacing), offset);

            // The chance of the next level is 1 / (1 + e^t) for log odds t, which (1 - t/6)^3 / 2 fits to 0.03.
            Vector<float> logOdds = (halfSpacing - Vector.Abs(offset)) * oddsSlope;
            Vector<float> root = Vector.ClampNative(
                Vector<float>.One - logOdds * (1f / 6),
                Vector<float>.Zero,
                Vector<float>.One
            );
            Vector<int> hasNext = Vector.LessThan(Vector.Abs(decided[i] + step), Vector<float>.One + halfSpacing);
            Vector<float> pull = Vector.ConditionalSelect(
                hasNext,
                root * root * root * step * 0.5f,
                Vector<float>.Zero
            );
            results[i] = decided[i] + pull - outputs[i];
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
