using System.Text.Json.Nodes;
using FsoLink.Dsp;
using FsoLink.Hardware.FrontEnds.Simulated;
using FsoLink.Modem.Sync;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Formats;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Catalog.FrontEnds.Simulated;

namespace FsoLink.Tests.Modem;

public sealed class LitRoomTests
{
    [Theory]
    [Trait("Category", "Slow")]
    [InlineData("ook-polar", "channel.snrDb=14", 150, 12)]
    [InlineData("ook-polar", "channel.snrDb=14 frontEnd.frequency=100MHz", 150, 6)]
    [InlineData("ook-polar", "channel.snrDb=26 frontEnd.twoPoleBandwidth=800kHz frontEnd.echoGain=0.3", 150, 4)]
    [InlineData("ofdm-clipped", "channel.snrDb=20", 15, 6)]
    [InlineData("ppm-polar-mimo", "channel.snrDb=12 channel.pathGains=1,0.6,0.5,1", 20, 4)]
    [InlineData("eglc", "channel.snrDb=32 channel.pathGains=1,0.6,0.5,1 code.kind=ldpc", 40, 4)]
    public void RandomMixesOfInterferenceCostFewFrames(string profile, string link, int frames, int rooms) =>
        Assert.All(Enumerable.Range(1, rooms), seed =>
        {
            string room = RandomRoom(new Random(seed), LinkProfile.Load(profile).Get(FrontEndKeys.SampleRate));
            Outcome run = Run(profile, frames, $"channel.fading=none frontEnd.adcBits=16 {link} {room}", seed);
            Assert.True(run["framesReceived"] >= 0.9 * frames, $"{run["framesReceived"]} of {frames} with {room}");
        });

    [Theory]
    [Trait("Category", "Slow")]
    [InlineData("ook-polar", "channel.snrDb=6")]
    [InlineData("ook-polar", "channel.snrDb=40 channel.rytovVariance=3 modulation.samplesPerSymbol=8")]
    [InlineData("ook-polar", "channel.snrDb=30 frontEnd.frequency=100MHz")]
    [InlineData("ofdm-clipped", "channel.snrDb=50")]
    [InlineData("ofdm-biased", "channel.snrDb=60 frontEnd.laserBandwidth=200kHz")]
    [InlineData("ofdm-aco", "channel.snrDb=50")]
    [InlineData("ofdm-unclipped", "channel.snrDb=50")]
    [InlineData("eglc", "channel.snrDb=50")]
    [InlineData("eglc", "channel.snrDb=50 frontEnd.frequency=100MHz")]
    [InlineData("ppm-polar-mimo", "channel.snrDb=30 modulation.order=16")]
    [InlineData("stecc-hamming", "channel.snrDb=40")]
    public void ASignalsOwnLinesAndPeaksAreLeftAlone(string profile, string link)
    {
        Outcome cleaned = Run(profile, 40, link);
        Outcome raw = Run(profile, 40, $"{link} receiver.cleaner=none");

        Assert.True(
            JsonNode.DeepEquals(raw.Json["interference"], cleaned.Json["interference"]),
            cleaned.Json["interference"]!.ToJsonString()
        );
        Assert.Equal(raw["snrDb"], cleaned["snrDb"]);
    }

    [Fact]
    public void EachInterfererIsReportedWithItsFrequencyAndLevel()
    {
        const string Room =
            "room.lines=45kHz room.linePeaks=6 room.lampRate=1.3kHz room.lampHeight=4 room.impulseRate=1kHz";
        Outcome run = Run("ook-polar", 200, $"channel.fading=none channel.snrDb=30 {Room}").Expect(0);
        JsonNode met = run.Json["interference"]!;
        JsonArray lines = met["lines"]!.AsArray();

        // The signal's variance is one, a line's half its peak squared, and a square wave's a quarter of its height
        // squared.
        Assert.Equal(200, run["framesReceived"]);
        Assert.Equal(["line", "lamp"], lines.Select(line => (string)line!["kind"]!));
        Assert.Equal(45_000, (double)lines[0]!["frequencyHz"]!, 5.0);
        Assert.Equal(10 * Math.Log10(18), (double)lines[0]!["levelDb"]!, 1.5);
        Assert.Equal(1300, (double)lines[1]!["frequencyHz"]!, 1.0);
        Assert.Equal(10 * Math.Log10(4), (double)lines[1]!["levelDb"]!, 1.5);
        Assert.InRange((double)met["impulsesPerSecond"]!, 700, 1300);
        Assert.Equal(0, Run("ook-polar", 20, $"channel.fading=none receiver.cleaner=none {Room}")["framesReceived"]);
    }

    [Fact]
    public void AShortCaptureDecodesFromItsFirstFrame()
    {
        var air = new Air();
        float[] capture = Air.AddNoise(air.Transmit(6), snrDb: 15)[(air.Start(0) - 100)..air.Start(7)];
        float[] lit = [.. capture.Select((x, n) => x + 6 * (float)Math.Cos(0.0565 * n) + (n % 1234 < 400 ? 10 : 0))];

        Assert.Equal(6, air.Receive(lit).Tally.Received);
    }

