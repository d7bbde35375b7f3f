using System.Numerics;
using FsoLink.Modem.Patterns;

namespace FsoLink.Experiments.Ber.Counting;

/// <summary>What was counted, in constant memory.</summary>
internal sealed class ErrorTally(int levels)
{
    public const int BlockSymbols = 256;

    private const double TailProbability = 0.025;

    // Sums over blocks, for how much their errors scatter.
    private double _errorSquares;
    private double _errorsTimesBits;
    private double _bitSquares;

    public long Symbols { get; private set; }

    public long SymbolErrors { get; private set; }

    public long Bits { get; private set; }

    public long BitErrors { get; private set; }

    public LevelStatistics Levels { get; } = new(levels);

    public ErrorTimeline Timeline { get; } = new();

    public void Add(ReadOnlySpan<float> equalized, SymbolPattern pattern, long firstSymbol)
    {
        Span<byte> sent = stackalloc byte[BlockSymbols];
        for (int done = 0; done < equalized.Length; done += BlockSymbols)
        {
            int count = Math.Min(BlockSymbols, equalized.Length - done);
            pattern.Read(firstSymbol + done, sent[..count]);
            AddBlock(equalized.Slice(done, count), sent, pattern, firstSymbol + done);
        }
    }

    public void Add(ErrorTally other)
    {
        Symbols += other.Symbols;
        SymbolErrors += other.SymbolErrors;
        Bits += other.Bits;
        BitErrors += other.BitErrors;
        _errorSquares += other._errorSquares;
        _errorsTimesBits += other._errorsTimesBits;
        _bitSquares += other._bitSquares;
        Levels.Add(other.Levels);
        foreach ((long symbol, long bits, long errors) in other.Timeline.Points)
        {
            Timeline.Add(symbol, bits, errors);
        }
    }

    /// <summary>
    /// Clopper and Pearson's 95% interval of the bit error rate. Where errors bunch within blocks, both counts are
    /// divided by the design effect (Korn and Graubard).
    /// </summary>
    public (double Low, double High) Interval()
    {
        double rate = (double)BitErrors / Bits;
        double scatter = _errorSquares - 2 * rate * _errorsTimesBits + rate * rate * _bitSquares;
        double effect = rate is > 0 and < 1 ? Math.Max(1, scatter / (BitErrors * (1 - rate))) : 1;
        double errors = BitErrors / effect;
        double right = (Bits - BitErrors) / effect;
        return (
            errors == 0 ? 0 : PointEstimate.BetaQuantile(errors, right + 1, TailProbability),
            right == 0 ? 1 : PointEstimate.BetaQuantile(errors + 1, right, 1 - TailProbability)
        );
    }

    private void AddBlock(ReadOnlySpan<float> equalized, ReadOnlySpan<byte> sent, SymbolPattern pattern, long first)
    {
        var slicer = new PamLevels(levels);
        long errors = 0;
        for (int k = 0; k < equalized.Length; k++)
        {
            int decided = slicer.Nearest(equalized[k]);
            if (decided != sent[k])
            {
                SymbolErrors++;
                errors += BitOperations.PopCount((uint)(pattern.BitsOf(decided) ^ pattern.BitsOf(sent[k])));
            }
        }

        long bits = equalized.Length * pattern.BitsPerSymbol;
        Symbols += equalized.Length;
        Bits += bits;
        BitErrors += errors;
        _errorSquares += errors * errors;
        _errorsTimesBits += errors * bits;
        _bitSquares += bits * bits;
        Levels.Add(equalized, sent);
        Timeline.Add(first, bits, errors);
    }
}
