namespace FsoLink.Modem.Patterns;

/// <summary>A PRBS whose consecutive bits make each symbol. In Gray order at four levels it is a PRBS-Q.</summary>
/// <param name="Polynomial">Its recurrence.</param>
/// <param name="FirstBits">Its first bits, the earliest in the lowest place.</param>
/// <param name="Levels">2, 4, 8 or 16.</param>
/// <param name="Mapping">Which bits each level stands for.</param>
[Experimental("FsoLinkInternal")]
public sealed record PrbsPattern(PrbsPolynomial Polynomial, ulong FirstBits, int Levels, SymbolMapping Mapping)
    : SymbolPattern(Polynomial.Name, Levels, Mapping)
{
    /// <summary>The bits were inverted before mapping. In Gray order that is not the same as inverted levels.</summary>
    public bool HasInvertedBits { get; init; }

    public override long Period => Polynomial.Period;

    public override string Form => HasInvertedBits ? $"{Polynomial}, bits inverted" : $"{Polynomial}";

    /// <summary>
    /// The standard sequence of a name such as prbs15, starting from all ones. Null if there is none.
    /// </summary>
    public static PrbsPattern? Named(string name, int levels, SymbolMapping mapping) =>
        PrbsPolynomial.Standard.FirstOrDefault(known => known.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
            is { } polynomial
            ? new PrbsPattern(polynomial, (ulong)polynomial.Period, levels, mapping)
            : null;

    protected override void Generate(long firstSymbol, Span<byte> levels)
    {
        int bitsPerSymbol = BitsPerSymbol;
        int inversion = HasInvertedBits ? Levels - 1 : 0;
        ulong mask = Polynomial.MaskOf(firstSymbol * bitsPerSymbol);
        foreach (ref byte level in levels)
        {
            int bits = 0;
            for (int i = 0; i < bitsPerSymbol; i++)
            {
                bits = bits << 1 | PrbsPolynomial.Bit(mask, FirstBits);
                mask = Polynomial.NextMask(mask);
            }

            level = LevelOf(bits ^ inversion);
        }
    }
}