    [Fact]
    public void BlankedSamplesClearTheirOwnBitsAndNoOthers()
    {
        var scheme = Version1Design.Of(new Air().Parts).Scheme;
        float[] llrs = [.. Enumerable.Repeat(1f, 1024)];
        scheme.Erase(llrs, firstSample: 2 * (192 + 100), count: 10);
        scheme.Erase(llrs, firstSample: -5, count: 50);

        Assert.Equal([100, 101, 102, 103, 104], Enumerable.Range(0, 1024).Where(bit => llrs[bit] == 0));
    }

    [Theory]
    [InlineData(new double[] { 1 })]
    [InlineData(new double[] { 10 })]
    [InlineData(new double[] { 0, 10, 10, 1 })]
    public void ASpurDoesNotCaptureTheCarrier(double[] peakInEachWindow)
    {
        const double Offset = 0.0025;
        const double Spur = 0.39;
        float[] waveform = new Air().Transmit(1)[..SquaredSpectrum.WindowSamples];
        var spectrum = new SquaredSpectrum();
        foreach (double peak in peakInEachWindow)
        {
            spectrum.Add(
                [.. waveform.Select((x, n) => (float)(x * Math.Cos(Offset * n) + peak * Math.Cos(Spur * n)))],
                [.. waveform.Select((x, n) => (float)(x * Math.Sin(Offset * n) + peak * Math.Sin(Spur * n)))]
            );

            Assert.Equal(Offset, spectrum.TakeOffset()!.Value, 1e-4);
        }
    }

    [Fact]
    public void TheSimulatedRoomHasItsStatedPowerHoweverItIsCut()
    {
        const int Samples = 500_000;
        float[] Room(string settings, int blockSamples)
        {
            RoomModel model = RoomDesign.Model(LinkProfile.Load().With(settings.Split(' ')));
            var room = new SimulatedRoom(model, isComplex: false, seed: 5);
            var all = new List<float>();
            while (all.Count < Samples)
            {
                var block = new SampleBlock(SampleLayout.SingleReal, blockSamples) { Length = blockSamples };
                room.AddTo(block, 0, all.Count);
                all.AddRange(block.Real(0));
            }

            return [.. all.Take(Samples)];
        }

        void Check(string settings, double meanSquare, double tolerance)
        {
            float[] samples = Room(settings, 4096);
            Assert.Equal(1, samples.Average(x => (double)x * x) / meanSquare, tolerance);
            Assert.True(samples.SequenceEqual(Room(settings, 333)));
        }

        Check(
            "room.lines=50kHz room.linePeaks=2 room.lineHarmonics=2 room.lineModulation=0.5 room.wanderPpm=100",
            2.5 * 1.125,
            0.01
        );
        Check("room.flicker=3", 4.5, 0.01);
        Check("room.lampRate=1kHz room.lampHeight=2 room.lampDuty=0.25", 1, 0.01);

        // Campbell's theorem: the rate times the energy of one.
        Check(
            "room.impulseRate=20kHz room.impulsePeak=10 room.impulseDecay=2us",
            0.004 * 100 / (1 - Math.Exp(-0.2)),
            0.1
        );
    }

    [Theory]
    [InlineData(0.05, 2, 0, 2)]
    [InlineData(0, 1, 0.5, 1 / 1.5)]
    public void TheSimulatedResponseHasItsClosedFormGain(double corner, double q, double echoGain, double gain)
    {
        // The tone is at the corner, and the echo comes half of its period late.
        float[] light = [.. Enumerable.Range(0, 2000).Select(n => (float)double.CosPi(0.1 * n))];
        new SimulatedResponse(new ResponseModel(corner, q, EchoSamples: 10, echoGain)).Apply(light);

        Assert.Equal(gain, Math.Sqrt(2 * light[1000..].Average(x => (double)x * x)), 1e-3);
    }

    [Theory]
    [InlineData("room.lines=3MHz", "room.lines")]
    [InlineData("room.lines=ballast", "room.lines")]
    [InlineData("room.lines=1kHz,2kHz,3kHz room.linePeaks=1,2", "room.linePeaks")]
    public void ARoomThatCannotBeSimulatedIsRefused(string settings, string key) =>
        Assert.Contains(key, Run("ook-polar", 1, settings).Expect(2).Error, StringComparison.Ordinal);

    private static Outcome Run(string profile, int frames, string settings, int seed = 1) =>
        Tool.Run($"run {profile} --unpaced --json --seed {seed} --frames {frames}{Tool.Set(settings)}");

    private static string RandomRoom(Random random, double sampleRate)
    {
        string Draw(double least, double most) =>
            FormattableString.Invariant($"{least * Math.Pow(most / least, random.NextDouble()):0.########}");
        string[] kinds =
        [
            $"room.lines={Draw(2e4, 2e5)},{Draw(2e5, 0.45 * sampleRate)} room.linePeaks={Draw(0.5, 10)},{Draw(0.5, 5)} "
                + $"room.lineHarmonics={random.Next(1, 5)} room.lineModulation={Draw(0.02, 0.8)} "
                + $"room.wanderPpm={Draw(1, 300)}",
            $"room.lampRate={Draw(200, 3e4)} room.lampHeight={Draw(1, 20)} room.lampDuty={Draw(0.15, 0.8)}",
            $"room.flicker={Draw(1, 30)}",
            $"room.impulseRate={Draw(100, 2000)} room.impulsePeak={Draw(10, 50)} "
                + $"room.impulseRing={Draw(1e5, 0.4 * sampleRate)}",
        ];
        random.Shuffle(kinds);
        return string.Join(' ', kinds[..random.Next(2, 5)]);
    }
}
