using System.Numerics;
using FsoLink.Benchmarks.Peers;
using FsoLink.Coding;
using FsoLink.Dsp;
using FsoLink.Modem.Schemes.Mimo;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Formats;

namespace FsoLink.Benchmarks;

/// <summary>E-GLC detection alone, then each MIMO profile's whole receiver.</summary>
internal static class MimoBenchmark
{
    private const int Words = 2048;
    private const int Frames = 32;

    private static readonly string[] Profiles = ["eglc", "ppm-polar-mimo", "stecc-hamming", "stecc-golay"];

    public static void Run()
    {
        using Liquid liquid = Liquid.Ofdm();
        LinkParts[] designs = Array.ConvertAll(Profiles, name => new LinkParts(LinkProfile.Load(name)));
        double[] rates = Meter.Rates([
            liquid.Receive,
            Detection(levels: 2, snrDb: 20),
            Detection(levels: 4, snrDb: 30),
            .. designs.Select(parts => (Func<double>)new StoredSignal(parts.Profile, frames: 200).Receive),
        ]);
        Meter.Print("liquid-dsp's OFDM receiver", rates[0]);
        Meter.Print("2x2 E-GLC detection, 2 bits per channel use at 20 dB", rates[1], rates[0]);
        Meter.Print("the same, 4 bits per channel use at 30 dB", rates[2], rates[0]);
        foreach ((LinkParts parts, double rate) in designs.Zip(rates[3..]))
        {
            Meter.Print(
                $"{parts.Profile.Name}, whole receiver on one thread "
                    + $"({rate / parts.Format.PayloadBitsPerSecond * parts.SampleRate / 1e6:0.0} MS/s)",
                rate,
                rates[0]
            );
        }
    }

    // From the matched-filter outputs to the bits, with no limit on the search and a new channel for every block.
    private static Func<double> Detection(int levels, double snrDb)
    {
        var parts = new LinkParts(
            LinkProfile
                .Load("eglc")
                .With($"modulation.order={levels}", "channel.memory=independent", "spaceTime.searchLimit=0")
        );
        var model = (SlotSymbolModel)CodedModulation.Of(parts).Modulation.Symbols;
        var recorder = new Recorder(model.Code);
        Modem.ISymbolLink link = (model with { Code = recorder }).CreateLink(Frames * Words * model.Code.Bits);
        var bits = new ulong[Frames * Words * model.Code.Bits / 64];
        var fades = new float[link.Fades * model.Paths * model.Blocks];
        new SplitMix64(1).Fill(bits);
        parts.Channel.IndependentFades(model, seed: 1).Fill(fades);
        link.Transmit(bits, fades, Math.Pow(10, snrDb / 10), new VectorRandom(2), new float[bits.Length * 64]);
        var detector = new WordDetector(model.Code, Words, llrLimit: 16);
        var detected = new ulong[bits.Length];
        PackedBits.FromSigns([.. recorder.Observations.SelectMany(seen => detector.Detect(seen).ToArray())], detected);
        double ber = PackedBits.CountDifferences(bits, detected, bits.Length * 64) / (64.0 * bits.Length);
        Meter.Check(ber < 0.02, $"The detector's bit error rate was {ber}.");
        return () =>
        {
            recorder.Observations.ForEach(observation => detector.Detect(observation));
            return bits.Length * 64;
        };
    }

    // Keeps what the symbol link observed, in place of detecting it.
    private sealed class Recorder(ISlotCode code) : ISlotCode, ISlotDetector
    {
        private int _tiles;

        public List<Tiles> Observations { get; } =
        [.. Enumerable.Range(0, Frames).Select(_ => Observation.For(code, Words))];

        public int Lasers => code.Lasers;

        public int Bits => code.Bits;

        public int Slots => code.Slots;

        public int Blocks => code.Blocks;

        public double Energy => code.Energy;

        public void Map(ReadOnlySpan<Vector<float>> signs, Span<Vector<float>> drive) => code.Map(signs, drive);

        public ISlotDetector CreateDetector() => this;

        public void Detect(Span<Vector<float>> observation, Span<Vector<float>> soft) =>
            observation.CopyTo(Observations[_tiles / Observations[0].Count][_tiles++ % Observations[0].Count]);
    }
}
