using System.Numerics.Tensors;

namespace FsoLink.Modem.Formats.Hpe.Clock;

/// <summary>Measures how far the slots in a stretch lie from where a grid puts them.</summary>
internal sealed class ClockDetector(HpeLayout layout, PulseMap map)
{
    private const double LeastSignificance = 3.5;

    // Guard slots elsewhere must fit better by so many deviations before the grid is given up.
    private const double ClearlyBetter = 5;
    private const double LeastErrorSlots = 0.01;
    private const int MostPicturePoints = 160;

    private readonly float[] _folded = new float[map.RowBins];
    private readonly float[] _scores = new float[map.RowBins];

    private int SymbolBin => layout.GuardSlots / 2 * PulseMap.BinsPerSlot;

    /// <summary>In slots, and positive if they come later. Null if there is no signal on this grid.</summary>
    public (double Error, double Variance)? Measure(SlotGrid grid, int rows)
    {
        map.Read(grid.Later(PulseMap.LagSlots), rows);
        map.Fold(firstRow: 0, rows, _folded);
        map.Score(_folded, _scores);
        if (map.Significance(ScoreAt(0), rows) < LeastSignificance || HasSlipped(rows))
        {
            return null;
        }

        // The phase of the comb, from its four bins to a slot.
        double across = ScoreAt(1) - ScoreAt(-1);
        double along = ScoreAt(0) - (ScoreAt(2) + ScoreAt(-2)) / 2;
        double noise = 2.0 * layout.Order * rows * map.Variance;
        return (
            Math.Atan2(across, along) / Math.Tau,
            noise / (Math.Tau * Math.Tau * (along * along + across * across)) + LeastErrorSlots * LeastErrorSlots
        );
    }

    /// <summary>Draws where the pulses last fell: from -1 to 1 over a symbol, and about 1 high in its slots.</summary>
    public void Draw(SignalScope scope)
    {
        int pointBins = Math.Max(1, _folded.Length / MostPicturePoints);
        float mean = TensorPrimitives.Average<float>(_folded.AsSpan(SymbolBin, PulseMap.BinsPerSlot * layout.Order));
        for (int bin = 0; bin < _folded.Length; bin += pointBins)
        {
            float height = TensorPrimitives.Average<float>(_folded.AsSpan(bin, pointBins)) / mean;
            scope.Add(2f * (bin + 2) / _folded.Length - 1, height);
        }
    }

    private float ScoreAt(int bins) => _scores[(SymbolBin + bins + _scores.Length) % _scores.Length];

    // Samples that are lost unannounced can leave the comb in its place, and move only the guard slots.
    private bool HasSlipped(int rows)
    {
        for (int slots = 1; slots < layout.SymbolSlots; slots++)
        {
            int swapped = Math.Min(layout.GuardSlots, Math.Min(slots, layout.SymbolSlots - slots));
            double gain = ScoreAt(slots * PulseMap.BinsPerSlot) - ScoreAt(0);
            if (gain > ClearlyBetter * map.Deviation(swapped, rows))
            {
                return true;
            }
        }

        return false;
    }
}
