using CsCheck;
using FsoLink.Coding;
using FsoLink.Coding.Ldpc;

namespace FsoLink.Tests.Coding;

public sealed class LdpcTests
{
    private static readonly LdpcDecoding Fast = new(SumProduct: false, Layered: true, Iterations: 4, Scale: 0.75f);

    [Fact]
    public void ThePrime19GivesThePapersSetAndCode()
    {
        Assert.Equal(
            [2, 3, 5, 13, 19, 46, 67, 151, 169, 176, 181, 218, 237, 252, 275, 284, 288, 310, 334],
            BlockCirculant.ExponentSet(19)
        );
        var code = new LdpcCode(BlockCirculant.Build(19, BlockCirculant.DefaultExponents.ToArray(), 3), Fast);
        Assert.Equal((4320, 3242, 360), (code.CodeBits, code.MessageBits, code.CirculantSize));
        Assert.Equal([218, 360 + 275, 720 + 3], code.Matrix.Rows[360][..3]);
    }

    [Theory]
    [InlineData(5)]
    [InlineData(7)]
    [InlineData(23)]
    public void AnyPrimeGivesACodeWithNoFourCycle(int prime)
    {
        int[] exponents = BlockCirculant.ExponentSet(prime);
        Assert.Equal(prime, exponents.Length);
        IEnumerable<(int, int)> pairs = BlockCirculant
            .Build(prime, exponents, 3)
            .Rows.SelectMany(row => row.SelectMany(a => row.Where(b => b > a).Select(b => (a, b))));
        Assert.Equal(pairs.Count(), pairs.Distinct().Count());
    }

    [Fact]
    [Trait(Plain.Category, Plain.Kernel)]
    public void CodewordsMeetEveryCheckEvenWithDependentRows() => Property.Holds(Matrices(), 40, test =>
        {
            int[][] rows = test.Matrix.Rows;
            int[] sum =
            [
                .. rows[0]
                    .Concat(rows[^1])
                    .GroupBy(bit => bit)
                    .Where(bits => bits.Count() == 1)
                    .Select(bits => bits.Key)
                    .Order(),
            ];
            var code = new LdpcCode(new ParityCheckMatrix(test.Matrix.Columns, [.. rows, rows[0], sum]), Fast);
            Assert.Equal(new LdpcCode(test.Matrix, Fast).MessageBits, code.MessageBits);
            int[] message = Plain.Bits(test.Random, code.MessageBits);
            int[] codeword = Encode(code, message);
            Assert.All(rows, row => Assert.Equal(0, row.Sum(bit => codeword[bit]) % 2));
            Assert.Equal(message, Decode(code, [.. codeword.Select(bit => 1f - 2 * bit)]));
        });

    [Fact]
    [Trait(Plain.Category, Plain.Kernel)]
    public void ACodewordThatTheDecoderGivesIsTheEncodingOfItsMessage()
    {
        var code = new LdpcCode(BlockCirculant.Build(7, BlockCirculant.ExponentSet(7), 3), Fast);
        var decoder = Assert.IsAssignableFrom<ICodewordDecoder>(code.CreateDecoder());
        var random = new Random(1);
        var message = new ulong[PackedBits.Words(code.MessageBits)];
        int given = 0;
        for (int frame = 0; frame < 40; frame++)
        {
            int[] sent = Encode(code, Plain.Bits(random, code.MessageBits));
            float[] noise = Plain.Gaussians(random, code.CodeBits, sigma: frame % 2 == 0 ? 2 : 6);
            decoder.Decode([.. sent.Zip(noise, (bit, value) => 4 - 8 * bit + value)], message);
            if (!decoder.Codeword.IsEmpty)
            {
                Assert.Equal(
                    Plain.Pack(Encode(code, Plain.Unpack(message, code.MessageBits))),
                    decoder.Codeword.ToArray()
                );
                given++;
            }
        }

        Assert.InRange(given, 15, 20);
    }

