using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace FsoLink.Coding.Polar;

/// <summary>
/// The values of a small node, which is decoded in registers and with no branch on the data. Most of a tree's nodes
/// are small, and each waits for the last, so a trip through memory would cost more than their sums. The values are
/// LLRs, or decided bits, of which only the sign bits count.
/// </summary>
internal unsafe interface IRegisterNode<T>
    where T : struct, IRegisterNode<T>
{
    static abstract int Size { get; }

    static abstract T Load(float* llrs);

    static abstract T Create(Vector128<float> quad);

    static abstract T Xor(T a, T b);

    static abstract T Check(T first, T second);

    static abstract T Sum(T first, T second, T leftBits);

    /// <summary>Gives the decided bits.</summary>
    static abstract T Decode(T llrs, PolarNode* tree, int node);

    /// <summary>The four values from this position on.</summary>
    Vector128<float> At(int position);

    /// <summary>The sum of every fourth value.</summary>
    Vector128<float> Totals();

    /// <summary>The same, of the sign bits.</summary>
    Vector128<float> Parities();

    /// <summary>The least of every fourth rank, when this node starts at such a position.</summary>
    Vector128<int> LeastRanks(int position);

    /// <summary>Applies the sign to the value that has this rank.</summary>
    T Flip(int position, Vector128<int> rank, Vector128<float> sign);
}

/// <summary>Four values.</summary>
internal readonly unsafe struct Quad(Vector128<float> values) : IRegisterNode<Quad>
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    // A rank is a magnitude with the position in place of its last bits, so that exactly one is the least.
    private const int RankedPositions = 16;

    private readonly Vector128<float> _values = values;

    public static int Size => 4;

    private static Vector128<float> Signs => Vector128.Create(-0f);

    [MethodImpl(Inline)]
    public static Quad Load(float* llrs) => new(Vector128.Load(llrs));

    [MethodImpl(Inline)]
    public static Quad Create(Vector128<float> quad) => new(quad);

    [MethodImpl(Inline)]
    public static Quad Xor(Quad a, Quad b) => new(a._values ^ b._values);

    [MethodImpl(Inline)]
    public static Quad Check(Quad first, Quad second)
    {
        const byte LeastMagnitude = 0b10_10;
        Vector128<float> least = Avx512DQ.VL.IsSupported
            ? Avx512DQ.VL.Range(first._values, second._values, LeastMagnitude)
            : Vector128.MinNative(Vector128.Abs(first._values), Vector128.Abs(second._values));
        return new(least | (first._values ^ second._values) & Signs);
    }

    [MethodImpl(Inline)]
    public static Quad Sum(Quad first, Quad second, Quad leftBits) =>
        new((first._values ^ leftBits._values & Signs) + second._values);

    [MethodImpl(Inline)]
    public static Quad Decode(Quad llrs, PolarNode* tree, int node) =>
        tree[node] == PolarNode.SingleParity ? SingleParity(llrs)
        : tree[node] == PolarNode.Repetition ? Repetition(llrs)
        : tree[node] == PolarNode.Free ? llrs
        : tree[node] == PolarNode.Frozen ? default
        : tree[2 * node] == PolarNode.Frozen && tree[2 * node + 1] == PolarNode.Free
            ? new(llrs._values + Opposites(llrs._values))
        : new(BitByBit(llrs._values, tree + 4 * node));

    [MethodImpl(Inline)]
    public static T Repetition<T>(T llrs)
        where T : struct, IRegisterNode<T>
    {
        Vector128<float> totals = llrs.Totals();
        totals += Neighbours(totals);
        return T.Create(totals + Opposites(totals));
    }

    [MethodImpl(Inline)]
    public static T SingleParity<T>(T llrs)
        where T : struct, IRegisterNode<T>
    {
        Vector128<int> least = llrs.LeastRanks(0);
        least = Vector128.Min(least, Neighbours(least.AsSingle()).AsInt32());
        least = Vector128.Min(least, Opposites(least.AsSingle()).AsInt32());
        Vector128<float> parity = llrs.Parities();
        parity ^= Neighbours(parity);
        return llrs.Flip(0, least, parity ^ Opposites(parity));
    }

    [MethodImpl(Inline)]
    public Vector128<float> At(int position) => _values;

    [MethodImpl(Inline)]
    public Vector128<float> Totals() => _values;

    [MethodImpl(Inline)]
    public Vector128<float> Parities() => _values;

    [MethodImpl(Inline)]
    public Vector128<int> LeastRanks(int position) =>
        _values.AsInt32() & Vector128.Create(PolarKernels.MagnitudeBits & -RankedPositions)
        | Vector128<int>.Indices + Vector128.Create(position);

    [MethodImpl(Inline)]
    public Quad Flip(int position, Vector128<int> rank, Vector128<float> sign) =>
        new(_values ^ sign & Vector128.Equals(LeastRanks(position), rank).AsSingle());

    [MethodImpl(Inline)]
    private static Vector128<float> Neighbours(Vector128<float> values) =>
        Vector128.Shuffle(values, Vector128.Create(1, 0, 3, 2));

    [MethodImpl(Inline)]
    private static Vector128<float> Opposites(Vector128<float> values) =>
        Vector128.Shuffle(values, Vector128.Create(2, 3, 0, 1));

    // For the patterns that good codes seldom have.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Vector128<float> BitByBit(Vector128<float> llrs, PolarNode* leaves)
    {
        Quad first = new(llrs);
        Quad second = new(Opposites(llrs));
        Quad left = TwoBits(Check(first, second), leaves);
        Quad right = TwoBits(Sum(first, second, left), leaves + 2);
        return Vector128.Create(Xor(left, right)._values.GetLower(), right._values.GetLower());
    }

    // In the first two lanes.
    private static Quad TwoBits(Quad first, PolarNode* leaves)
    {
        Quad second = new(Neighbours(first._values));
        Quad left = leaves[0] == PolarNode.Free ? Check(first, second) : default;
        Quad right = leaves[1] == PolarNode.Free ? Sum(first, second, left) : default;
        return new(Vector128.Create(Xor(left, right)._values[0], right._values[0], 0, 0));
    }
}

