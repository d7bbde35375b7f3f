namespace FsoLink.Runtime.LinkLayer.TwoWay;

/// <summary>Counts times in bins that are 2% wide, so its memory does not grow with the run.</summary>
internal sealed class LatencyHistogram
{
    private const int BinsPerOctave = 32;
    private const int Octaves = 48;

    private readonly long[] _counts = new long[BinsPerOctave * Octaves];
    private long _total;
    private long _mostSamples;

    public void Add(long samples)
    {
        _counts[Math.Min((int)(BinsPerOctave * Math.Log2(Math.Max(samples, 1))), _counts.Length - 1)]++;
        _mostSamples = Math.Max(_mostSamples, samples);
        _total++;
    }

    /// <summary>
    /// The time that this share of all did not exceed, to the top of its bin. Null if there were none.
    /// </summary>
    public double? QuantileSamples(double share)
    {
        long rank = (long)Math.Ceiling(share * _total);
        for (int bin = 0; rank > 0 && bin < _counts.Length; bin++)
        {
            rank -= _counts[bin];
            if (rank <= 0)
            {
                return Math.Min(Math.Pow(2, (bin + 1.0) / BinsPerOctave), _mostSamples);
            }
        }

        return null;
    }
}
