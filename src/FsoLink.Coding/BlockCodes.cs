using FsoLink.Coding.Ldpc;
using FsoLink.Coding.Polar;
using FsoLink.Coding.Polar.Construction;
using FsoLink.Coding.Trellises;

namespace FsoLink.Coding;

/// <summary>Makes the built-in codes. Sizes that are out of range throw <see cref="ArgumentException"/>.</summary>
public static class BlockCodes
{
    /// <summary>A polar code on the most reliable positions.</summary>
    /// <param name="leastReliableFirst">All n positions, as <see cref="ReliabilityOrder"/> gives them.</param>
    /// <param name="messageBits">k.</param>
    /// <param name="options">Null for the defaults.</param>
    public static BlockCode Polar(ReadOnlySpan<int> leastReliableFirst, int messageBits, PolarOptions? options = null)
    {
        options ??= new PolarOptions();
        int length = leastReliableFirst.Length;
        Require(
            leastReliableFirst.ToArray().Order().SequenceEqual(Enumerable.Range(0, length)),
            "The order must list each position from 0 to n - 1 once."
        );
        Require(options.CrcBits is 0 or 16 or 32, "A CRC has 0, 16 or 32 bits.");
        Require(options.ListSize is >= 1 and <= PolarDecoding.MaxListSize, "A list holds 1 to 32 paths.");
        Require(
            messageBits >= 1 && messageBits <= length - options.CrcBits,
            "The message and its CRC must fit in n bits."
        );

        ReadOnlySpan<int> information = leastReliableFirst[^(messageBits + options.CrcBits)..];
        var decoding = new PolarDecoding(options.ListSize, options.Adaptive);
        return CodeAdapters.Unpacked(
            new PolarCode(length, information, (CrcKind)options.CrcBits, options.Systematic, decoding)
        );
    }

    /// <summary>
    /// The LDPC code of any parity-check matrix. Parity takes the rightmost independent columns, and the message the
    /// rest.
    /// </summary>
    /// <param name="codeBits">n, the matrix's columns.</param>
    /// <param name="checks">For each row, the columns of its ones, counted from 0.</param>
    /// <param name="options">Null for the defaults.</param>
    public static BlockCode Ldpc(int codeBits, IReadOnlyList<int[]> checks, LdpcOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(checks);
        RequireMatrixSize(codeBits, checks.Count);
        int[][] rows = [.. checks.Select(check => check.Order().ToArray())];
        Require(rows.All(row => row.Length <= ParityCheckMatrix.MaxRowWeight), "A check covers up to 1024 bits.");
        Require(rows.All(row => row.All(bit => bit >= 0 && bit < codeBits)), "A check names a bit outside 0 to n - 1.");
        Require(rows.All(row => row.Distinct().Count() == row.Length), "A check names a bit twice.");
        Require(rows.Any(row => row.Length > 0), "The matrix has no ones.");

        options ??= new LdpcOptions();
        Require(options.Iterations >= 1, "A decoder runs at least one iteration.");
        Require(options.Scale is >= 0.1 and <= 1, "The scale is from 0.1 to 1.");
        var decoding = new LdpcDecoding(
            options.SumProduct,
            options.Layered,
            options.Iterations,
            (float)options.Scale,
            options.EarlyStop
        );
        return CodeAdapters.Unpacked(new LdpcCode(new ParityCheckMatrix(codeBits, rows), decoding));
    }

    /// <summary>A quasi-cyclic LDPC code, from its base matrix.</summary>
    /// <param name="shifts">
    /// A shift s puts row k's one in column (k + s) mod size. A negative one is a zero block.
    /// </param>
    /// <param name="circulantSize">The side of each block.</param>
    /// <param name="options">Null for the defaults.</param>
    public static BlockCode QuasiCyclicLdpc(int[][] shifts, int circulantSize, LdpcOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(shifts);
        Require(
            shifts.Length > 0 && shifts.All(row => row.Length == shifts[0].Length),
            "The rows must be of one length."
        );
        RequireMatrixSize((long)shifts[0].Length * circulantSize, (long)shifts.Length * circulantSize);
        ParityCheckMatrix matrix = ParityCheckMatrix.FromCirculants(shifts, circulantSize);
        return Ldpc(matrix.Columns, matrix.Rows, options);
    }

    /// <summary>A turbo code of two 13/15 encoders, punctured evenly.</summary>
    /// <param name="messageBits">k, from 40 to 21840.</param>
    /// <param name="codeBits">n, from k + 12 to 3k + 12.</param>
    /// <param name="iterations">The most that are run.</param>
    public static BlockCode Turbo(int messageBits, int codeBits, int iterations = 8)
    {
        Require(
            messageBits is >= TurboCode.LeastMessageBits and <= TurboCode.MostMessageBits,
            "k is from 40 to 21840."
        );
        int parityBits = codeBits - messageBits - TurboCode.TailBits;
        Require(parityBits >= 0 && parityBits <= 2 * messageBits, "n is from k + 12 to 3k + 12.");
        Require(iterations >= 1, "A decoder runs at least one iteration.");
        return CodeAdapters.Unpacked(
            new TurboCode(messageBits, codeBits, new TurboDecoding(iterations, Scale: 0.75f, StopEarly: true))
        );
    }

    /// <summary>The half-rate (7,5) convolutional code, ended by two zeros, with a BCJR decoder.</summary>
    /// <param name="messageBits">k, from 1 to 32766.</param>
    public static BlockCode Convolutional(int messageBits)
    {
        Require(
            messageBits >= 1 && messageBits <= BlockCode.MostCodeBits / 2 - ConvolutionalCode.Memory,
            "k is from 1 to 32766."
        );
        return CodeAdapters.Unpacked(new ConvolutionalCode(messageBits, exact: true));
    }

    private static void RequireMatrixSize(long columns, long rows) =>
        Require(
            columns is >= 2 and <= ParityCheckMatrix.MaxColumns
                && rows >= 1
                && rows * columns <= ParityCheckMatrix.MaxEntries,
            "A matrix has 2 to 65536 columns, and its rows times its columns are up to 2^29."
        );

    private static void Require(bool holds, string rule)
    {
        if (!holds)
        {
            throw new ArgumentException(rule);
        }
    }
}
