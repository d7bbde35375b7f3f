using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using static FsoLink.Modem.Schemes.Pam.PamDetector;

namespace FsoLink.Modem.Schemes.Pam;

/// <summary>
/// One lane of a <see cref="SphereDecoder"/>'s vectors, so values lie a vector apart. Symbol i adds
/// D (s - target)^2 + loading (outermost^2 - s^2) to the distance, which is least at target x stretch.
/// </summary>
internal readonly ref struct Lattice(
    ReadOnlySpan<float> factors,
    ReadOnlySpan<float> targets,
    ReadOnlySpan<float> stretches,
    float loading
)
{
    public ReadOnlySpan<float> Factors { get; } = factors;

    public ReadOnlySpan<float> Targets { get; } = targets;

    public ReadOnlySpan<float> Stretches { get; } = stretches;

    public float Loading => loading;
}

/// <summary>
/// Schnorr and Euchner's depth-first search, from the last symbol to the first. For LLRs it also keeps each bit's best
/// rival.
/// </summary>
internal sealed unsafe class TreeSearch(int symbols, int bitsPerSymbol, int nodesPerWord)
{
    /// <summary>Rivals further off than this are not sought.</summary>
    public const float LargestLlr = 10;

    // A hard word may spend what this many easy ones have saved.
    private const int SavedWords = 64;
    private const int MaxSymbols = 8;

    private readonly int[] _labels =
    [
        .. Enumerable
            .Range(0, 1 << bitsPerSymbol)
            .Select(index => Qam.Label(2 * index + 1 - (1 << bitsPerSymbol), bitsPerSymbol)),
    ];
    private readonly float[] _leastByBit = new float[2 * symbols * bitsPerSymbol];
    private long _nodesLeft;

    public long SearchesBounded { get; private set; }

    /// <summary>Adds the share of so many more words.</summary>
    public void Allow(int words) =>
        _nodesLeft =
            nodesPerWord == 0
                ? long.MaxValue
                : Math.Min(Math.Max(_nodesLeft, 0) + (long)words * nodesPerWord, (long)SavedWords * nodesPerWord);

    /// <summary>
    /// Improves on a word that lies at this distance. If the limit is reached, the best so far stands.
    /// </summary>
    [SkipLocalsInit]
    public void Run(in Lattice lattice, Span<float> best, float distance, Span<float> llrs)
    {
        Debug.Assert(symbols is > 0 and <= MaxSymbols, "The nodes and targets on the stack hold no more.");
        int lanes = Vector<float>.Count;
        int top = symbols - 1;
        int row = top;
        Node* nodes = stackalloc Node[MaxSymbols];

        // Row r holds the targets of the symbols up to r, given the later ones.
        float* targets = stackalloc float[MaxSymbols * MaxSymbols];
        for (int i = 0; i <= top; i++)
        {
            targets[top * MaxSymbols + i] = lattice.Targets[i * lanes];
            nodes[i].Pivot = lattice.Factors[Entry(i, i) * lanes];
            nodes[i].Stretch = lattice.Stretches[i * lanes];
            nodes[i].Level = best[i * lanes];
        }

        float outermost = _labels.Length - 1;
        float loading = lattice.Loading;
        float radius = distance;
        if (!llrs.IsEmpty)
        {
            _leastByBit.AsSpan().Fill(float.MaxValue);
            radius = RecordLeaf(nodes, distance, distance);
        }

        long left = _nodesLeft;
        nodes[top].Enter(targets[top * MaxSymbols + top], 0, outermost);
        while (row <= top && --left >= 0)
        {
            Debug.Assert(row >= 0);
            Node* node = nodes + row;
            float level = node->Level;
            float error = level - node->Target;
            float reached =
                node->ParentDistance + node->Pivot * error * error + loading * (outermost * outermost - level * level);
            if (reached < radius && row > 0)
            {
                ReadOnlySpan<float> factors = lattice.Factors[(Entry(row, 0) * lanes)..];
                float* from = targets + row * MaxSymbols;
                float* to = from - MaxSymbols;
                for (int i = 0; i < row; i++)
                {
                    to[i] = from[i] - factors[i * lanes] * level;
                }

                row--;
                node[-1].Enter(to[row], reached, outermost);
                continue;
            }

            if (!(reached < radius))
            {
                // Levels come in order of distance, so once one is outside, the rest are too.
                row++;
            }
            else
            {
                for (int i = 0; reached < distance && i <= top; i++)
                {
                    best[i * lanes] = nodes[i].Level;
                }

                distance = float.MinNative(distance, reached);
                radius = llrs.IsEmpty ? distance : RecordLeaf(nodes, reached, distance);

                // A leaf that set the radius is nearer than its siblings that are still to come.
                row += reached < radius ? 0 : 1;
            }

            while (row <= top && !nodes[row].TryNext(outermost))
            {
                row++;
            }
        }

        _nodesLeft = left;
        bool wasCutShort = row <= top;
        SearchesBounded += wasCutShort ? 1 : 0;

        // A search that was cut short has not ruled out close rivals.
        float limit = wasCutShort ? LargestLlr / 4 : LargestLlr;
        for (int bit = 0; !llrs.IsEmpty && 2 * bit < _leastByBit.Length; bit++)
        {
            llrs[bit * lanes] = float.ClampNative((_leastByBit[2 * bit + 1] - _leastByBit[2 * bit]) / 2, -limit, limit);
        }
    }

    // Returns the distance within which a word could still change an LLR.
    private float RecordLeaf(Node* nodes, float reached, float best)
    {
        float furthest = 0;
        for (int symbol = 0, at = 0; symbol < symbols; symbol++)
        {
            int label = _labels[((int)nodes[symbol].Level + _labels.Length) >> 1];
            for (int bit = 0; bit < bitsPerSymbol; bit++, at += 2)
            {
                ref float least = ref _leastByBit[at + (label >> bit & 1)];
                least = float.MinNative(least, reached);
                furthest = float.MaxNative(furthest, float.MaxNative(_leastByBit[at], _leastByBit[at + 1]));
            }
        }

        return float.MinNative(furthest, best + 2 * LargestLlr);
    }

    private struct Node
    {
        public float Pivot;
        public float Stretch;
        public float Target;
        public float ParentDistance;
        public float Level;
        private float _step;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Enter(float target, float parentDistance, float outermost)
        {
            float centre = target * Stretch;
            float level = float.ClampNative(MathF.Floor(centre * 0.5f) * 2 + 1, -outermost, outermost);
            Target = target;
            ParentDistance = parentDistance;
            Level = level;
            _step = MathF.CopySign(2, centre - level);
        }

        // Zigzags outwards, and once one side has run out, keeps to the other.
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool TryNext(float outermost)
        {
            float level = Level + _step;
            float step = -_step - MathF.CopySign(2, _step);
            if (MathF.Abs(level) > outermost)
            {
                level += step;
                step = -step - MathF.CopySign(2, step);
            }

            Level = level;
            _step = step;
            return MathF.Abs(level) <= outermost;
        }
    }
}
