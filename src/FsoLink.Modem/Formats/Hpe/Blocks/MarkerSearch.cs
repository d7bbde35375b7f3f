namespace FsoLink.Modem.Formats.Hpe.Blocks;

/// <summary>Where blocks lie among rows.</summary>
/// <param name="Row">Of a marker, within the first block's worth.</param>
/// <param name="Offset">Where in a row its symbol's first slot is.</param>
internal readonly record struct BlockPlace(int Row, int Offset);

/// <summary>
/// Finds the sync markers, and with them the slot that the guard slots leave in doubt. A score is the log-likelihood
/// of markers against unknown symbols, over as many blocks as it takes.
/// </summary>
internal sealed class MarkerSearch(HpeLayout layout, LevelEstimator levels)
{
    // What one symbol can count against a marker, and one marker against a place, since it may have faded.
    private const float WorstSymbolNats = -4;
    private const float WorstMarkerNats = -3;

    // By so much the best place must beat the next, and what the best of all the wrong ones is likely to reach.
    private const double ClearNats = 7;
    private const int MostSlipSlots = 12;

    private int LeastOffset => Math.Max(0, layout.GuardSlots / 2 - MostSlipSlots);

    private int MostOffset => layout.GuardSlots - LeastOffset;

    private double ChanceNats => Math.Log(layout.BlockSymbols * (MostOffset - LeastOffset + 1));

    /// <summary>The levels must have been fitted to these rows. Null if no place stands out.</summary>
    /// <param name="rows">Whole rows.</param>
    /// <param name="expected">Where the blocks were until now.</param>
    /// <param name="isLastChance">Takes the best place that is at all likely.</param>
    public BlockPlace? Find(ReadOnlySpan<float> rows, BlockPlace? expected, bool isLastChance)
    {
        int lastRow = rows.Length / layout.SymbolSlots - layout.Marker.Length;
        BlockPlace best = default;
        double bestScore = double.MinValue;
        double nextScore = double.MinValue;
        for (int first = 0; first < layout.BlockSymbols && first <= lastRow; first++)
        {
            for (int offset = LeastOffset; offset <= MostOffset; offset++)
            {
                var place = new BlockPlace(first, offset);
                double score = place == expected ? ChanceNats : 0;
                for (int row = first; row <= lastRow; row += layout.BlockSymbols)
                {
                    score += Math.Max(Score(rows, row, offset), WorstMarkerNats);
                }

                nextScore = Math.Max(nextScore, Math.Min(score, bestScore));
                (best, bestScore) = score > bestScore ? (place, score) : (best, bestScore);
            }
        }

        bool standsOut = bestScore > Math.Max(nextScore, ChanceNats - 2) + ClearNats;
        return standsOut || (isLastChance && bestScore > ChanceNats - 3) ? best : null;
    }

    /// <summary>Of one marker. Rows in a fade say nothing.</summary>
    public float Score(ReadOnlySpan<float> rows, int firstRow, int offset)
    {
        if (!levels.Fades.IsLit(firstRow))
        {
            return 0;
        }

        float score = 0;
        float most = MathF.Log(layout.Order);
        int row = firstRow;
        foreach (byte slot in layout.Marker)
        {
            float nats = levels.ReadingSlope * rows[row * layout.SymbolSlots + offset + slot] - levels.Evidence(row);
            score += Math.Clamp(nats, WorstSymbolNats, most);
            row++;
        }

        return score;
    }
}
