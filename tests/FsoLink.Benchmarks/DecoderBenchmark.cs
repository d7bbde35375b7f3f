using FsoLink.Benchmarks.Peers;
using FsoLink.Coding;
using FsoLink.Dsp;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Formats;

namespace FsoLink.Benchmarks;

/// <summary>
/// The decoders alone, on BPSK at an Eb/N0 of 2.5 dB. AFF3CT is not packaged, so its figures are quoted, and scaled by
/// liquid-dsp's in this run.
/// </summary>
internal static class DecoderBenchmark
{
    private const int Frames = 256;

    public static void Run()
    {
        (string Name, double? QuotedBitsPerSecond, Func<double> Job)[] decoders =
        [
            ("polar (1024,512) SC, batched in 8 bits, from float LLRs", 1198e6, Job([], isBatched: true)),
            ("the same, one frame at a time in floats", 512 / 2.2e-6, Job([])),
            ("the same, list 8 with CRC-32", 4.8e6, Job(["code.list=8", "code.crc=crc32", "code.adaptive=false"])),
            ("the same, list 32 with CRC-32, adaptive", null, Job(["code.list=32", "code.crc=crc32"])),
            (
                "LDPC (4320,3242), 10 iterations with no early stop",
                235e6,
                Job(["code.kind=ldpc", "code.iterations=10", "code.earlyStop=false"])
            ),
        ];
        using Liquid liquid = Liquid.Ofdm();
        double[] rates = Meter.Rates([.. decoders.Select(decoder => decoder.Job), liquid.Receive]);
        Meter.Print("liquid-dsp's OFDM receiver, which scales the quoted figures", rates[^1]);
        foreach (((string name, double? quoted, _), double rate) in decoders.Zip(rates))
        {
            Meter.Print(name, rate, quoted is { } figure ? Meter.Scaled(figure, rates[^1]) : null);
        }
    }

    public static Func<double> Job(string[] settings, bool isBatched = false)
    {
        var link = new LinkParts(LinkProfile.Load("bpsk-awgn").With(settings));
        double snr = Math.Pow(10, (2.5 + link.Format.SnrOverEbN0Db) / 10);
        IBlockCode code = CodedModulation.Of(link).Code;
        IBlockDecoder decoder = code.CreateDecoder();
        ulong[] message = new ulong[PackedBits.Words(code.MessageBits)];
        ulong[] codeword = new ulong[PackedBits.Words(code.CodeBits)];
        float[] llrs = new float[Frames * code.CodeBits];
        float[] fades = [.. Enumerable.Repeat(1f, code.CodeBits)];
        var messages = new SplitMix64(1);
        var noise = new VectorRandom(1);
        for (int frame = 0; frame < Frames; frame++)
        {
            messages.Fill(message);
            code.Encode(message, codeword);
            CodedModulation
                .Of(link)
                .Modulation.Symbols.CreateLink(code.CodeBits)
                .Transmit(codeword, fades, snr, noise, llrs.AsSpan(frame * code.CodeBits, code.CodeBits));
        }

        var decoded = new ulong[Frames * message.Length];
        return () =>
        {
            if (isBatched)
            {
                decoder.DecodeAll(llrs, Frames, decoded);
            }
            else
            {
                IBlockDecoder.DecodeEach(decoder, llrs, Frames, decoded);
            }

            return Frames * code.MessageBits;
        };
    }
}
