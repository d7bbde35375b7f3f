using System.Text.Json.Nodes;

namespace FsoLink.Tests.Experiments;

/// <summary>
/// Error rates from outside this code base: an independent Monte Carlo of the papers' models, and AFF3CT's reference
/// curves.
/// </summary>
public sealed class ReferenceCurveTests
{
    private const string Rayleigh = "channel.fading=rayleigh channel.memory=independent";
    private const string StrongTurbulence = "code.construction=pw channel.rytovVariance=3.5 channel.memory=independent";

    [Theory]
    [InlineData(1.1892, 6, 0.34095)]
    [InlineData(1.1892, 7, 0.099197)]
    [InlineData(1.1892, 8, 0.018323)]
    [InlineData(1.1892, 9, 0.0027884)]
    [InlineData(1.1727, 6, 0.42845)]
    [InlineData(1.1727, 7, 0.13676)]
    [InlineData(1.1727, 8, 0.029974)]
    [InlineData(1.1727, 9, 0.0044069)]
    [Trait("Category", "Slow")]
    public void PolarOokInStrongTurbulence(double beta, double snrDb, double fer) =>
        Agrees($"ook-polar --snr {snrDb}{Tool.Set($"{StrongTurbulence} code.beta={beta}")}", fer, 1000);

    [SkippableTheory]
    [InlineData(2.0, 0.102, 1371)]
    [InlineData(2.5, 0.0157, 501)]
    [InlineData(2.9, 0.00246, 501)]
    public void PolarWithThe5GSequence(double ebN0Db, double fer, int errors) =>
        Agrees(
            $"bpsk-awgn --ebn0 {ebN0Db}",
            fer,
            errors,
            "--set",
            "code.file=" + Repository.SharedData("codes/polar_5G_N1024.pc")
        );

    [Theory]
    [InlineData(1.3, 0.105, 221)]
    [InlineData(1.6, 0.0183, 209)]
    [InlineData(1.8, 0.0038, 202)]
    [Trait("Category", "Slow")]
    public void PolarListOf8(double ebN0Db, double fer, int errors) =>
        Agrees(
            $"bpsk-awgn --ebn0 {ebN0Db}{Tool.Set("code.n=2048 code.k=1024 code.crc=crc32 code.list=8")}",
            fer,
            errors
        );

    [Theory]
    [InlineData(2.3, 0.42017)]
    [InlineData(2.5, 0.10098)]
    [InlineData(2.7, 0.0097043)]
    [Trait("Category", "Slow")]
    public void TheBlockCirculantCode(double ebN0Db, double fer) =>
        Agrees(
            $"bpsk-awgn --ebn0 {ebN0Db} --max-frames 6000{Tool.Set("code.kind=ldpc code.decoder=sum-product")}",
            fer,
            300
        );

    [Theory]
    [InlineData(2.5, 0.10098)]
    [InlineData(2.7, 0.0097043)]
    [Trait("Category", "Slow")]
    public void TheFastLdpcDecoderIsWithinAFifthOfADecibel(double ebN0Db, double sumProductFer) =>
        Assert.InRange(
            (double)Point($"bpsk-awgn --ebn0 {ebN0Db + 0.2} --set code.kind=ldpc")["ferHigh"]!,
            0,
            sumProductFer
        );

    [SkippableTheory]
    [InlineData("WIMAX_288_576", "code.decoder=sum-product code.iterations=100", 1.5, 0.116, 127)]
    [InlineData("WIMAX_288_576", "code.decoder=sum-product code.iterations=100", 2.0, 0.0172, 108)]
    [InlineData("WIMAX_288_576", "code.decoder=sum-product code.iterations=100", 2.25, 0.00417, 101)]
    [InlineData("WIFI_540_648", "code.iterations=10 code.scale=1", 3.6, 0.179, 208)]
    [InlineData("WIFI_540_648", "code.iterations=10 code.scale=1", 4.0, 0.0363, 127)]
    [InlineData("WIFI_540_648", "code.iterations=10 code.scale=1", 4.4, 0.0032, 101)]
    [Trait("Category", "Slow")]
    public void PublishedLdpcCodes(string name, string settings, double ebN0Db, double fer, int errors) =>
        Agrees(
            $"bpsk-awgn --ebn0 {ebN0Db} --max-frames 40000 --set code.kind=ldpc{Tool.Set(settings)}",
            fer,
            errors,
            "--set",
            "code.file=" + Repository.SharedData($"codes/{name}.alist")
        );

