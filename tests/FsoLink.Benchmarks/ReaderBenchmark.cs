using System.Diagnostics;
using FsoLink.Captures;
using FsoLink.Fuzz;

namespace FsoLink.Benchmarks;

/// <summary>Each binary reader beside the raw reader of the same type of number, from the page cache.</summary>
internal static class ReaderBenchmark
{
    private const int RampSamples = 1001;

    public static void Run()
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("fsolink-readers-");
        short[] codes = [.. Enumerable.Range(0, 1 << 22).Select(i => (short)(i % RampSamples))];
        foreach ((string name, byte[] bytes) in SeedFiles.Binary(codes))
        {
            string path = Path.Combine(folder.FullName, name);
            string raw = Path.Combine(folder.FullName, bytes.Length > 3 * codes.Length ? "raw.f32" : "raw.s16");
            File.WriteAllBytes(path, bytes);
            File.WriteAllBytes(raw, bytes);
            CheckRamps(path);
            double speed = SamplesPerSecond(path);
            Console.WriteLine($"  {name, -12} {speed / 1e6, 6:0} MS/s, {speed / SamplesPerSecond(raw):0.00} times raw");
        }

        folder.Delete(recursive: true);
    }

    // Each format has a scale of its own, so the values are checked by their shape.
    private static void CheckRamps(string path)
    {
        using var reader = CaptureReader.Open(path);
        var values = new float[2 * RampSamples];
        int count = reader.Read(values);
        float step = (values[RampSamples - 1] - values[0]) / (RampSamples - 1);
        Meter.Check(
            count == values.Length
                && values
                    .Index()
                    .All(value => Math.Abs((value.Item - values[0]) / step - value.Index % RampSamples) < 0.5),
            $"{Path.GetFileName(path)} did not read as it was written."
        );
    }

    private static double SamplesPerSecond(string path)
    {
        var values = new float[32768];
        double best = 0;
        for (int turn = 0; turn < 20; turn++)
        {
            using var reader = CaptureReader.Open(path);
            long start = Stopwatch.GetTimestamp();
            while (reader.Read(values) > 0) { }

            best = Math.Max(best, reader.Samples / Stopwatch.GetElapsedTime(start).TotalSeconds);
        }

        return best;
    }
}
