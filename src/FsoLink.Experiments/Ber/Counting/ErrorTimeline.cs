namespace FsoLink.Experiments.Ber.Counting;

/// <summary>Bits and their errors against time, in a fixed number of bins that widen as the capture goes on.</summary>
internal sealed class ErrorTimeline
{
    private const int Bins = 256;

    private readonly long[] _bits = new long[Bins];
    private readonly long[] _errors = new long[Bins];
    private long _binSymbols = 256;

    /// <summary>The middle of each bin in which something was counted.</summary>
    public IEnumerable<(long Symbol, long Bits, long Errors)> Points =>
        Enumerable
            .Range(0, Bins)
            .Where(bin => _bits[bin] > 0)
            .Select(bin => (bin * _binSymbols + _binSymbols / 2, _bits[bin], _errors[bin]));

    public void Add(long symbol, long bits, long errors)
    {
        while (symbol / _binSymbols >= Bins)
        {
            Halve(_bits);
            Halve(_errors);
            _binSymbols *= 2;
        }

        _bits[symbol / _binSymbols] += bits;
        _errors[symbol / _binSymbols] += errors;
    }

    private static void Halve(long[] counts)
    {
        for (int bin = 0; bin < Bins; bin++)
        {
            counts[bin] = bin < Bins / 2 ? counts[2 * bin] + counts[2 * bin + 1] : 0;
        }
    }
}
