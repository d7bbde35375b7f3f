namespace FsoLink.Coding.Ldpc;

/// <summary>The construction of section 4 of "LDPC coded OFDM over the atmospheric turbulence channel".</summary>
[Experimental("FsoLinkInternal")]
public static class BlockCirculant
{
    /// <summary>
    /// For the prime 19. The paper does not say which twelve it took; these have the fewest 6-cycles that a search
    /// found.
    /// </summary>
    public static ReadOnlySpan<int> DefaultExponents => [275, 3, 5, 176, 284, 46, 67, 19, 169, 13, 237, 218];

    public static bool IsPrime(int number) =>
        number > 1 && Enumerable.Range(2, number - 2).All(divisor => number % divisor != 0);

    /// <summary>
    /// The p exponents i for which theta^i + theta lies in GF(p), where theta is a root of the first primitive x^2 + a
    /// x + b.
    /// </summary>
    public static int[] ExponentSet(int prime)
    {
        for (int polynomial = prime; ; polynomial++)
        {
            // theta^i is high theta + low, so theta^i + theta is in the ground field when high is -1.
            (int a, int b) = Math.DivRem(polynomial, prime);
            var exponents = new List<int>();
            int high = 0;
            int low = 1;
            int power = 0;
            do
            {
                exponents.AddRange(high == prime - 1 ? [power] : []);
                (high, low) = ((low + (prime - a) * high) % prime, (prime - b) * high % prime);
            } while (++power < prime * prime && (high, low) != (0, 1));

            if (power == prime * prime - 1)
            {
                return [.. exponents];
            }
        }
    }

    /// <summary>Block (r, c) is the identity of size p^2 - 1, shifted by exponent (c - r) mod their number.</summary>
    public static ParityCheckMatrix Build(int prime, int[] exponents, int blockRows) =>
        ParityCheckMatrix.FromCirculants(
            [.. Enumerable.Range(0, blockRows).Select(row => exponents[^row..].Concat(exponents[..^row]).ToArray())],
            prime * prime - 1
        );
}
