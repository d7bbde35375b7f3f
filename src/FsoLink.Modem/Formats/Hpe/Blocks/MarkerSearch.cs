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

    // About so many rows are left in doubt by where the light begins or ends.
    private const double EdgeRows = 16;

    private readonly double[] _edgeNats = new double[layout.BlockSymbols];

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
        WeighEdges(rows.Length / layout.SymbolSlots);
        BlockPlace best = default;
        double bestScore = double.MinValue;
        double nextScore = double.MinValue;
        for (int first = 0; first < layout.BlockSymbols && first <= lastRow; first++)
        {
            for (int offset = LeastOffset; offset <= MostOffset; offset++)
            {
                var place = new BlockPlace(first, offset);
                double score = _edgeNats[first] + (place == expected ? ChanceNats : 0);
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

    /// <summary>
    /// Of one marker. Rows in a fade say nothing, but a transmission's first may begin late in a stretch.
    /// </summary>
    public float Score(ReadOnlySpan<float> rows, int firstRow, int offset)
    {
        if (!levels.Fades.IsLit(firstRow) && !levels.Fades.IsLit(firstRow + FadeMeter.StretchRows))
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

    // A transmission begins and ends with a block. For one of a single weak codeword, that says as much as its marker.
    private void WeighEdges(int rows)
    {
        (int Start, int End, double Nats) brightest = default;
        (int Start, double Nats) run = default;
        for (int row = 0; row < rows; row++)
        {
            run = run.Nats > 0 ? (run.Start, run.Nats + LitNats(row)) : (row, LitNats(row));
            brightest = run.Nats > brightest.Nats ? (run.Start, row + 1, run.Nats) : brightest;
        }

        Array.Clear(_edgeNats);
        WeighEdge(brightest.Start, rows, litSide: 1);
        if (brightest.End < rows - FadeMeter.StretchRows)
        {
            WeighEdge(brightest.End, rows, litSide: -1);
        }
    }

    // The edge may as well be a fade's, so it only ever counts for a place, and no more than chance counts against it.
    private void WeighEdge(int likeliestRow, int rows, int litSide)
    {
        int first = Math.Max(0, likeliestRow - FadeMeter.StretchRows);
        double nats = Math.Log(layout.BlockSymbols / EdgeRows);
        for (int row = first; row < likeliestRow; row++)
        {
            nats += litSide * LitNats(row);
        }

        for (int row = first; row < Math.Min(rows, likeliestRow + FadeMeter.StretchRows); row++)
        {
            _edgeNats[row % _edgeNats.Length] += Math.Max(0, nats);
            nats -= litSide * LitNats(row);
        }
    }

    private double LitNats(int row) => levels.Fades.PresenceNats(levels.Evidence(row));
}
