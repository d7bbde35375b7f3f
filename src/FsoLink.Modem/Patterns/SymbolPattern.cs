using System.Numerics;

namespace FsoLink.Modem.Patterns;

/// <summary>An endless run of known PAM symbols, which can be read from any place.</summary>
/// <param name="Name">As in prbs15 or reference.</param>
/// <param name="Levels">From 2 to 16.</param>
/// <param name="Mapping">Which bits each level stands for.</param>
[Experimental("FsoLinkInternal")]
public abstract record SymbolPattern(string Name, int Levels, SymbolMapping Mapping)
{
    public const int MostLevels = 16;

    /// <summary>The levels are upside down. That changes no count of bit errors.</summary>
    public bool IsInverted { get; init; }

    /// <summary>Symbols after which it repeats.</summary>
    public abstract long Period { get; }

    /// <summary>What else there is to say of its form, or null.</summary>
    public virtual string? Form => null;

    public int BitsPerSymbol => BitOperations.Log2((uint)Levels - 1) + 1;

    private long Offset { get; init; }

    /// <summary>The pattern whose symbol k is this one's symbol k + <paramref name="symbols"/>.</summary>
    public SymbolPattern Advanced(long symbols) => this with { Offset = Offset + symbols };

    public int BitsOf(int level) => Mapping == SymbolMapping.Gray ? level ^ (level >> 1) : level;

    /// <summary>Writes levels, with 0 the lowest.</summary>
    public void Read(long firstSymbol, Span<byte> levels)
    {
        Generate(((firstSymbol + Offset) % Period + Period) % Period, levels);
        if (IsInverted)
        {
            foreach (ref byte level in levels)
            {
                level = (byte)(Levels - 1 - level);
            }
        }
    }

    /// <summary>Gives levels on the scale from -1 to +1.</summary>
    public float[] Amplitudes(long firstSymbol, int count)
    {
        var amplitudes = new float[count];
        ReadAmplitudes(firstSymbol, amplitudes);
        return amplitudes;
    }

    internal void ReadAmplitudes(long firstSymbol, Span<float> amplitudes)
    {
        Span<byte> levels = stackalloc byte[4096];
        float spacing = 2f / (Levels - 1);
        for (int done = 0; done < amplitudes.Length; done += levels.Length)
        {
            levels = levels[..Math.Min(levels.Length, amplitudes.Length - done)];
            Read(firstSymbol + done, levels);
            for (int i = 0; i < levels.Length; i++)
            {
                amplitudes[done + i] = levels[i] * spacing - 1;
            }
        }
    }

    protected byte LevelOf(int bits) =>
        (byte)(Mapping == SymbolMapping.Gray ? bits ^ (bits >> 1) ^ (bits >> 2) ^ (bits >> 3) : bits);

    /// <summary>The first symbol is within the first period.</summary>
    protected abstract void Generate(long firstSymbol, Span<byte> levels);
}
