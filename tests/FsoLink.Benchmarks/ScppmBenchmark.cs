using FsoLink.Coding.Scppm;
using FsoLink.Modem.Formats.Hpe;
using FsoLink.Optics;
using FsoLink.Runtime;
using FsoLink.Tests.Photons;

namespace FsoLink.Benchmarks;

/// <summary>
/// The SCPPM decoder on one core, beside the plain BCJR that is its oracle, and then the whole blind receiver. The link
/// is 64-PPM at rate 1/2 with 0.2 background photons, 0.5 dB above the threshold of 2.15 signal photons.
/// </summary>
internal static class ScppmBenchmark
{
    private const int Codewords = 16;
    private const int MostIterations = 32;
    private const double Background = 0.2;

    private static readonly double Signal = 2.15 * Math.Pow(10, 0.05);

    public static void Run()
    {
        var code = new ScppmCode(64, ScppmRate.Half);
        var random = new Random(1);
        (byte[] Block, float[] SoftValues)[] words =
        [
            .. Enumerable.Range(0, Codewords).Select(_ => Draw(random, code)),
        ];
        var fast = new ScppmDecoder(code, MostIterations);
        var plain = new PlainScppm(code, MostIterations);
        var decoded = new byte[code.BlockBytes];

        Func<double> Decoding(Func<float[], bool> decode)
        {
            int next = 0;
            return () =>
            {
                (byte[] block, float[] softValues) = words[next++ % Codewords];
                return decode(softValues) && decoded.AsSpan().SequenceEqual(block)
                    ? code.BlockBits
                    : throw new InvalidOperationException("A codeword was not decoded to what was sent.");
            };
        }

        double[] rates = Meter.Rates(
            Decoding(softValues => plain.Decode(softValues, decoded)),
            Decoding(softValues => fast.Decode(softValues, decoded)),
            Receiving(code)
        );
        Meter.Print("Peer: the plain BCJR, in logarithms", rates[0]);
        Meter.Print($"SCPPM decoder, 64-PPM at rate 1/2, {Signal:0.00} photons", rates[1], rates[0]);
        Meter.Print("The blind receiver with it, from 4 samples a slot, acquisition included", rates[2], rates[0]);
    }

    private static (byte[], float[]) Draw(Random random, ScppmCode code)
    {
        var block = new byte[code.BlockBytes];
        var symbols = new byte[code.Symbols];
        TestBlock.Fill(code, random.Next(), block);
        code.Encode(block, symbols);
        return (block, PlainPhotons.SoftValues(random, symbols, code.Order, Signal, Background));
    }

    private static Func<double> Receiving(ScppmCode code)
    {
        LinkProfile profile = LinkProfile.Load("ccsds-hpe");
        using var transmitter = new LinkTransmitter(profile, Codewords);
        float[] samples = Array.ConvertAll(transmitter.ReadToEnd(), drive => drive > 0 ? 1f : 0);
        new PhotonCounter(new PhotonCounterModel(Signal / 4, Background / 4, 0, 0), seed: 1).Detect(samples);
        return () =>
        {
            var receiver = new LinkReceiver(profile);
            receiver.Push(samples);
            return receiver.Finish() is { FramesReceived: Codewords, Ber: 0 }
                ? Codewords * code.BlockBits
                : throw new InvalidOperationException("The receiver lost a codeword.");
        };
    }
}
