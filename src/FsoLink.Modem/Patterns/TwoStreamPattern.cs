namespace FsoLink.Modem.Patterns;

/// <summary>PAM4 made by adding two binary patterns, one at half the size of the other.</summary>
internal sealed record TwoStreamPattern(SymbolPattern Large, SymbolPattern Small, SymbolMapping Mapping)
    : SymbolPattern(Large.Name, 4, Mapping)
{
    public override long Period => Large.Period == Small.Period ? Large.Period : Large.Period * Small.Period;

    public override string Form => $"two streams: {Large.Form} and {Small.Form}";

    protected override void Generate(long firstSymbol, Span<byte> levels)
    {
        Large.Read(firstSymbol, levels);
        Span<byte> small = stackalloc byte[4096];
        for (int done = 0; done < levels.Length; done += small.Length)
        {
            small = small[..Math.Min(small.Length, levels.Length - done)];
            Small.Read(firstSymbol + done, small);
            for (int i = 0; i < small.Length; i++)
            {
                levels[done + i] = (byte)(2 * levels[done + i] + small[i]);
            }
        }
    }
}
