using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;
using FsoLink.Coding;
using FsoLink.Runtime;
using MathNet.Numerics.Distributions;

namespace FsoLink.Benchmarks;

/// <summary>The same batch through the library from C#, and through the package that python3 has installed.</summary>
internal static class PythonBenchmark
{
    private const int BatchLlrs = 1 << 22;
    private const int Attempts = 40;
    private const int Turns = 3;

    public static void Run()
    {
        Compare("ook-polar", noiseSigma: 0.7);
        Compare("ofdm-clipped", noiseSigma: 0.5);
    }

    private static void Compare(string profile, double noiseSigma)
    {
        BlockCode code = Link.CreateCode(LinkProfile.Load(profile));
        int words = BatchLlrs / code.CodeBits;
        var random = new Random(1);
        byte[] messages = random.GetItems<byte>([0, 1], words * code.MessageBits);
        var codewords = new byte[words * code.CodeBits];
        code.Encode(messages, codewords);
        float[] llrs = Array.ConvertAll(codewords, bit =>
            (float)(2 * Normal.Sample(random, 1 - 2 * bit, noiseSigma) / (noiseSigma * noiseSigma))
        );

        BlockDecoder decoder = code.CreateDecoder();
        var decoded = new byte[messages.Length];
        double Decode()
        {
            long start = Stopwatch.GetTimestamp();
            decoder.Decode(llrs, decoded);
            return decoded.Length / Stopwatch.GetElapsedTime(start).TotalSeconds;
        }

        Decode();
        if (decoded.Zip(messages).Count(pair => pair.First != pair.Second) > messages.Length / 100)
        {
            throw new InvalidOperationException("The batch did not decode.");
        }

        DirectoryInfo folder = Directory.CreateTempSubdirectory();
        File.WriteAllBytes(Path.Combine(folder.FullName, "llrs.f32"), MemoryMarshal.AsBytes(llrs.AsSpan()));
        File.WriteAllBytes(Path.Combine(folder.FullName, "decoded.u8"), decoded);
        string[] script =
        [
            Path.Combine(AppContext.BaseDirectory, "Peers", "python_decoder.py"),
            profile,
            $"{Attempts}",
            folder.FullName,
        ];
        double ours = 0;
        double theirs = 0;
        for (int turn = 0; turn < Turns; turn++)
        {
            ours = Math.Max(ours, Enumerable.Range(0, Attempts).Max(_ => Decode()));
            theirs = Math.Max(theirs, double.Parse(Outside.Run("python3", script), CultureInfo.InvariantCulture));
        }

        folder.Delete(recursive: true);
        Meter.Print($"{profile}'s code, {words} words, from C#", ours);
        Meter.Print("from Python", theirs, ours);
    }
}