    [Theory]
    [InlineData("channel.fading=none", 10, 7.827e-4)]
    [InlineData("channel.rytovVariance=0.16", 10, 1.285e-2)]
    [InlineData("channel.rytovVariance=0.36", 20, 9.168e-4)]
    [InlineData("channel.rytovVariance=9", 30, 1.119e-2)]
    public void UncodedOok(string channel, double snrDb, double ber)
    {
        JsonNode point = Point(
            $"ook-polar --snr {snrDb} --errors 1e9 --max-frames "
                + $"8000{Tool.Set($"code.kind=none channel.memory=independent {channel}")}"
        );
        Plain.Near(ber, (double)point["ber"]!, 0.05);
    }

    [Theory]
    [InlineData(2, 10, 0.22381)]
    [InlineData(2, 15, 0.047455)]
    [InlineData(2, 20, 0.0052069)]
    [InlineData(2, 25, 0.00029548)]
    [InlineData(4, 5, 0.19433)]
    [InlineData(4, 10, 0.025419)]
    [InlineData(4, 15, 0.0011805)]
    public void TheExtendedGoldenLightCode(int apertures, double snrDb, double fer) =>
        Agrees(
            $"eglc --snr {snrDb}{Tool.Set($"spaceTime.apertures={apertures} channel.memory=independent")}",
            fer,
            2000
        );

    [Theory]
    [InlineData("stecc", 2, 0.088909)]
    [InlineData("stecc", 6, 0.012232)]
    [InlineData("stecc", 10, 0.0010204)]
    [InlineData("multiplexing", 2, 0.1093)]
    [InlineData("multiplexing", 6, 0.021402)]
    [InlineData("multiplexing", 10, 0.0032696)]
    public void TheHammingStecc(string kind, double ebN0Db, double fer) =>
        Agrees(
            "stecc-hamming --ebn0 "
                + $"{ebN0Db}{Tool.Set($"spaceTime.kind={kind} channel.fading=rayleigh channel.memory=independent")}",
            fer,
            2000
        );

    [Theory]
    [InlineData(0.5, 0.221, 555)]
    [InlineData(0.6, 0.0384, 507)]
    [InlineData(0.7, 0.00389, 500)]
    [Trait("Category", "Slow")]
    public void TheLteTurboCode(double ebN0Db, double fer, int errors) =>
        Agrees(
            $"bpsk-awgn --ebn0 {ebN0Db} --max-frames "
                + $"3000{Tool.Set("code.kind=turbo code.k=6144 code.n=18444 code.iterations=6")}",
            fer,
            errors
        );

    [Theory]
    [InlineData("biased", 4, 0.01, 20, 0.78218, 4302)]
    [InlineData("biased", 4, 0.01, 23, 0.22278, 4010)]
    [InlineData("biased", 4, 0.01, 26, 0.030052, 4012)]
    [InlineData("clipped", 16, 0.36, 10, 0.886, 4430)]
    [InlineData("clipped", 16, 0.36, 13, 0.4149, 4149)]
    [InlineData("clipped", 16, 0.36, 16, 0.11661, 4023)]
    [InlineData("unclipped", 4, 0.16, 12, 0.95333, 4290)]
    [InlineData("unclipped", 4, 0.16, 16, 0.6855, 4113)]
    [InlineData("unclipped", 4, 0.16, 20, 0.47918, 4073)]
    public void UncodedOfdm(
        string scheme,
        int oversampling,
        double rytovVariance,
        double snrDb,
        double fer,
        int errors
    ) =>
        Agrees(
            $"ofdm-{scheme} --snr {snrDb}"
                + Tool.Set($"code.kind=none code.k=120 modulation.oversampling={oversampling}")
                + Independent(rytovVariance),
            fer,
            errors
        );

