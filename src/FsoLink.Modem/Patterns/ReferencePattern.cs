namespace FsoLink.Modem.Patterns;

/// <summary>How the values of a reference make symbols.</summary>
internal enum ReferenceValues
{
    Levels,
    Bits,

    /// <summary>Each is a symbol's bits as a number, before the mapping.</summary>
    Words,
}

/// <summary>A user's own symbols or bits, repeated.</summary>
internal sealed record ReferencePattern(byte[] Values, ReferenceValues Meaning, int Levels, SymbolMapping Mapping)
    : SymbolPattern("reference", Levels, Mapping)
{
    public override long Period =>
        Values.Length % ValuesPerSymbol == 0 ? Values.Length / ValuesPerSymbol : Values.Length;

    public override string Form =>
        Meaning switch
        {
            ReferenceValues.Bits => $"{Values.Length:n0} bits",
            ReferenceValues.Words => $"{Values.Length:n0} symbols, before Gray mapping",
            _ => $"{Values.Length:n0} symbols",
        };

    private int ValuesPerSymbol => Meaning == ReferenceValues.Bits ? BitsPerSymbol : 1;

    protected override void Generate(long firstSymbol, Span<byte> levels)
    {
        int valuesPerSymbol = ValuesPerSymbol;
        int next = (int)(firstSymbol * valuesPerSymbol % Values.Length);
        foreach (ref byte level in levels)
        {
            int word = 0;
            for (int i = 0; i < valuesPerSymbol; i++)
            {
                word = word << 1 | Values[next];
                next = next + 1 == Values.Length ? 0 : next + 1;
            }

            level = Meaning == ReferenceValues.Levels ? (byte)word : LevelOf(word);
        }
    }
}
