using System.Text.Json.Nodes;
using System.Xml.Linq;
using MathNet.Numerics;

namespace FsoLink.Tests.Experiments;

[Collection(nameof(Heavy))]
public sealed class IllustrationTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [Fact]
    public void TheDensityIsTheBesselForm()
    {
        double a = FsoLink.Optics.Turbulence.Alpha(3.5);
        double b = FsoLink.Optics.Turbulence.Beta(3.5);
        double Density(double i) =>
            2
            * Math.Pow(a * b, (a + b) / 2)
            / SpecialFunctions.Gamma(a)
            / SpecialFunctions.Gamma(b)
            * Math.Pow(i, (a + b) / 2 - 1)
            * SpecialFunctions.BesselK(a - b, 2 * Math.Sqrt(a * b * i));
        Assert.All(Points(Reproduce("stpo-2"), curve: 3).Skip(3), point =>
            Assert.Equal(1, point.Y / Density(point.X), 0.02)
        );
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void Table2OfTheStpoPaperIsReproduced() =>
        Assert.Equal(
            ["(3,4) 3 1 to 1.618", "(3,8) 3 1 to 1.3247", "(7,12) 7 1 to 1.3247", "(6,9) 9 1 to 2"],
            Reproduce("stpo-4")["tables"]![0]!.AsArray().Skip(1).Select(row => $"{row![0]} {row[1]} {row[3]}")
        );

    [Fact]
    [Trait("Category", "Slow")]
    public void OneSidebandIsSentAndThePhotodiodeAddsTheBeatBelowIt()
    {
        JsonNode figure = Reproduce("ofdm-2");
        double Db(int curve, double gigahertz) => Points(figure, curve).MinBy(point => Math.Abs(point.X - gigahertz)).Y;
        Assert.InRange(Db(3, 7.5) - Db(3, -7.5), 30, 100);
        Assert.Equal(Db(7, 7.5), Db(7, -7.5), 0.1);
        Assert.InRange(Db(4, 1) - Db(4, 4.5), 20, 100);
        Assert.Contains(
            "(g) Four bands",
            XDocument.Load(_scratch["ofdm-2/plot.svg"]).Root!.Value,
            StringComparison.Ordinal
        );
    }

    // Es/N0 is twice Eb/N0 for QPSK.
    [Fact]
    [Trait("Category", "Slow")]
    public void WithNoFadesTheConstellationHasTheErrorOfItsNoise() =>
        Assert.Equal(
            100 / Math.Sqrt(2 * Math.Pow(10, 1.8)),
            double.Parse(
                (string)Reproduce("ofdm-3")["tables"]![0]![6]![2]!,
                System.Globalization.CultureInfo.InvariantCulture
            ),
            0.15
        );

    [Theory]
    [InlineData("""{ "measure": "eye", "curves": [{}] }""", "measure must be one of")]
    [InlineData("""{ "points": [1], "curves": [{ "measure": "weights" }, {}] }""", "all curves or none")]
    [InlineData("""{ "measure": "constellation", "curves": [{}] }""", "needs an OFDM profile")]
    [InlineData("""{ "measure": "bit-channels", "pairs": [[3, 1024]], "curves": [{}] }""", "below 1024")]
    [InlineData("""{ "measure": "bit-channels", "pairs": [[3]], "curves": [{}] }""", "two positions")]
    public void ABadOneIsRefused(string text, string reason)
    {
        Assert.Contains(
            reason,
            Tool.Run("sweep", _scratch.Write("e.json", text), "--out", _scratch["out"]).Expect(2).Error,
            StringComparison.Ordinal
        );
        Assert.Equal(["e.json"], _scratch.Names);
    }

    public void Dispose() => _scratch.Dispose();

    private static IEnumerable<(double X, double Y)> Points(JsonNode figure, int curve) =>
        figure["curves"]![curve]!["series"]![0] is { } series
            ? series["x"]!.AsArray().Zip(series["y"]!.AsArray(), (x, y) => ((double)x!, (double)y!))
            : [];

    private JsonNode Reproduce(string name) =>
        Tool.Run($"reproduce {name} --quick --json --out", _scratch.Folder).Expect(0).Json["figures"]![name]!;
}
