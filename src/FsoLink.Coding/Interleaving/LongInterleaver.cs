namespace FsoLink.Coding.Interleaving;

/// <summary>The sending half of an <see cref="InterleaverPlan"/>.</summary>
[Experimental("FsoLinkInternal")]
public sealed class LongInterleaver
{
    private readonly BranchDelays<byte> _delays;
    private readonly int[] _order;
    private readonly byte[] _shuffled;
    private readonly byte[] _delayed;

    public LongInterleaver(InterleaverPlan plan)
    {
        _delays = new(plan, inverse: false, plan.BitGroup.Bits);
        _order = plan.Order(plan.BitGroup.Bits);
        _shuffled = new byte[_order.Length];
        _delayed = new byte[PackedBits.Words(_order.Length) * 64];
    }

    /// <summary>Replaces a frame's bits with those that go on the air in its place.</summary>
    public void Push(Span<ulong> bits)
    {
        ReadOnlySpan<int> order = _order;
        Span<byte> shuffled = _shuffled;
        for (int i = 0; i < order.Length; i++)
        {
            shuffled[i] = (byte)(bits[order[i] >> 6] >> order[i] & 1);
        }

        _delays.Push(shuffled, _delayed);
        for (int word = 0; word < _delayed.Length / 64; word++)
        {
            ulong packed = 0;
            for (int octet = 0; octet < 8; octet++)
            {
                // The product gathers the low bit of eight bytes in its top byte.
                packed |=
                    BitConverter.ToUInt64(_delayed, word * 64 + octet * 8) * 0x0102040810204080 >> 56 << (octet * 8);
            }

            bits[word] = packed;
        }
    }
}
