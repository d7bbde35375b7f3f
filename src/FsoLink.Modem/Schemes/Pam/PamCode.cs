using System.Numerics;
using System.Runtime.InteropServices;
using FsoLink.Modem.Schemes.Mimo;

namespace FsoLink.Modem.Schemes.Pam;

/// <summary>How the two copies of a replicated code are put together.</summary>
[Experimental("FsoLinkInternal")]
public enum Combining
{
    MaximumLikelihood,
    EqualGain,
    BestBlock,
}

/// <summary>Gray-coded PAM symbols through a linear space-time code, between no light and twice the mean.</summary>
[Experimental("FsoLinkInternal")]
public sealed record PamCode(Dispersion Dispersion, int BitsPerSymbol) : ISlotCode
{
    private readonly float[][] _weights = Array.ConvertAll(Dispersion.Weights, row =>
        Array.ConvertAll(row, weight => (float)(weight * Dispersion.Scale / ((1 << BitsPerSymbol) - 1)))
    );

    public Combining Combining { get; init; }

    /// <summary>Whether a code follows. If not, a search need only find the best word.</summary>
    public bool IsSoft { get; init; }

    /// <summary>The nodes that a search may visit for each word, on average. 0 is no limit.</summary>
    public int SearchLimit { get; init; }

    public int Lasers => Dispersion.Lasers;

    public int Symbols => Dispersion.Symbols;

    public int Bits => Symbols * BitsPerSymbol;

    public int Slots => Dispersion.Slots;

    public int? Levels => Lasers == 1 && Symbols == 1 ? 1 << BitsPerSymbol : null;

    public int Blocks => Dispersion.Blocks;

    public bool IsReplicated => Blocks == 2 && Symbols <= Slots;

    public double Energy =>
        Qam.AxisEnergy(BitsPerSymbol) * _weights.Sum(row => row.Sum(weight => (double)weight * weight));

    /// <summary>The drive that a symbol of 1 gives. A laser that is not there has none.</summary>
    internal float Weight(int slot, int laser, int symbol) =>
        laser < Lasers ? _weights[slot * Lasers + laser][symbol] : 0;

    public void Map(ReadOnlySpan<Vector<float>> signs, Span<Vector<float>> drive)
    {
        Span<Vector<float>> levels = stackalloc Vector<float>[Symbols];
        for (int symbol = 0; symbol < levels.Length; symbol++)
        {
            levels[symbol] = Qam.Map(
                MemoryMarshal.Cast<Vector<float>, float>(signs[(symbol * BitsPerSymbol)..]),
                Vector<float>.Count,
                BitsPerSymbol
            );
        }

        for (int row = 0; row < drive.Length; row++)
        {
            ReadOnlySpan<float> weights = _weights[row].AsSpan(0, levels.Length);
            Vector<float> sum = default;
            for (int symbol = 0; symbol < levels.Length; symbol++)
            {
                sum += levels[symbol] * weights[symbol];
            }

            drive[row] = sum;
        }
    }

    public ISlotDetector CreateDetector() => new PamDetector(this);
}
