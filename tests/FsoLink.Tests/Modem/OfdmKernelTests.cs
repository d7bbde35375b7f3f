using System.Numerics;
using CsCheck;
using FsoLink.Dsp;
using FsoLink.Modem;
using FsoLink.Modem.Schemes.Ofdm;
using FsoLink.Optics;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Formats;
using MathNet.Numerics.IntegralTransforms;

namespace FsoLink.Tests.Modem;

[Trait(Plain.Category, Plain.Kernel)]
public sealed class OfdmKernelTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    public void LlrsEqualTheSumsOverAllLevels(int bits)
    {
        int width = Vector<float>.Count;
        (int[] Bits, float Level)[] points =
        [
            .. Enumerable
                .Range(0, 1 << bits)
                .Select(value => Plain.Unpack([(ulong)value], bits))
                .Select(label =>
                    (
                        label,
                        Qam.Map([.. label.SelectMany(bit => Enumerable.Repeat(1f - 2 * bit, width))], width, bits)[0]
                    )
                )
                .OrderBy(point => point.Item2),
        ];
        Assert.Equal(
            Enumerable.Range(0, 1 << bits).Select(i => 2f * i + 1 - (1 << bits)),
            points.Select(point => point.Level)
        );
        Assert.All(points.Zip(points[1..]), pair =>
            Assert.Equal(1, pair.First.Bits.Zip(pair.Second.Bits, (a, b) => a ^ b).Sum())
        );
        Property.Holds(Gen.Select(Gen.Double[-20, 20], Gen.Double[0.01, 2], Gen.Bool), 100, test =>
        {
            (double received, double precision, bool exact) = test;
            var llrs = new float[bits * width];
            Qam.Demap(new((float)received), new(0.7f), new((float)precision), bits, exact, 1e4f, llrs, width);
            for (int bit = 0; bit < bits; bit++)
            {
                double LogLikelihood(int value)
                {
                    double[] metrics =
                    [
                        .. points
                            .Where(point => point.Bits[bit] == value)
                            .Select(point => -precision * Math.Pow(received - 0.7 * point.Level, 2)),
                    ];
                    return metrics.Max()
                        + (exact ? Math.Log(metrics.Sum(metric => Math.Exp(metric - metrics.Max()))) : 0);
                }

                Assert.Equal(LogLikelihood(0) - LogLikelihood(1), llrs[bit * width], 2e-3);
            }
        });
    }

    [Fact]
    public void TheTransformIsThePapersSumAndItsInverse()
    {
        OfdmGrid grid = Scheme("ofdm-biased", "modulation.bands=2").Grid;
        int length = grid.Settings.TransformLength;
        int count = grid.Subcarriers.Length;
        int batchSize = OfdmTransform.BatchSize;
        Cells sent = grid.NewCells();
        Cells received = grid.NewCells();
        var random = new Random(1);
        for (int index = 0; index < count; index++)
        {
            Plain.Gaussians(random, grid.Stride).CopyTo(sent.Real(index));
            Plain.Gaussians(random, grid.Stride).CopyTo(sent.Imaginary(index));
        }

        float[] real = new float[batchSize * length];
        float[] imaginary = new float[real.Length];
        var transform = new OfdmTransform(grid);
        transform.Synthesize(sent, 0, real, imaginary);
        transform.Analyze(real, [.. Enumerable.Range(0, batchSize).Select(lane => lane * length)], received, 0);
        for (int symbol = 0; symbol < batchSize; symbol++)
        {
            int n = 37 * symbol + 5;
            Complex sum = Enumerable
                .Range(0, count)
                .Aggregate(Complex.Zero, (total, index) =>
                    total
                    + new Complex(sent.Real(index)[symbol], sent.Imaginary(index)[symbol])
                        * Complex.FromPolarCoordinates(
                            Math.Sqrt(2.0 / count),
                            2 * Math.PI * grid.Subcarriers[index].Bin * n / length
                        )
                );
            Assert.InRange(
                (sum - new Complex(real[symbol * length + n], imaginary[symbol * length + n])).Magnitude,
                0,
                1e-4
            );
            Assert.All(Enumerable.Range(0, count), index =>
                Assert.InRange(
                    Math.Abs(sent.Real(index)[symbol] - received.Real(index)[symbol])
                        + Math.Abs(sent.Imaginary(index)[symbol] - received.Imaginary(index)[symbol]),
                    0,
                    1e-4
                )
            );
        }
    }

    [Theory]
    [InlineData("ofdm-biased", 0.250)]
    [InlineData("ofdm-clipped", 0.777)]
    [InlineData("ofdm-unclipped", 0.707)]
    [InlineData("ofdm-aco", 1.253)]
    public void TheGainsAreThoseOfTheModels(string profile, double gain) =>
        Assert.Equal(gain, Scheme(profile).Optics.Gain, 1e-3);

    [Fact]
    public void ThePhotodiodeMakesTheBeatAndTheModulatorOneSideband()
    {
        var link = new Air(LinkProfile.Load("ofdm-unclipped"));
        SampleBlock drive = link.TransmitBlock(1);
        FieldDrive field = Version1Design.Of(link.Parts).Scheme.Field!;
        int start = link.Start(0) + 2000;
        float[] inPhase = drive.Plane(0).Slice(start, 16384).ToArray();
        float[] quadrature = drive.Plane(1).Slice(start, 16384).ToArray();
        double[] optical = Spectrum([.. inPhase.Zip(quadrature, (i, q) => new Complex(i, q))]);
        new MachZehnder(field.Bias, field.FieldPerUnitDrive * LaserModel.NominalDrive, 0.1).Modulate(
            inPhase,
            quadrature
        );
        double[] electrical = Spectrum([.. inPhase.Select(light => new Complex(light - 1, 0))]);

        // A band is an eighth of the sample rate wide, from 2.5 to 3.5 eighths. The beat has a quarter of the mean
        // light squared.
        static double Power(double[] spectrum, double from, double to) =>
            spectrum[(int)(from * 2048)..(int)(to * 2048)].Sum();
        Assert.InRange(Power(optical, 4.4, 5.6) / Power(optical, 2.4, 3.6), 0, 1e-4);
        Plain.Near(0.5 / 2, Power(electrical, 2.4, 3.6), 0.15);
        Plain.Near(0.25 / 2, Power(electrical, 0, 1.05), 0.25);
        Assert.InRange(Power(electrical, 1.1, 2.3), 0, 1e-3);
    }

    [Theory]
    [InlineData("raised-cosine")]
    [InlineData("blackman-harris")]
    [InlineData("kaiser")]
    public void WindowsLowerTheSpectrumOutsideTheBand(string window)
    {
        double Leakage(string setting)
        {
            var link = new Air(LinkProfile.Load("ofdm-biased").With(setting, "modulation.bias=8", "modulation.clip=8"));
            return Spectrum([
                .. link.Transmit(1).Skip(link.Start(0) + 2000).Take(16384).Select(sample => new Complex(sample, 0)),
            ])[2048..4096]
                .Sum();
        }

        Assert.InRange(Leakage($"modulation.window={window}") / Leakage("modulation.edge=0"), 0, 1e-2);
    }

    [Fact]
    public void LoadingCarriesAsManyBitsAsBruteForce() => Property.Holds(Gen.Double[-3, 25].Array[4], 20, snrDb =>
        {
            double Power(int[] bits) =>
                bits.Select((count, i) => BitLoading.Energy(count) * Math.Pow(10, (3 - snrDb[i]) / 10)).Sum();
            IEnumerable<int[]> all = Enumerable
                .Range(0, 9 * 9 * 9 * 9)
                .Select(code => new[] { code % 9, code / 9 % 9, code / 81 % 9, code / 729 });
            (int[] loaded, double[] powers) = BitLoading.Load(snrDb, gapDb: 3);
            Assert.Equal(all.Where(bits => Power(bits) <= 4).Max(bits => bits.Sum()), loaded.Sum());
            Assert.Equal(loaded.Sum() == 0 ? 0 : 4, powers.Sum(), 1e-9);
            Assert.Equal([1.5, 3, 15, 255], new[] { 1, 2, 4, 8 }.Select(BitLoading.Energy));
        });

    private static OfdmScheme Scheme(string profile, params string[] settings) =>
        (OfdmScheme)Version1Design.Of(new LinkParts(LinkProfile.Load(profile).With(settings))).Scheme;

    // Under a Hann window, scaled so that it sums to the mean power.
    private static double[] Spectrum(Complex[] samples)
    {
        Complex[] windowed =
        [
            .. samples.Select(
                (sample, i) => sample * Math.Pow(Math.Sin(Math.PI * i / samples.Length), 2) * Math.Sqrt(8.0 / 3)
            ),
        ];
        Fourier.Forward(windowed, FourierOptions.Matlab);
        return [.. windowed.Select(bin => Math.Pow(bin.Magnitude / samples.Length, 2))];
    }
}
