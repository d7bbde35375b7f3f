namespace FsoLink.Coding.Trellises;

/// <summary>The QPP interleaver, i to f1 i + f2 i^2 modulo the length.</summary>
internal static class QuadraticPermutation
{
    private const int Candidates = 12;

    /// <summary>
    /// LTE's coefficients at the usual lengths. At others, those with the widest spread among a few that permute.
    /// </summary>
    public static int[] Of(int length)
    {
        (int first, int second) = length switch
        {
            128 or 256 => (15, 32),
            512 or 1024 or 2048 or 4096 => (31, 64),
            6144 => (263, 480),
            _ => Search(length),
        };
        return Table(length, first, second);
    }

    private static int[] Table(int length, int first, int second) =>
        [.. Enumerable.Range(0, length).Select(i => (int)((first + (long)second * i) * i % length))];

    // It permutes if f1 shares no factor with the length, and f2 has all of its prime factors.
    private static (int First, int Second) Search(int length)
    {
        int[] primes =
        [
            .. Enumerable
                .Range(2, length - 1)
                .Where(factor =>
                    length % factor == 0
                    && Enumerable.Range(2, (int)Math.Sqrt(factor) - 1).All(lower => factor % lower != 0)
                ),
        ];
        int radical = primes.Aggregate(1, (product, prime) => product * prime);
        int root = (int)Math.Sqrt(length);
        int[] seconds =
        [
            .. Enumerable
                .Range(1, length / radical)
                .Select(multiple => multiple * radical)
                .OrderBy(second => (2 * second % length == 0, Math.Abs(second - 3 * root)))
                .Take(Candidates),
        ];
        IEnumerable<int> firsts = Enumerable
            .Range(root, length)
            .Where(first => primes.All(prime => first % prime != 0))
            .Take(Candidates);
        return firsts
            .SelectMany(first => seconds.Select(second => (first, second)))
            .MaxBy(pair => (2 * pair.second % length != 0, Spread(Table(length, pair.first, pair.second))));
    }

    // The least sum of two bits' distances before and after.
    private static int Spread(int[] table)
    {
        int spread = table.Length;
        for (int apart = 1; apart < spread; apart++)
        {
            for (int i = apart; i < Math.Min(table.Length, apart + 1024); i++)
            {
                spread = Math.Min(spread, apart + Math.Abs(table[i] - table[i - apart]));
            }
        }

        return spread;
    }
}
