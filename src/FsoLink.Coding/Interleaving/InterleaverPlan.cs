namespace FsoLink.Coding.Interleaving;

/// <summary>
/// A convolutional (Forney) interleaver between frames. A frame's bits are shuffled and cut into branches, and each
/// branch leaves 0 to depth - 1 frames late. The plan is the same for every frame, so a receiver can join at any one.
/// </summary>
internal sealed class InterleaverPlan
{
    /// <summary>The largest depth times frame length. A receiver holds half as many floats: 64 MB.</summary>
    public const long MaxSpanBits = 1 << 25;

    // Fewer, longer branches copy faster; 128 independent fades per 1024 bits are already near the ergodic limit.
    private const int MinBranchBits = 8;

    private readonly int[] _order;

    public InterleaverPlan(int frameBits, int depthFrames)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(depthFrames, 2);
        DepthFrames = depthFrames;
        Branches = Math.Clamp(frameBits / MinBranchBits, 2, depthFrames);
        _order = [.. Enumerable.Range(0, frameBits)];
        var random = new SplitMix64((ulong)frameBits);
        for (int i = frameBits - 1; i > 0; i--)
        {
            int other = (int)(random.Next() % (ulong)(i + 1));
            (_order[i], _order[other]) = (_order[other], _order[i]);
        }
    }

    public int FrameBits => _order.Length;

    public int DepthFrames { get; }

    public int Branches { get; }

    /// <summary>For each position on the air, the position in its own frame of the bit sent there.</summary>
    public ReadOnlySpan<int> Order => _order;

    public int BranchStart(int branch) => (int)((long)branch * FrameBits / Branches);

    public int BranchDelayFrames(int branch) => (int)((long)branch * (DepthFrames - 1) / (Branches - 1));
}
