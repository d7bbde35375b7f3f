using FsoLink.Coding;
using FsoLink.Dsp;
using FsoLink.Runtime;
using FsoLink.Runtime.Design;

namespace FsoLink.Benchmarks;

/// <summary>The (1024,512) decoders alone, on BPSK at an Eb/N0 of 2.5 dB.</summary>
internal static class PolarBenchmark
{
    private const int Frames = 256;

    public static void Run()
    {
        (string Name, string[] Settings)[] decoders =
        [
            ("SC, one frame at a time", []),
            ("list 8 with CRC-32", ["code.list=8", "code.crc=crc32", "code.adaptive=false"]),
            ("list 32 with CRC-32, adaptive", ["code.list=32", "code.crc=crc32"]),
        ];
        double[] rates = Meter.Rates([.. decoders.Select(decoder => Job(decoder.Settings))]);
        foreach (((string name, _), double rate) in decoders.Zip(rates))
        {
            Meter.Print($"{name} ({512e6 / rate:0.00} us a frame)", rate);
        }
    }

    private static Func<double> Job(string[] settings)
    {
        var design = new LinkDesign(LinkProfile.Load("bpsk-awgn").With("channel.snrDb=2.5").With(settings));
        IBlockCode code = design.Code;
        IBlockDecoder decoder = code.CreateDecoder();
        ulong[] message = new ulong[PackedBits.Words(code.MessageBits)], codeword = new ulong[PackedBits.Words(code.CodeBits)];
        float[] llrs = new float[Frames * code.CodeBits], fades = [.. Enumerable.Repeat(1f, code.CodeBits)];
        var messages = new SplitMix64(1);
        var noise = new VectorRandom(1);
        for (int frame = 0; frame < Frames; frame++)
        {
            messages.Fill(message);
            code.Encode(message, codeword);
            design.Modulation.Symbols.CreateLink(code.CodeBits).Transmit(codeword, fades, design.Channel.Snr, noise, llrs.AsSpan(frame * code.CodeBits, code.CodeBits));
        }

        return () =>
        {
            for (int frame = 0; frame < Frames; frame++)
            {
                decoder.Decode(llrs.AsSpan(frame * code.CodeBits, code.CodeBits), message);
            }

            return Frames * code.MessageBits;
        };
    }
}
