using System.Numerics;

namespace FsoLink.Modem.Patterns;

/// <summary>
/// A maximal-length recurrence. Bit n of a sequence is the parity of some of its first bits, and x^n modulo the
/// characteristic polynomial is the mask that says which.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class PrbsPolynomial
{
    private readonly int[] _lags;
    private readonly ulong _characteristic;

    /// <param name="lags">Each bit is the exclusive or of the bits so far before it. The longest comes first.</param>
    private PrbsPolynomial(params int[] lags)
    {
        _lags = lags;
        Order = lags[0];
        _characteristic = lags.Aggregate(1UL << Order, (terms, lag) => terms | 1UL << (Order - lag));
    }

    /// <summary>One of each order: those of ITU-T O.150, the usual PRBS7, and IEEE 802.3's PRBS13.</summary>
    internal static IReadOnlyList<PrbsPolynomial> Standard { get; } =
    [new(7, 6), new(9, 5), new(11, 9), new(13, 12, 2, 1), new(15, 14), new(20, 3), new(23, 18), new(31, 28)];

    /// <summary>Those, the other common PRBS13, and each run backwards, as some generators read a polynomial.</summary>
    internal static IReadOnlyList<PrbsPolynomial> Known { get; } =
    [.. Standard.Append(new(13, 12, 11, 8)).SelectMany(polynomial => new[] { polynomial, polynomial.Reversed() })];

    internal int Order { get; }

    internal string Name => $"prbs{Order}";

    internal long Period => (1L << Order) - 1;

    internal static int Bit(ulong mask, ulong firstBits) => BitOperations.PopCount(mask & firstBits) & 1;

    internal ulong NextMask(ulong mask) => (mask << 1) ^ (_characteristic & (0 - (mask >> (Order - 1))));

    internal ulong MaskOf(long bit)
    {
        ulong mask = 1;
        for (int place = BitOperations.Log2((ulong)bit); place >= 0; place--)
        {
            mask = Square(mask);
            if ((bit >> place & 1) != 0)
            {
                mask = NextMask(mask);
            }
        }

        return mask;
    }

    public override string ToString() => string.Concat(_lags.Select(lag => lag == 1 ? "x + " : $"x^{lag} + ")) + "1";

    private PrbsPolynomial Reversed() => new([Order, .. _lags.Skip(1).Select(lag => Order - lag).Reverse()]);

    private ulong Square(ulong mask)
    {
        ulong product = 0;
        for (int place = Order - 1; place >= 0; place--)
        {
            product = NextMask(product) ^ (mask & (0 - (mask >> place & 1)));
        }

        return product;
    }
}