/// <summary>The values of a node with two halves.</summary>
internal readonly unsafe struct Halves<T>(T first, T second) : IRegisterNode<Halves<T>>
    where T : struct, IRegisterNode<T>
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private readonly T _first = first;
    private readonly T _second = second;

    public static int Size => 2 * T.Size;

    [MethodImpl(Inline)]
    public static Halves<T> Load(float* llrs) => new(T.Load(llrs), T.Load(llrs + T.Size));

    [MethodImpl(Inline)]
    public static Halves<T> Create(Vector128<float> quad) => new(T.Create(quad), T.Create(quad));

    [MethodImpl(Inline)]
    public static Halves<T> Xor(Halves<T> a, Halves<T> b) =>
        new(T.Xor(a._first, b._first), T.Xor(a._second, b._second));

    [MethodImpl(Inline)]
    public static Halves<T> Check(Halves<T> first, Halves<T> second) =>
        new(T.Check(first._first, second._first), T.Check(first._second, second._second));

    [MethodImpl(Inline)]
    public static Halves<T> Sum(Halves<T> first, Halves<T> second, Halves<T> leftBits) =>
        new(
            T.Sum(first._first, second._first, leftBits._first),
            T.Sum(first._second, second._second, leftBits._second)
        );

    [MethodImpl(Inline)]
    public static Halves<T> Decode(Halves<T> llrs, PolarNode* tree, int node)
    {
        if (tree[node] != PolarNode.Split)
        {
            return tree[node] == PolarNode.SingleParity ? Quad.SingleParity(llrs)
                : tree[node] == PolarNode.Repetition ? Quad.Repetition(llrs)
                : tree[node] == PolarNode.Free ? llrs
                : default;
        }

        T left = T.Decode(T.Check(llrs._first, llrs._second), tree, 2 * node);
        T right = T.Decode(T.Sum(llrs._first, llrs._second, left), tree, 2 * node + 1);
        return new(T.Xor(left, right), right);
    }

    [MethodImpl(Inline)]
    public Vector128<float> At(int position) => position < T.Size ? _first.At(position) : _second.At(position - T.Size);

    [MethodImpl(Inline)]
    public Vector128<float> Totals() => _first.Totals() + _second.Totals();

    [MethodImpl(Inline)]
    public Vector128<float> Parities() => _first.Parities() ^ _second.Parities();

    [MethodImpl(Inline)]
    public Vector128<int> LeastRanks(int position) =>
        Vector128.Min(_first.LeastRanks(position), _second.LeastRanks(position + T.Size));

    [MethodImpl(Inline)]
    public Halves<T> Flip(int position, Vector128<int> rank, Vector128<float> sign) =>
        new(_first.Flip(position, rank, sign), _second.Flip(position + T.Size, rank, sign));
}
