namespace FsoLink.Modem.Schemes.Pam;

/// <summary>A real linear space-time code: each drive is a weighted sum of a word's symbols.</summary>
/// <param name="Lasers">1 or 2.</param>
/// <param name="Blocks">2 if the second half of the slots is sent later.</param>
/// <param name="Weights">A row for each slot x lasers + laser, and a column for each symbol.</param>
[Experimental("FsoLinkInternal")]
public sealed record Dispersion(int Lasers, int Blocks, double[][] Weights)
{
    public int Symbols => Weights[0].Length;

    public int Slots => Weights.Length / Lasers;

    /// <summary>What keeps every drive within its limits (Mroueh, eq. 8).</summary>
    public double Scale => 1 / Weights.Max(row => row.Sum(Math.Abs));

    /// <summary>The same block twice.</summary>
    public Dispersion Replicated => new(Lasers, 2, [.. Weights, .. Weights]);
}

/// <summary>
/// The codes of Mroueh, "Extended Golden Light Code for FSO-MIMO Communications with Time Diversity".
/// </summary>
[Experimental("FsoLinkInternal")]
public static class Dispersions
{
    // Theorem 1, in which z3 - 1 / z3 should read 4.
    private static readonly double Z1 = (1 + Math.Sqrt(5)) / 2;
    private static readonly double Z2 = (5 + Math.Sqrt(29)) / 2;
    private static readonly double Z3 = 2 + Math.Sqrt(5);

    internal static double[][] R1 => Extend(Z1);

    internal static double[][] R2 => Extend(Z3);

    public static Dispersion Plain =>
        new(
            1,
            1,
            [
                [1],
            ]
        );

    public static Dispersion Multiplexing =>
        new(
            2,
            1,
            [
                [1, 0],
                [0, 1],
            ]
        );

    public static Dispersion Repetition =>
        new(
            2,
            1,
            [
                [1, 0],
                [1, 0],
                [0, 1],
                [0, 1],
            ]
        );

    public static Dispersion Alamouti =>
        new(
            2,
            1,
            [
                [1, 0],
                [0, 1],
                [0, -1],
                [1, 0],
            ]
        );

    public static Dispersion Golden => Thread(Rotation(Z1), Rotation(Z3));

    public static Dispersion ExtendedGolden => Thread(R1, R2);

    private static double[][] Rotation(double z) =>
        [
            .. new double[][] { [1, -z], [z, 1] }.Select(row =>
                Array.ConvertAll(row, value => value / Math.Sqrt(1 + z * z))
            ),
        ];

    // Rows 0, 2, 1 and 3 of G(z) kron G(z2).
    private static double[][] Extend(double z) =>
        [
            .. Rotation(Z2)
                .SelectMany(inner =>
                    Rotation(z)
                        .Select(outer => outer.SelectMany(value => inner.Select(other => value * other)).ToArray())
                ),
        ];

    // In each block, the first half of the symbols gives x11 and x22, and the second half x21 and x12.
    private static Dispersion Thread(double[][] diagonal, double[][] other)
    {
        var zeros = new double[diagonal.Length];
        double[][] Block(int row) =>
            [
                [.. diagonal[row], .. zeros],
                [.. zeros, .. other[row]],
                [.. zeros, .. other[row + 1]],
                [.. diagonal[row + 1], .. zeros],
            ];
        return new Dispersion(
            2,
            diagonal.Length / 2,
            [.. Enumerable.Range(0, diagonal.Length / 2).SelectMany(block => Block(2 * block))]
        );
    }
}
