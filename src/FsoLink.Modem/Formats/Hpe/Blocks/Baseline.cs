using System.Numerics.Tensors;

namespace FsoLink.Modem.Formats.Hpe.Blocks;

/// <summary>
/// Deals with light that is in the guard slots too. A laser idles at half its power before and after a transmission,
/// lamps flicker, and AC coupling wanders.
/// </summary>
internal sealed class Baseline(HpeLayout layout)
{
    private const int StretchRows = FadeMeter.StretchRows;

    // Idle light stands so many standard errors above the darkest guard slots, and this share of a pulse.
    private const double ClearErrors = 8;
    private const double LeastShareOfPeak = 0.05;
    private const int SpareRows = 4;

    // A row ends in the middle of the guard slots.
    private int GuardWidth => Math.Max(1, layout.GuardSlots / 4);

    /// <summary>Brings each stretch's guard slots to zero. Counts must stay as they are.</summary>
    public void Restore(Span<float> rows)
    {
        for (int first = 0; first < rows.Length; first += StretchRows * layout.SymbolSlots)
        {
            Span<float> stretch = rows[first..Math.Min(rows.Length, first + StretchRows * layout.SymbolSlots)];
            TensorPrimitives.Subtract(stretch, (float)Level(stretch), stretch);
        }
    }

    /// <summary>The rows that are left without idle light at either end.</summary>
    public (int First, int End) WithoutIdleLight(ReadOnlySpan<float> rows)
    {
        int count = rows.Length / layout.SymbolSlots;
        int stretchSlots = StretchRows * layout.SymbolSlots;
        if (count < 2 * StretchRows)
        {
            return (0, count);
        }

        ReadOnlySpan<float> darkest = rows[..stretchSlots];
        for (int first = stretchSlots; first + stretchSlots <= rows.Length; first += stretchSlots)
        {
            ReadOnlySpan<float> stretch = rows.Slice(first, stretchSlots);
            darkest = Level(stretch) < Level(darkest) ? stretch : darkest;
        }

        double dark = Level(darkest);
        double error = TensorPrimitives.StdDev(darkest) / Math.Sqrt(StretchRows * GuardWidth);
        double leastIdle = dark + ClearErrors * error + LeastShareOfPeak * (TensorPrimitives.Max(darkest) - dark);
        double before = Level(rows[..stretchSlots]);
        double after = Level(rows[^stretchSlots..]);
        int leading = before > leastIdle ? IdleRows(rows, (before + dark) / 2, fromEnd: false) : 0;
        int trailing = after > leastIdle ? IdleRows(rows, (after + dark) / 2, fromEnd: true) : 0;
        return (leading, Math.Max(leading, count - trailing));
    }

    private double Level(ReadOnlySpan<float> rows)
    {
        double sum = 0;
        for (int end = layout.SymbolSlots; end <= rows.Length; end += layout.SymbolSlots)
        {
            sum += TensorPrimitives.Sum(rows[(end - GuardWidth)..end]);
        }

        return sum * layout.SymbolSlots / rows.Length / GuardWidth;
    }

    // The step is where the sum of what lies above the midpoint peaks.
    private int IdleRows(ReadOnlySpan<float> rows, double midpoint, bool fromEnd)
    {
        int count = rows.Length / layout.SymbolSlots;
        (int Rows, double Sum) best = default;
        double sum = 0;
        for (int seen = 0; seen < count; seen++)
        {
            int row = fromEnd ? count - 1 - seen : seen;
            sum += Level(rows.Slice(row * layout.SymbolSlots, layout.SymbolSlots)) - midpoint;
            best = sum > best.Sum ? (seen + 1, sum) : best;
        }

        return Math.Max(0, best.Rows - SpareRows);
    }
}
