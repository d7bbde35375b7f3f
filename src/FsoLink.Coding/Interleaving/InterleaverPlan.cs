namespace FsoLink.Coding.Interleaving;

/// <summary>
/// A convolutional (Forney) interleaver between frames. A frame's bits are shuffled and cut into branches, and each
/// branch leaves 0 to depth - 1 frames late. The plan is the same for every frame, so a receiver can join at any one.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class InterleaverPlan
{
    /// <summary>The largest depth times frame length. A receiver holds half as many floats: 64 MB.</summary>
    public const long MaxSpanBits = 1 << 25;

    // Fewer, longer branches copy faster; 128 independent fades per 1024 bits are already near the ergodic limit.
    private const int MinBranchBits = 8;

    private readonly int[] _order;

    /// <summary>The bits of a group stay together, and take the place of one bit in all that is said here.</summary>
    public InterleaverPlan(int frameBits, int depthFrames, BitGroup? group = null)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(depthFrames, 2);
        BitGroup = group ?? BitGroup.Bit;
        DepthFrames = depthFrames;
        _order = Permutation.Shuffle(frameBits / BitGroup.Bits, (ulong)(frameBits / BitGroup.Bits));
        Branches = Math.Clamp(_order.Length / MinBranchBits, 2, depthFrames);
    }

    internal BitGroup BitGroup { get; }

    public int DepthFrames { get; }

    internal int Branches { get; }

    /// <summary>For each position on the air, the position in its own frame of the bit or value sent there.</summary>
    internal int[] Order(int perGroup) => [.. _order.SelectMany(group => Enumerable.Range(group * perGroup, perGroup))];

    internal int BranchStart(int branch) => (int)((long)branch * _order.Length / Branches);

    internal int BranchDelayFrames(int branch) => (int)((long)branch * (DepthFrames - 1) / (Branches - 1));
}
