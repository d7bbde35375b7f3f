using System.Numerics.Tensors;

namespace FsoLink.Modem.Formats.Hpe.Clock;

/// <summary>
/// Finds the slot clock in a stretch of samples. Short runs of rows are scored by the nominal clock, and their scores
/// are added along every line that an offset clock could follow.
/// </summary>
internal sealed class ClockSearch(HpeLayout layout, SlotReader reader, PulseMap map)
{
    public const double MostOffset = 120e-6;

    // Noise reaches about 5 over all the lines and phases that are tried.
    private const double LeastSignificance = 6;

    // Within a run, the clock drifts by no more than a bin.
    private readonly int _runRows = Math.Max(1, (int)(1 / (MostOffset * PulseMap.BinsPerSlot)) / layout.RepeatedSlots);

    private readonly float[] _sums = new float[map.RowBins];
    private readonly float[] _repeats = new float[(layout.Repeat + 1) * layout.SymbolSlots];
    private float[] _scores = [];

    /// <summary>
    /// A grid whose first row lies within a symbol of the stretch's start. Null if there is no signal.
    /// </summary>
    public SlotGrid? Find(double startSample, int rows)
    {
        map.Read(new SlotGrid(startSample, layout.SamplesPerSlot), rows);
        if (!(map.Variance > 0))
        {
            return null;
        }

        int runs = ScoreRuns(rows);
        double bins = (double)rows * layout.Repeat * map.RowBins;
        int mostDrift = (int)Math.Ceiling(MostOffset * bins);
        (float Score, int Drift, int Bin) best = default;
        for (int drift = -mostDrift; drift <= mostDrift; drift++)
        {
            AddAlong(drift, runs, rows);
            if (TensorPrimitives.Max<float>(_sums) is var score && score > best.Score)
            {
                best = (score, drift, TensorPrimitives.IndexOfMax<float>(_sums));
            }
        }

        if (map.Significance(best.Score, rows) < LeastSignificance)
        {
            return null;
        }

        double symbolSlot = (best.Bin - best.Drift / 2.0) / PulseMap.BinsPerSlot - PulseMap.LagSlots;
        double rowSlot = Math.IEEERemainder(symbolSlot - layout.GuardSlots / 2, layout.SymbolSlots);
        return new SlotGrid(startSample, layout.SamplesPerSlot * (1 + best.Drift / bins)).Later(rowSlot);
    }

    /// <summary>
    /// Moves a grid on to a symbol's first repeat. Repeats that belong together add up to the most energy.
    /// </summary>
    public SlotGrid AlignRepeats(SlotGrid grid, int rows)
    {
        if (layout.Repeat == 1)
        {
            return grid;
        }

        int slots = layout.SymbolSlots;
        Span<double> energies = stackalloc double[layout.Repeat];
        Span<float> sum = _repeats.AsSpan(^slots);
        Array.Clear(_repeats);
        for (int symbol = 0; symbol < rows * layout.Repeat; symbol++)
        {
            Span<float> oldest = _repeats.AsSpan(symbol % layout.Repeat * slots, slots);
            TensorPrimitives.Subtract(sum, oldest, sum);
            reader.Read(grid.Later((double)symbol * slots), binsPerSlot: 1, oldest);
            TensorPrimitives.Add(sum, oldest, sum);
            energies[(symbol + 1) % layout.Repeat] +=
                symbol < layout.Repeat ? 0 : TensorPrimitives.SumOfSquares<float>(sum);
        }

        return grid.Later(TensorPrimitives.IndexOfMax<double>(energies) * slots);
    }

    private int ScoreRuns(int rows)
    {
        int runs = (rows + _runRows - 1) / _runRows;
        _scores = _scores.Length < runs * map.RowBins ? new float[runs * map.RowBins] : _scores;
        for (int run = 0; run < runs; run++)
        {
            map.Fold(run * _runRows, Math.Min(_runRows, rows - run * _runRows), _sums);
            map.Score(_sums, _scores.AsSpan(run * map.RowBins, map.RowBins));
        }

        return runs;
    }

    // The line drifts by so many bins over the whole stretch, and turns about its middle.
    private void AddAlong(int drift, int runs, int rows)
    {
        Span<float> sums = _sums;
        sums.Clear();
        for (int run = 0; run < runs; run++)
        {
            ReadOnlySpan<float> scores = _scores.AsSpan(run * sums.Length, sums.Length);
            int shift = (int)Math.Round(drift * ((run + 0.5) * _runRows / rows - 0.5)) % sums.Length;
            shift += shift < 0 ? sums.Length : 0;
            TensorPrimitives.Add(sums[..^shift], scores[shift..], sums[..^shift]);
            TensorPrimitives.Add(sums[^shift..], scores[..shift], sums[^shift..]);
        }
    }
}
