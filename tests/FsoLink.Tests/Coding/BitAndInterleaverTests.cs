using CsCheck;
using FsoLink.Coding;
using FsoLink.Coding.Interleaving;

namespace FsoLink.Tests.Coding;

[Trait(Plain.Category, Plain.Kernel)]
public sealed class BitAndInterleaverTests
{
    [Fact]
    public void ChecksAndGeneratorGiveTheirPublishedValues()
    {
        Assert.Equal(0x906Eu, Crc.Compute(CrcKind.Crc16, "123456789"u8));
        Assert.Equal(0xCBF43926u, Crc.Compute(CrcKind.Crc32, "123456789"u8));
        Assert.Equal(0xE220A8397B1DCDAFul, new SplitMix64(0).Next());
    }

    [Fact]
    public void PackedOperationsEqualTheirBitByBitForms() =>
        Property.Holds(Gen.Select(Gen.Int[1, 300], Gen.Int), 100, test =>
        {
            var random = new Random(test.Item2);
            int length = test.Item1;
            int from = random.Next(length);
            int count = random.Next(length - from + 1);
            int to = random.Next(length - count + 1);
            int[] a = Plain.Bits(random, length);
            int[] b = Plain.Bits(random, length);
            ulong[] copy = Plain.Pack(b);
            ulong[] gathered = new ulong[copy.Length];
            ulong[] spread = new ulong[copy.Length];
            ulong[] signs = new ulong[copy.Length];
            PackedBits.Copy(Plain.Pack(a), from, count, copy, to);
            PackedBits.Extract(Plain.Pack(a), Plain.Pack(b), gathered);
            PackedBits.Deposit(gathered, Plain.Pack(b), spread);
            PackedBits.FromSigns([.. a.Select(bit => 0.5f - bit)], signs);
            Assert.Equal([.. b[..to], .. a[from..(from + count)], .. b[(to + count)..]], Plain.Unpack(copy, length));
            Assert.Equal(a.Where((_, i) => b[i] == 1), Plain.Unpack(gathered, b.Sum()));
            Assert.Equal(a.Zip(b, (x, y) => x & y), Plain.Unpack(spread, length));
            Assert.Equal(Plain.Pack(a), signs);
            Assert.Equal(
                a.Zip(b, (x, y) => x ^ y).Sum(),
                PackedBits.CountDifferences(Plain.Pack(a), Plain.Pack(b), length)
            );
        });

    [Fact]
    public void AReceiverThatJoinsLateGetsEveryBitOrAnErasure() =>
        Property.Holds(Gen.Select(Gen.Int[16, 300], Gen.Int[2, 50], Gen.Int[0, 60]), 30, test =>
        {
            (int bits, int depth, int join) = test;
            var plan = new InterleaverPlan(bits, depth);
            LongInterleaver sender = new(plan);
            LongDeinterleaver receiver = new(plan);
            int[][] frames =
            [
                .. Enumerable.Range(0, join + 2 * depth).Select(seed => Plain.Bits(new Random(seed), bits)),
            ];
            for (int air = 0; air < frames.Length; air++)
            {
                ulong[] sent = Plain.Pack(frames[air]);
                sender.Push(sent);
                if (air >= join)
                {
                    float[] llrs = [.. Plain.Unpack(sent, bits).Select(bit => 1f - 2 * bit)];
                    receiver.Push(llrs);
                    int frame = air - depth + 1;
                    Assert.True(
                        frame < 0
                            || llrs.Zip(frames[frame])
                                .All(pair => pair.First == 1 - 2 * pair.Second || (pair.First == 0 && frame < join))
                    );
                }
            }
        });

    [Fact]
    public void AFadeCostsEachFrameOnlyItsShare()
    {
        var receiver = new LongDeinterleaver(new InterleaverPlan(1024, 100));
        var erased = new List<int>();
        for (int air = 0; air < 400; air++)
        {
            float[] llrs = [.. Enumerable.Repeat(air is >= 200 and < 210 ? 0f : 1, 1024)];
            receiver.Push(llrs);
            erased.Add(llrs.Count(llr => llr == 0));
        }

        Assert.Equal(10 * 1024, erased[100..].Sum());
        Assert.InRange(erased[100..].Max(), 100, 104);
    }
}