    [Theory]
    [InlineData(8, 0.49447, 4203)]
    [InlineData(14, 0.12311, 4001)]
    [InlineData(20, 0.023652, 4009)]
    public void UncodedPpm(double snrDb, double fer, int errors) =>
        Agrees(
            $"ppm-polar-mimo --snr {snrDb}"
                + Tool.Set("code.kind=none code.k=128 spaceTime.kind=multiplexing")
                + Independent(2.2),
            fer,
            errors
        );

    [Theory]
    [InlineData(-7.5, 0.32, 384)]
    [InlineData(-6.5, 0.0805, 322)]
    [InlineData(-5.5, 0.01075, 301)]
    public void TheSpaceTimePolarCode(double snrDb, double fer, int errors) =>
        Agrees($"ppm-polar-mimo --snr {snrDb}{Tool.Set("code.n=128 code.k=256")}{Independent(0.16)}", fer, errors);

    [Theory]
    [InlineData("stecc", 2, 0.085, 510)]
    [InlineData("stecc", 6, 0.0093636, 412)]
    [InlineData("stecc", 10, 0.00053753, 401)]
    [InlineData("multiplexing", 2, 0.086, 516)]
    [InlineData("multiplexing", 6, 0.0093864, 413)]
    [InlineData("multiplexing", 10, 0.00069204, 400)]
    public void TheCyclicHammingStecc(string kind, double ebN0Db, double fer, int errors) =>
        Agrees(
            $"stecc-hamming --ebn0 {ebN0Db}"
                + Tool.Set($"spaceTime.kind={kind} spaceTime.innerCode=hamming-cyclic {Rayleigh}"),
            fer,
            errors
        );

    [Theory]
    [InlineData(0, 0.33667, 202)]
    [InlineData(3, 0.076296, 206)]
    [InlineData(6, 0.012195, 200)]
    [Trait("Category", "Slow")]
    public void TheGolaySteccWithTheReferencesGenerator(double ebN0Db, double fer, int errors)
    {
        string[] parities =
        [
            "101011100011",
            "111110010010",
            "110100101011",
            "110001110110",
            "110011011001",
            "011001101101",
            "001100110111",
            "101101111000",
            "010110111100",
            "001011011110",
            "101110001101",
            "010111000111",
        ];
        IEnumerable<string> rows = parities.Select(
            (parity, row) => "1".PadLeft(row + 1, '0').PadRight(12, '0') + parity
        );
        string generator = string.Join(';', rows);
        Agrees($"stecc-golay --ebn0 {ebN0Db}{Tool.Set($"spaceTime.innerCode={generator} {Rayleigh}")}", fer, errors);
    }

    /// <summary>The reference crosses a bit error rate of 1e-4 within a quarter of a decibel.</summary>
    [Theory]
    [Trait("Category", "Slow")]
    [InlineData(0.36, "known", 5.75)]
    [InlineData(0.36, "statistics", 8.66)]
    [InlineData(9, "known", 13.2)]
    [InlineData(9, "statistics", 22.8)]
    public void CodedOokByWhatItKnowsOfTheFades(double rytovVariance, string fades, double ebN0Db)
    {
        JsonNode At(double offsetDb) =>
            Point(
                $"--ebn0 {ebN0Db + offsetDb} --errors 20 --max-frames 2000"
                    + Tool.Set($"code.kind=ldpc code.decoder=sum-product receiver.fades={fades}")
                    + Independent(rytovVariance)
            );

        Assert.InRange((double)At(-0.25)["berHigh"]!, 1e-4, 1e-2);
        Assert.InRange((double)At(0.25)["ber"]!, 0, 1e-4);
    }

    /// <summary>Runs a one-point sweep.</summary>
    internal static JsonNode Point(string words, params string[] more) =>
        Tool.Run("sweep --json " + words, more).Expect(0).Json["points"]![0]!;

    private static string Independent(double rytovVariance) =>
        Tool.Set($"channel.memory=independent channel.rytovVariance={rytovVariance}");

    // Within four combined standard errors, plus a tenth.
    private static void Agrees(string words, double fer, int errors, params string[] more)
    {
        JsonNode point = Point($"{words} --errors 300", more);
        double ours = (double)point["fer"]!;
        double variance = fer * fer * (1 - fer) / errors + ours * (1 - ours) / (double)point["frames"]!;
        Assert.Equal(fer, ours, 4 * Math.Sqrt(variance) + 0.1 * fer);
    }
}
