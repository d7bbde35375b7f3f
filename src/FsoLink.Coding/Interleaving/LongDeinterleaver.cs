namespace FsoLink.Coding.Interleaving;

/// <summary>
/// The receiving half of an <see cref="InterleaverPlan"/>. What it has not been given comes out as erasures.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class LongDeinterleaver(InterleaverPlan plan)
{
    private readonly BranchDelays<float> _delays = new(plan, inverse: true, plan.BitGroup.Values);
    private readonly int[] _order = plan.Order(plan.BitGroup.Values);
    private readonly float[] _delayed = new float[plan.BranchStart(plan.Branches) * plan.BitGroup.Values];

    /// <summary>Replaces an air frame's LLRs with those of the frame that began depth - 1 frames before it.</summary>
    public void Push(Span<float> llrs)
    {
        _delays.Push(llrs, _delayed);
        ReadOnlySpan<int> order = _order;
        ReadOnlySpan<float> delayed = _delayed;
        for (int i = 0; i < order.Length; i++)
        {
            llrs[order[i]] = delayed[i];
        }
    }
}
