using System.Numerics;
using System.Numerics.Tensors;
using FsoLink.Dsp;

namespace FsoLink.Modem.Formats.Hpe.Clock;

/// <summary>
/// How much each quarter of a slot looks like the start of a pulse, with no knowledge of the levels. Summed over rows
/// this shows the guard slots as a gap and the other slots as a comb, and the clock is found from both.
/// </summary>
/// <remarks>
/// The weight is the square of what lies more than one deviation above the mean. It favours photons that come together,
/// as a pulse's do and the background's do not, and so needs about a tenth of the symbols that plain counts would.
/// </remarks>
internal sealed class PulseMap(HpeLayout layout, SlotReader reader)
{
    public const int BinsPerSlot = 4;

    /// <summary>
    /// A weight is of three bins, since a whole slot's would be blind to where lone photons lie in it. It is centred on
    /// a slot that starts this much before the first of them.
    /// </summary>
    public const double LagSlots = 0.5 / BinsPerSlot;

    // One wild sample must not outweigh all the pulses.
    private const float MostDeviations = 128;

    // The gap is far less noisy than the comb, and is all that lone photons show, so it counts so many times over.
    private const float GapWeight = 3;

    private const int LevelRows = 8;

    // Standard errors of the skewness beyond which it tells the polarity.
    private const double ClearSkew = 8;

    private readonly float[] _sums = new float[BinsPerSlot * layout.SymbolSlots + BinsPerSlot];
    private float[] _weights = [];

    public int RowBins { get; } = BinsPerSlot * layout.SymbolSlots;

    /// <summary>1 if pulses go up, and -1 if they go down.</summary>
    public int Polarity { get; private set; } = 1;

    /// <summary>Of one weight.</summary>
    public double Variance { get; private set; }

    public void Read(SlotGrid grid, int rows)
    {
        // Whole vectors, and two bins more for the last weight.
        int count = rows * RowBins;
        int padded = Lanes.Pad(count) + Lanes.Widest;
        _weights = _weights.Length < padded ? new float[padded] : _weights;
        Span<float> weights = _weights.AsSpan(0, count);
        reader.ReadRows(grid, BinsPerSlot, weights);
        _weights.AsSpan(count..padded).Clear();

        // A step in the level, as when an idle laser starts to send, must not pass for a pulse or turn the polarity.
        for (int first = 0; first < count; first += LevelRows * RowBins)
        {
            Span<float> stretch = weights[first..Math.Min(count, first + LevelRows * RowBins)];
            TensorPrimitives.Subtract(stretch, TensorPrimitives.Average<float>(stretch), stretch);
        }

        (double squares, double cubes) = SumThrees(_weights.AsSpan(0, padded));
        double deviation = Math.Sqrt(squares / count);
        double skewness = cubes / count / Math.Pow(deviation, 3);
        Polarity = Math.Abs(skewness) > ClearSkew * Math.Sqrt(6.0 / count) ? Math.Sign(skewness) : Polarity;

        float scale = deviation > 1e-12 ? (float)(Polarity / deviation) : 0;
        foreach (ref Vector<float> weight in Lanes.Of(_weights.AsSpan(0, Lanes.Pad(count))))
        {
            Vector<float> excess = Vector.ClampNative(
                weight * scale - Vector<float>.One,
                Vector<float>.Zero,
                new Vector<float>(MostDeviations)
            );
            weight = excess * excess;
        }

        double meanWeight = TensorPrimitives.Average<float>(weights);
        Variance = TensorPrimitives.SumOfSquares<float>(weights) / count - meanWeight * meanWeight;
    }

    /// <summary>Adds up some of the rows.</summary>
    public void Fold(int firstRow, int rows, Span<float> folded)
    {
        folded.Clear();
        for (int row = firstRow; row < firstRow + rows; row++)
        {
            TensorPrimitives.Add(folded, _weights.AsSpan(row * RowBins, RowBins), folded);
        }
    }

    /// <summary>
    /// For each bin, the weight in the slots of a symbol that starts there, less what noise would give.
    /// </summary>
    public void Score(ReadOnlySpan<float> folded, Span<float> scores)
    {
        int symbolBins = BinsPerSlot * layout.Order;
        Span<float> sums = _sums.AsSpan(2, RowBins);
        float expected = TensorPrimitives.Average(folded) * layout.Order;
        for (int phase = 0; phase < BinsPerSlot; phase++)
        {
            float sum = -expected;
            for (int bin = phase; bin < symbolBins; bin += BinsPerSlot)
            {
                sum += folded[bin];
            }

            for (int bin = phase; bin < RowBins; bin += BinsPerSlot)
            {
                sums[bin] = sum;
                int entering = bin + symbolBins;
                sum += folded[entering < RowBins ? entering : entering - RowBins] - folded[bin];
            }
        }

        // The mean over a slot's bins has no comb in it. It wraps round the row.
        sums[^2..].CopyTo(_sums);
        sums[..2].CopyTo(_sums.AsSpan(^2));
        for (int bin = 0; bin < sums.Length; bin++)
        {
            ReadOnlySpan<float> near = _sums.AsSpan(bin, 5);
            float gap = ((near[0] + near[4]) / 2 + near[1] + near[2] + near[3]) / BinsPerSlot;
            scores[bin] = near[2] + (GapWeight - 1) * gap;
        }
    }

    /// <summary>A score over so many rows, in deviations of what noise gives. Zero if the samples are flat.</summary>
    public double Significance(double score, int rows) =>
        Variance > 0 ? score / Math.Sqrt(1.7 * layout.Order * rows * Variance) : 0;

    /// <summary>
    /// What noise gives the difference of two scores that lie whole slots apart, and so share all but these.
    /// </summary>
    public double Deviation(int swappedSlots, int rows) => GapWeight * Math.Sqrt(1.3 * swappedSlots * rows * Variance);

    // Replaces each bin with the sum of three from it on.
    private static (double Squares, double Cubes) SumThrees(Span<float> bins)
    {
        Vector<float> squares = default;
        Vector<float> cubes = default;
        for (int bin = 0; bin < bins.Length - Lanes.Widest; bin += Vector<float>.Count)
        {
            Vector<float> sum =
                new Vector<float>(bins[bin..])
                + new Vector<float>(bins[(bin + 1)..])
                + new Vector<float>(bins[(bin + 2)..]);
            sum.CopyTo(bins[bin..]);
            squares += sum * sum;
            cubes += sum * sum * sum;
        }

        return (Vector.Sum(squares), Vector.Sum(cubes));
    }
}
