using FsoLink.Dsp;
using FsoLink.Modem.Schemes.Mimo;

namespace FsoLink.Tests.Modem;

/// <summary>
/// Random words of a slot code through Y = H X + N, in doubles and one at a time, with the likelihood of any word by
/// its definition.
/// </summary>
internal sealed class PlainAir
{
    private readonly ISlotCode _code;

    // By word, slot and aperture.
    private readonly (double[] Gains, double Value)[][][] _received;

    /// <summary>The gains are by aperture and laser, and are drawn for each block.</summary>
    public PlainAir(ISlotCode code, int words, Random random, Func<double[][]> gains)
    {
        _code = code;
        Sent = [.. Enumerable.Range(0, words).Select(_ => random.NextInt64(1L << code.Bits))];
        _received = Array.ConvertAll(Drives(code, Sent), drive =>
        {
            double[][][] blocks = [.. Enumerable.Range(0, code.Blocks).Select(_ => gains())];
            return Enumerable
                .Range(0, code.Slots)
                .Select(slot =>
                    Array.ConvertAll(blocks[slot * code.Blocks / code.Slots], row =>
                        (row, Light(row, drive, slot) + Plain.Gaussians(random, 1)[0])
                    )
                )
                .ToArray();
        });
    }

    public long[] Sent { get; }

    /// <summary>For each word, the drive by slot x lasers + laser.</summary>
    public static float[][] Drives(ISlotCode code, long[] words)
    {
        var mapper = new WordMapper(code, words.Length * code.Bits);
        mapper.Map(
            Plain.Pack([
                .. words.SelectMany(word => Enumerable.Range(0, code.Bits).Select(bit => (int)(word >> bit & 1))),
            ])
        );
        var drives = new float[words.Length * code.Slots * code.Lasers];
        mapper.Drive.CopyTo(drives);
        return [.. drives.Chunk(code.Slots * code.Lasers)];
    }

    public static float[][] AllDrives(ISlotCode code) =>
        Drives(code, [.. Enumerable.Range(0, 1 << code.Bits).Select(word => (long)word)]);

    public static double Sum(IEnumerable<double> logs, bool exact) =>
        logs.Max() is var top && exact ? top + Math.Log(logs.Sum(log => Math.Exp(log - top))) : top;

    public static double Llr(double[] logs, int bit, bool exact) =>
        Sum([.. logs.Where((_, word) => (word >> bit & 1) == 0)], exact)
        - Sum([.. logs.Where((_, word) => (word >> bit & 1) == 1)], exact);

    public double[] LogLikelihoods(int word, float[][] drives) => Array.ConvertAll(drives, drive =>
        {
            double distance = 0;
            for (int slot = 0; slot < _code.Slots; slot++)
            {
                foreach ((double[] gains, double value) in _received[word][slot])
                {
                    distance += Math.Pow(value - Light(gains, drive, slot), 2);
                }
            }

            return -distance / 2;
        });

    /// <summary>What the product's detector makes of each word.</summary>
    public float[][] Detect(out long searchesBounded)
    {
        Tiles observation = Observation.For(_code, Sent.Length);
        observation.CopyFrom([
            .. _received
                .SelectMany(word => word)
                .SelectMany(slot =>
                    Enumerable
                        .Range(0, Observation.RowsPerSlot)
                        .Select(row =>
                            (float)
                                slot.Sum(aperture =>
                                {
                                    double first = aperture.Gains[0];
                                    double second = aperture.Gains.ElementAtOrDefault(1);
                                    return new[]
                                    {
                                        first * aperture.Value,
                                        second * aperture.Value,
                                        first * first,
                                        second * second,
                                        first * second,
                                        0,
                                    }[row];
                                })
                        )
                ),
        ]);
        var detector = new WordDetector(_code, Sent.Length, llrLimit: 1e9f);
        float[][] soft = [.. detector.Detect(observation).ToArray().Chunk(_code.RawValues ?? _code.Bits)];
        searchesBounded = detector.SearchesBounded;
        return soft;
    }

    private static double Light(double[] gains, float[] drive, int slot) =>
        gains[0] * drive[slot * gains.Length] + (gains.Length > 1 ? gains[1] * drive[slot * 2 + 1] : 0);
}
