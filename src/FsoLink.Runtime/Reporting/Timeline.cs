namespace FsoLink.Runtime.Reporting;

/// <summary>
/// Two sums against a position, in bins that double their width whenever they run out. Its memory is fixed.
/// </summary>
internal sealed class Timeline(long firstWidth)
{
    private const int Capacity = 512;

    private readonly (double First, double Second, long Count)[] _bins = new (double, double, long)[Capacity];
    private long _width = firstWidth;

    /// <summary>The middle of each bin that has anything in it, and its two means.</summary>
    public IEnumerable<(double Position, double First, double Second)> Means =>
        _bins
            .Index()
            .Where(bin => bin.Item.Count > 0)
            .Select(bin =>
                ((bin.Index + 0.5) * _width, bin.Item.First / bin.Item.Count, bin.Item.Second / bin.Item.Count)
            );

    public void Add(long position, double first, double second)
    {
        for (; position / _width >= Capacity; _width *= 2)
        {
            for (int bin = 0; bin < Capacity; bin++)
            {
                _bins[bin] = bin < Capacity / 2 ? Sum(_bins[2 * bin], _bins[2 * bin + 1]) : default;
            }
        }

        _bins[position / _width] = Sum(_bins[position / _width], (first, second, 1));
    }

    private static (double, double, long) Sum((double, double, long) a, (double, double, long) b) =>
        (a.Item1 + b.Item1, a.Item2 + b.Item2, a.Item3 + b.Item3);
}
