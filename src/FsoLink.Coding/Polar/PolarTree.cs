namespace FsoLink.Coding.Polar;

/// <summary>
/// Subcodes that are decoded whole (Sarkis et al., "Fast Polar Decoders: Algorithm and Implementation").
/// </summary>
internal enum PolarNode : byte
{
    Frozen,
    Free,
    Repetition,
    SingleParity,
    Split,
}

/// <summary>
/// The kind of every node of a code's decoding tree. Node 1 is the root, and node i has children 2i and 2i + 1.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class PolarTree
{
    private readonly PolarNode[] _nodes;

    public PolarTree(ReadOnlySpan<ulong> informationMask, int length)
    {
        _nodes = new PolarNode[2 * length];
        for (int i = 0; i < length; i++)
        {
            _nodes[length + i] = PackedBits.Get(informationMask, i) ? PolarNode.Free : PolarNode.Frozen;
        }

        for (int node = length - 1; node >= 1; node--)
        {
            bool overBits = 2 * node >= length;
            bool overPairs = !overBits && 4 * node >= length;
            _nodes[node] = (_nodes[2 * node], _nodes[2 * node + 1]) switch
            {
                (PolarNode.Frozen, PolarNode.Frozen) => PolarNode.Frozen,
                (PolarNode.Free, PolarNode.Free) => PolarNode.Free,
                (PolarNode.Frozen, PolarNode.Free) when overBits => PolarNode.Repetition,
                (PolarNode.Frozen, PolarNode.Repetition) => PolarNode.Repetition,
                (PolarNode.Repetition, PolarNode.Free) when overPairs => PolarNode.SingleParity,
                (PolarNode.SingleParity, PolarNode.Free) => PolarNode.SingleParity,
                _ => PolarNode.Split,
            };
        }
    }

    internal ReadOnlySpan<PolarNode> Nodes => _nodes;

    internal PolarNode this[int node] => _nodes[node];
}
