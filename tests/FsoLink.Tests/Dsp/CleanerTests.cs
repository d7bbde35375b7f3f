using System.Numerics;
using FsoLink.Dsp;
using FsoLink.Dsp.Interference;

namespace FsoLink.Tests.Dsp;

/// <summary>The interferers here are closed forms, and owe nothing to the simulated bench.</summary>
public sealed class CleanerTests
{
    private const int WindowSamples = 1 << 16;

    private static readonly float[] Signal = Keyed(seed: 1, 300_001);
    private static readonly OwnSignal Own = new(Block(Keyed(seed: 2, WindowSamples)), frameSamples: 2432);

    private static readonly Dictionary<string, Func<int, double>> Interferers = new()
    {
        ["line"] = n => 30 * Math.Cos(0.0567 * n),
        ["harmonics"] = n => Enumerable.Range(1, 7).Sum(k => 2.0 / k * Math.Cos(0.19 * k * n + k * k)),
        ["modulated"] = n => 10 * (1 + 0.8 * Math.Sin(0.00126 * n)) * Math.Cos(1.02 * n),
        ["drifting"] = n => 10 * Math.Cos(0.3 * n + 2e-8 * n * n),
        ["flicker"] = n => 30 * Math.Cos(1.26e-4 * n),
        ["lamp"] = n => 10 * Math.Tanh(300 * (Math.Sin(2 * Math.PI * n / 4321.7) - 0.4)),
        ["drifting lamp"] = n => 10 * Math.Tanh(30 * Math.Sin(2 * Math.PI * (n + 2e-9 * n * n) / 777.7)),
    };

    [Theory]
    [InlineData("line", -32)]
    [InlineData("harmonics", -26)]
    [InlineData("modulated", -22)]
    [InlineData("drifting", -19)]
    [InlineData("flicker", -24)]
    [InlineData("lamp", -24)]
    [InlineData("drifting lamp", -24)]
    public void WhatIsLeftOfAnInterfererIsFarBelowTheSignalFromTheStart(string kind, double mostDb)
    {
        float[] cleaned = [.. Clean(With(Interferers[kind]), blockSamples: 5000).Samples];

        Assert.Equal(Signal.Length, cleaned.Length);
        Assert.InRange(ErrorDb(cleaned, ..), -200, mostDb);

        // Nothing comes before the start to show how a line was sweeping.
        Assert.InRange(ErrorDb(cleaned, ..4096), -200, kind == "drifting" ? -8 : -12);
    }

    [Fact]
    public void InTheDarkEverySamplePassesUnchanged()
    {
        float[] fading = [.. Signal.Select((x, n) => (float)((x + 1) * Math.Exp(Math.Sin(2e-4 * n))))];

        Assert.Equal(Signal, Clean(Signal, blockSamples: 4096).Samples);
        Assert.Equal(fading, Clean(fading, blockSamples: 4096).Samples);
    }

    [Fact]
    public void TheOutputAndItsBlocksDoNotDependOnTheBlocksThatGoIn()
    {
        float[] lit = With(n => Interferers["lamp"](n) + Interferers["modulated"](n) + (n % 9001 == 9000 ? 40 : 0));
        Collector whole = Clean(lit, lit.Length);

        Assert.All([1, 333, 70_000], blockSamples =>
        {
            Collector cut = Clean(lit, blockSamples);
            Assert.True(whole.Samples.SequenceEqual(cut.Samples));
            Assert.Equal(whole.BlockLengths, cut.BlockLengths);
            Assert.Equal(whole.Erasures, cut.Erasures);
        });
    }

    [Fact]
    public void ABlocksBoundsChangeNothing()
    {
        const int BlockSamples = 12_288;
        float[] samples = With(n => n % 50_001 == 50_000 ? 40 : 0);
        Collector without = Clean(samples, BlockSamples);
        Collector with = Clean(samples, BlockSamples, givesBounds: true);

        Assert.Equal(samples.Length / 50_001, without.Erasures.Count);
        Assert.Equal(without.Erasures, with.Erasures);
        Assert.True(without.Samples.SequenceEqual(with.Samples));
    }

    [Fact]
    public void ImpulsesAreBlankedAndMarkedWhereTheyAre()
    {
        const int Spacing = 4093;
        Collector output = Clean(
            With(n => n < Spacing ? 0 : 30 * Math.Exp(-(n % Spacing) / 5.0) * Math.Cos(n % Spacing)),
            999
        );

        Assert.Equal(Signal.Length / Spacing, output.Erasures.Count);
        Assert.All(output.Erasures, erasure => Assert.InRange((erasure.First + 2) % Spacing, 0, 2));
        Assert.All(output.Erasures, erasure => Assert.InRange(erasure.Count, 10, 60));
        Assert.InRange(output.Samples.Max(Math.Abs), 0, 3);
    }

