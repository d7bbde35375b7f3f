using FsoLink.Experiments.Ber.Counting;
using FsoLink.Experiments.Ber.Locking;
using FsoLink.Experiments.Ber.Timing;

namespace FsoLink.Experiments.Ber;

/// <summary>The levels and the Q of a signal whose symbols are not known, by clustering its values.</summary>
internal static class BlindEye
{
    private const int MostSymbols = 50_000;

    // Any spread of values cut into slices has a Q of 1.7 between them, so more than two levels must show more.
    private const double LeastMultilevelQ = 2;

    public static BerResult? Measure(Head head, Sampling sampling, BerOptions options)
    {
        int[] levelCounts = options.Levels is { } stated ? [stated] : [2, 4, 8, 16];
        SymbolStream[] streams =
        [
            .. Enum.GetValues<ReceiveFilter>().Select(filter => head.Try(sampling with { Filter = filter })),
        ];
        LevelStatistics? best = (
            from stream in streams
            from phase in Enumerable.Range(0, stream.ValuesPerSymbol)
            let sorted = stream.Take(1, MostSymbols, phase).Order().ToArray()
            where sorted.Length >= 32 && sorted[sorted.Length / 10] < sorted[^(sorted.Length / 10)]
            from levels in levelCounts
            select Cluster(sorted, levels) into clusters
            where clusters is not null && (clusters.Levels == levelCounts[0] || clusters.QFactor > LeastMultilevelQ)
            select clusters
        ).MaxBy(clusters => clusters.QFactor);
        return best is null
            ? null
            : new BerResult
            {
                Levels = best.Levels,
                IsManchester = sampling.IsManchester,
                SamplesPerSymbol = streams[0].SamplesPerSymbol,
                SnrDb = 10 * Math.Log10(best.Snr),
                QFactorDb = best.QFactorDb,
                Pictures = options.HasPictures ? BerPictures.Blind(head, sampling, best) : null,
            };
    }

    /// <summary>Lloyd's algorithm. Null unless the levels are about equally used and evenly spaced.</summary>
    private static LevelStatistics? Cluster(float[] sorted, int levels)
    {
        var sums = new double[sorted.Length + 1];
        for (int i = 0; i < sorted.Length; i++)
        {
            sums[i + 1] = sums[i] + sorted[i];
        }

        int[] edges = [.. Enumerable.Range(0, levels + 1).Select(level => (int)((long)level * sorted.Length / levels))];
        double Mean(int level) => (sums[edges[level + 1]] - sums[edges[level]]) / (edges[level + 1] - edges[level]);
        for (int pass = 0; pass < 20; pass++)
        {
            for (int level = 1; level < levels; level++)
            {
                int at = Array.BinarySearch(sorted, (float)((Mean(level - 1) + Mean(level)) / 2));
                edges[level] = Math.Clamp(at < 0 ? ~at : at, edges[level - 1] + 1, edges[level + 1] - 1);
            }
        }

        double middle = (Mean(0) + Mean(levels - 1)) / 2;
        double half = Mean(levels - 1) - middle;
        var grid = new PamLevels(levels);
        bool IsPlausible(int level) =>
            levels == 2
            || (
                edges[level + 1] - edges[level] > sorted.Length / levels / 2
                && Math.Abs((Mean(level) - middle) / half - grid.Amplitude(level)) < grid.Spacing / 2
            );
        if (!Enumerable.Range(0, levels).All(IsPlausible))
        {
            return null;
        }

        var labels = new byte[sorted.Length];
        for (int level = 0; level < levels; level++)
        {
            labels.AsSpan(edges[level]..edges[level + 1]).Fill((byte)level);
        }

        var statistics = new LevelStatistics(levels);
        statistics.Add(Array.ConvertAll(sorted, value => (float)((value - middle) / half)), labels);
        return statistics;
    }
}
