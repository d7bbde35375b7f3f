namespace FsoLink.Tests.Coding;

/// <summary>Polar coding straight from its definition, one bit at a time: the oracle of the fast coders.</summary>
internal static class PlainPolar
{
    /// <summary>Row i of F^(kron n) has a one in column j wherever j's bits are among i's.</summary>
    public static int[] Encode(int[] u) =>
        [.. Enumerable.Range(0, u.Length).Select(j => u.Where((_, i) => (i & j) == j).Sum() % 2)];

    /// <summary>
    /// Min-sum list decoding; a list of one is successive cancellation. Returns each path's u, best first.
    /// </summary>
    public static List<int[]> Decode(float[] llrs, int[] informationPositions, int listSize)
    {
        List<(int[] Bits, double Metric)> paths = [([], 0)];
        for (int position = 0; position < llrs.Length; position++)
        {
            int[] choices = informationPositions.Contains(position) ? [0, 1] : [0];
            paths =
            [
                .. paths
                    .SelectMany(path =>
                    {
                        double llr = BitLlr([.. llrs.Select(value => (double)value)], path.Bits);
                        return choices.Select(bit =>
                            (
                                Bits: (int[])[.. path.Bits, bit],
                                Metric: path.Metric + (bit == 1 == llr < 0 ? 0 : Math.Abs(llr))
                            )
                        );
                    })
                    .OrderBy(path => path.Metric)
                    .Take(listSize),
            ];
        }

        return [.. paths.Select(path => path.Bits)];
    }

    private static double BitLlr(double[] llrs, int[] earlier)
    {
        int half = llrs.Length / 2;
        if (half == 0)
        {
            return llrs[0];
        }

        if (earlier.Length < half)
        {
            return BitLlr(
                [
                    .. llrs[..half]
                        .Zip(llrs[half..], (a, b) => Math.Sign(a) * Math.Sign(b) * Math.Min(Math.Abs(a), Math.Abs(b))),
                ],
                earlier
            );
        }

        int[] left = Butterflies(earlier[..half]);
        return BitLlr(
            [.. Enumerable.Range(0, half).Select(i => llrs[half + i] + (1 - 2 * left[i]) * llrs[i])],
            earlier[half..]
        );
    }

    private static int[] Butterflies(int[] u)
    {
        if (u.Length == 1)
        {
            return u;
        }

        int[] second = Butterflies(u[(u.Length / 2)..]);
        return [.. Butterflies(u[..(u.Length / 2)]).Zip(second, (a, b) => a ^ b), .. second];
    }
}