    [Fact]
    public void ALineThatComesLaterIsFoundAndOneThatGoesIsLetGo()
    {
        float[] signal = Keyed(seed: 3, 20 * WindowSamples);
        float[] lit =
        [
            .. signal.Select((x, n) => x + (n / WindowSamples is >= 2 and < 12 ? 5 * (float)Math.Cos(0.4 * n) : 0)),
        ];
        float[] cleaned = [.. Clean(lit, blockSamples: 8192, isTroubled: true).Samples];

        Assert.InRange(
            Enumerable.Range(8 * WindowSamples, WindowSamples).Max(n => Math.Abs(cleaned[n] - signal[n])),
            0,
            0.1
        );
        Assert.Equal(signal[(16 * WindowSamples)..], cleaned[(16 * WindowSamples)..]);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2047)]
    [InlineData(2048)]
    [InlineData(9000)]
    [InlineData(WindowSamples)]
    public void AStreamOfAnyLengthComesOutWholeAndFinite(int samples)
    {
        float[][] streams =
        [
            With(Interferers["lamp"])[..samples],
            new float[samples],
            With(n => 1e14 * Math.Cos(n))[..samples],
        ];

        Assert.All(streams, stream => Assert.Equal(samples, Clean(stream, 700).Samples.Count(float.IsFinite)));
    }

    [Fact]
    public void NothingIsAllocatedOnceTheInterferersAreKnown()
    {
        var cleaner = new RoomCleaner(SampleLayout.SingleReal, WindowSamples, Own, new InterferenceLog(), new Drain());
        SampleBlock whole = Block(
            With(n => Interferers["lamp"](n) + Interferers["line"](n) + (n % 9001 == 0 ? 90 : 0))
        );
        void Pass()
        {
            cleaner.Push(whole);
            cleaner.Flush();
        }

        Pass();
        Pass();
        long before = GC.GetAllocatedBytesForCurrentThread();
        Pass();

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Theory]
    [Trait("Category", "Kernel")]
    [InlineData(false)]
    [InlineData(true)]
    public void TheSplineMixerAgreesWithPlainSums(bool isComplex)
    {
        const int Segment = SplineMixer.SegmentSamples;
        const double Frequency = 0.0371;
        var window = new Window(3 * Segment, isComplex) { Length = 3 * Segment };
        Complex[] samples =
        [
            .. Enumerable.Range(0, window.Length).Select(n => new Complex(Signal[n], isComplex ? Signal[n + 999] : 0)),
        ];
        for (int n = 0; n < samples.Length; n++)
        {
            window.Plane(window.Planes - 1)[n] = (float)samples[n].Imaginary;
            window.Real[n] = (float)samples[n].Real;
        }

        Complex Basis(int node, int n) =>
            Complex.FromPolarCoordinates(
                Math.Max(0, 1 - Math.Abs((n + 0.5) / Segment - node)),
                2 * Math.PI * Frequency * n
            );
        var mixer = new SplineMixer();
        var nodes = new Complex[4];
        mixer.Tune(Frequency);
        mixer.Analyze(window, nodes);
        mixer.Subtract(window, nodes, gain: 2);

        for (int node = 0; node < nodes.Length; node++)
        {
            Complex sum = samples.Select((x, n) => x * Complex.Conjugate(Basis(node, n))).Aggregate(Complex.Add);
            Assert.InRange((nodes[node] - sum / (node is 0 or 3 ? Segment / 2 : Segment)).Magnitude, 0, 1e-5);
        }

        for (int n = 0; n < samples.Length; n++)
        {
            Complex left =
                samples[n] - 2 * nodes.Select((value, node) => value * Basis(node, n)).Aggregate(Complex.Add);
            Assert.Equal(left.Real, window.Real[n], 1e-5);
            Assert.Equal(isComplex ? left.Imaginary : left.Real, window.Plane(window.Planes - 1)[n], 1e-5);
        }
    }

    [Fact]
    [Trait("Category", "Kernel")]
    public void HaarShrinkingWithNoNoiseChangesNothing()
    {
        float[] waveform = Signal[..1501];
        new HaarShrinker(waveform.Length).Apply(waveform, new float[waveform.Length]);

        Assert.All(waveform.Zip(Signal), pair => Assert.Equal(pair.Second, pair.First, 1e-5));
    }

    private static float[] Keyed(int seed, int samples)
    {
        var random = new Random(seed);
        float[] noise = [.. Plain.Gaussians(random, samples, 0.1)];
        int[] signs = [.. Enumerable.Range(0, samples / 2 + 1).Select(_ => 2 * random.Next(2) - 1)];
        return [.. noise.Select((value, n) => value + signs[n / 2])];
    }

    private static float[] With(Func<int, double> interferer) => [.. Signal.Select((x, n) => x + (float)interferer(n))];

    private static SampleBlock Block(float[] samples)
    {
        var block = new SampleBlock(SampleLayout.SingleReal, samples.Length) { Length = samples.Length };
        samples.CopyTo(block.Real(0));
        return block;
    }

    // A steady level is no error.
    private static double ErrorDb(float[] cleaned, Range range)
    {
        double[] errors = [.. cleaned[range].Zip(Signal[range], (a, b) => (double)a - b)];
        double mean = errors.Average();
        return 10 * Math.Log10(errors.Average(error => (error - mean) * (error - mean)));
    }

    private static Collector Clean(float[] samples, int blockSamples, bool isTroubled = false, bool givesBounds = false)
    {
        var output = new Collector(isTroubled);
        var cleaner = new RoomCleaner(SampleLayout.SingleReal, WindowSamples, Own, new InterferenceLog(), output);
        foreach (float[] chunk in samples.Chunk(blockSamples))
        {
            cleaner.Push(Block(chunk), givesBounds ? [(chunk.Min(), chunk.Max())] : []);
        }

        cleaner.Flush();
        return output;
    }

    private sealed class Collector(bool isTroubled) : ICleanSink
    {
        public List<float> Samples { get; } = [];

        public List<int> BlockLengths { get; } = [];

        public List<(long First, int Count)> Erasures { get; } = [];

        public void OnSamples(SampleBlock block)
        {
            Samples.AddRange(block.Real(0));
            BlockLengths.Add(block.Length);
        }

        public void OnErasure(long firstSample, int count) => Erasures.Add((firstSample, count));

        public bool TakeTrouble() => isTroubled;
    }

    private sealed class Drain : ICleanSink
    {
        public void OnSamples(SampleBlock block) { }

        public void OnErasure(long firstSample, int count) { }

        public bool TakeTrouble() => true;
    }
}
