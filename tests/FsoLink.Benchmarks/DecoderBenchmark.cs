using FsoLink.Coding;
using FsoLink.Dsp;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Formats;

namespace FsoLink.Benchmarks;

/// <summary>The decoders alone, on noisy BPSK.</summary>
internal static class DecoderBenchmark
{
    private const int Frames = 256;

    public static void Run()
    {
        (string Name, Func<double> Job)[] decoders =
        [
            ("polar (1024,512) SC, batched in 8 bits, from float LLRs", Job([], isBatched: true)),
            ("the same, one frame at a time in floats", Job([])),
            ("the same, list 8", Job(["code.list=8"])),
            ("the same, list 8 with CRC-32", Job(["code.list=8", "code.crc=crc32", "code.adaptive=false"])),
            ("the same, list 32 with CRC-32, adaptive", Job(["code.list=32", "code.crc=crc32"])),
            (
                "LDPC (4320,3242), 10 iterations with no early stop",
                Job(["code.kind=ldpc", "code.iterations=10", "code.earlyStop=false"], ebN0Db: 3.5)
            ),
        ];
        double[] rates = Meter.Rates([.. decoders.Select(decoder => decoder.Job)]);
        foreach (((string name, _), double rate) in decoders.Zip(rates))
        {
            Meter.Print(name, rate);
        }
    }

    public static Func<double> Job(string[] settings, bool isBatched = false, double ebN0Db = 2.5)
    {
        var link = new LinkParts(LinkProfile.Load("bpsk-awgn").With(settings));
        double snr = Math.Pow(10, (ebN0Db + link.Format.SnrOverEbN0Db) / 10);
        IBlockCode code = CodedModulation.Of(link).Code;
        IBlockDecoder decoder = code.CreateDecoder();
        int words = PackedBits.Words(code.MessageBits);
        ulong[] sent = new ulong[Frames * words];
        ulong[] codeword = new ulong[PackedBits.Words(code.CodeBits)];
        float[] llrs = new float[Frames * code.CodeBits];
        float[] fades = [.. Enumerable.Repeat(1f, code.CodeBits)];
        new SplitMix64(1).Fill(sent);
        var noise = new VectorRandom(1);
        for (int frame = 0; frame < Frames; frame++)
        {
            code.Encode(sent.AsSpan(frame * words, words), codeword);
            CodedModulation
                .Of(link)
                .Modulation.Symbols.CreateLink(code.CodeBits)
                .Transmit(codeword, fades, snr, noise, llrs.AsSpan(frame * code.CodeBits, code.CodeBits));
        }

        var decoded = new ulong[sent.Length];
        double Decode()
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
        }

        // Every timed call decodes these same words. The codes lose up to 2% of frames here.
        Decode();
        int wrong = Enumerable
            .Range(0, Frames)
            .Count(frame =>
                PackedBits.CountDifferences(sent.AsSpan(frame * words), decoded.AsSpan(frame * words), code.MessageBits)
                > 0
            );
        Meter.Check(wrong <= Frames / 20, $"{wrong} of {Frames} frames were decoded wrongly.");
        return Decode;
    }
}