    [Fact]
    [Trait(Plain.Category, Plain.Kernel)]
    public void TheFastDecodersEqualPlainLayeredMinSumInIntegers() => Property.Holds(Matrices(), 60, test =>
        {
            LdpcDecoding decoding = Fast with
            {
                Scale = test.Random.GetItems([0.75f, 1, 0.125f, 0.640625f], 1)[0],
                StopEarly = test.Random.Next(2) == 0,
            };
            var code = new LdpcCode(test.Matrix, decoding);
            float[] llrs = [.. Plain.Gaussians(test.Random, code.CodeBits, 4).Select(noise => noise + 4)];
            int[] beliefs = [.. llrs.Select(llr => (int)MathF.Round(Math.Clamp(llr * 4, -56, 56)))];
            int[][] messages = [.. test.Matrix.Rows.Select(row => new int[row.Length])];
            bool Holds() => test.Matrix.Rows.All(row => row.Count(bit => beliefs[bit] < 0) % 2 == 0);
            for (int iteration = 0; iteration < 4 && !(decoding.StopEarly && Holds()); iteration++)
            {
                foreach ((int[] row, int[] sent) in test.Matrix.Rows.Zip(messages))
                {
                    int[] extrinsic = [.. row.Select((bit, i) => Math.Clamp(beliefs[bit] - sent[i], -128, 127))];
                    for (int i = 0; i < row.Length; i++)
                    {
                        int[] others = [.. extrinsic[..i], .. extrinsic[(i + 1)..]];
                        sent[i] =
                            (int)Math.Min(36, others.Select(Math.Abs).Append(255).Min() * decoding.Scale + 0.5)
                            * (others.Count(value => value < 0) % 2 == 0 ? 1 : -1);
                        beliefs[row[i]] = Math.Clamp(extrinsic[i] + sent[i], -128, 127);
                    }
                }
            }

            var expected = new ulong[PackedBits.Words(code.MessageBits)];
            code.ExtractMessage(Plain.Pack([.. beliefs.Select(belief => belief < 0 ? 1 : 0)]), expected);
            Assert.Equal(Plain.Unpack(expected, code.MessageBits), Decode(code, llrs));
        });

    [Theory]
    [InlineData(true, false)]
    [InlineData(true, true)]
    [InlineData(false, false)]
    public void OnATreeSumProductIsBitwiseMapAndMinSumIsMaximumLikelihood(bool sumProduct, bool layered) =>
        Property.Holds(Gen.Int, 50, seed =>
        {
            var code = new LdpcCode(
                new ParityCheckMatrix(
                    8,
                    [
                        [0, 1, 2],
                        [2, 3, 4, 5],
                        [5, 6, 7],
                    ]
                ),
                new LdpcDecoding(sumProduct, layered, 6, 1, StopEarly: false)
            );
            float[] llrs = Plain.Gaussians(new Random(seed), 8, 1.5);
            (int[] Message, double Weight)[] words =
            [
                .. Enumerable
                    .Range(0, 32)
                    .Select(value => Plain.Unpack([(ulong)value], 5))
                    .Select(message =>
                        (message, Math.Exp(-Encode(code, message).Zip(llrs, (bit, llr) => bit * llr).Sum()))
                    ),
            ];
            IEnumerable<int> expected = sumProduct
                ? Enumerable
                    .Range(0, 5)
                    .Select(i => words.Sum(word => word.Weight * (2 * word.Message[i] - 1)) > 0 ? 1 : 0)
                : words.MaxBy(word => word.Weight).Message;
            Assert.Equal(expected, Decode(code, llrs));
        });

    private static int[] Encode(LdpcCode code, int[] message)
    {
        var codeword = new ulong[PackedBits.Words(code.CodeBits)];
        code.Encode(Plain.Pack(message), codeword);
        return Plain.Unpack(codeword, code.CodeBits);
    }

    private static int[] Decode(LdpcCode code, float[] llrs)
    {
        var message = new ulong[PackedBits.Words(code.MessageBits)];
        code.CreateDecoder().Decode(llrs, message);
        return Plain.Unpack(message, code.MessageBits);
    }

    // Quasi-cyclic with some zero blocks, or the same with its columns shuffled, so that no structure is left. Rows
    // have fewer edges than the registers hold, and more.
    private static Gen<(ParityCheckMatrix Matrix, Random Random)> Matrices() =>
        Gen.Select(Gen.Int[4, 140], Gen.Int[2, 4], Gen.Int[7, 22], Gen.Bool, Gen.Int)
            .Select(
                (size, rows, columns, shuffle, seed) =>
                {
                    var random = new Random(seed);
                    ParityCheckMatrix matrix = ParityCheckMatrix.FromCirculants(
                        [
                            .. Enumerable
                                .Range(0, rows)
                                .Select(_ =>
                                    Enumerable
                                        .Range(0, columns)
                                        .Select(column => column > 0 && random.Next(3) == 0 ? -1 : random.Next(size))
                                        .ToArray()
                                ),
                        ],
                        size
                    );
                    int[] order =
                    [
                        .. Enumerable.Range(0, matrix.Columns).OrderBy(column => shuffle ? random.Next() : column),
                    ];
                    return (
                        new ParityCheckMatrix(
                            matrix.Columns,
                            [.. matrix.Rows.Select(row => row.Select(bit => order[bit]).Order().ToArray())]
                        ),
                        random
                    );
                }
            );
}
