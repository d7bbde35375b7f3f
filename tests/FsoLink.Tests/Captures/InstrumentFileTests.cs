using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json.Nodes;
using FsoLink.Captures;
using FsoLink.Fuzz;

namespace FsoLink.Tests.Captures;

public sealed class InstrumentFileTests : IDisposable
{
    private static readonly short[] Codes = [.. Enumerable.Range(0, 203).Select(i => (short)(i * 37 % 23 - 9))];

    private readonly Scratch _scratch = new();

    private static IEnumerable<(string Name, byte[] Bytes)> Files =>
        SeedFiles.Binary(Codes).Concat(SeedFiles.Text(Codes));

    [Fact]
    [Trait("Category", "Kernel")]
    public void EachFormatGivesItsVoltsAndItsRate() => Assert.All(Files, file =>
        {
            using var reader = CaptureReader.Open(_scratch.Write(file.Name, file.Bytes));
            Assert.Equal((file.Name, 1e6, false), (file.Name, reader.SampleRate ?? 0, reader.IsCutShort));
            Assert.Equal(Codes.Select(code => code * 0.5f + 1), reader.ReadToEnd());
        });

    [Fact]
    [Trait("Category", "Slow")]
    public void ADamagedFileIsReadOrRefusedInBoundedMemory() => Assert.All(Files, file =>
        {
            var random = new Random(1);
            for (int trial = 0; trial < 60; trial++)
            {
                byte[] damaged = file.Bytes[..(trial % 4 == 0 ? random.Next(8, file.Bytes.Length) : ^0)];
                damaged
                    .AsSpan(random.Next(Math.Min(damaged.Length - 4, 840)), 1 + trial % 4)
                    .Fill((byte)random.Next(256));
                long before = GC.GetAllocatedBytesForCurrentThread();
                Exception? error = Record.Exception(() => Read(_scratch.Write(file.Name, damaged)));
                Assert.True(error is null or InvalidDataException or IOException, $"{file.Name}, {trial}: {error}");
                Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 32 << 20);
            }
        });

    [SkippableTheory]
    [InlineData("instruments")]
    [InlineData("awkward")]
    public void RealAndAwkwardFilesReadAsExpected(string folder) =>
        Assert.All(
            JsonNode
                .Parse(File.ReadAllText(Repository.SharedData($"{folder}/expected.json")))!
                .AsArray()
                .Where(each => each!["mean"] is not null),
            expected =>
            {
                using var reader = CaptureReader.Open(Repository.SharedData($"{folder}/{expected!["file"]}"));
                Assert.Equal(
                    ((int)expected["channels"]!, (long)expected["samples_per_channel"]!),
                    (reader.Channels, reader.Samples)
                );
                Plain.Near((double?)expected["sample_rate_hz"] ?? 0, reader.SampleRate ?? 0, 1e-6);
                double[] means =
                [
                    .. expected["mean"]!
                        .AsArray()
                        .SelectMany(mean => mean is JsonArray parts ? parts.GetValues<double>() : [(double)mean!]),
                ];
                float[][] samples = [.. reader.ReadToEnd().Chunk(means.Length)];
                Assert.All(means, (mean, place) =>
                    Plain.Near(mean, samples.Average(sample => (double)sample[place]), 1e-4)
                );
            }
        );

    [Theory]
    [InlineData("Time (s),Power (dBm)\n0,-30\n1,-20\n2,0\n", 65001, 1.0, new[] { 1e-6, 1e-5, 1e-3 })]
    [InlineData("Time (s),CH1\n,5\n0.5,6\n1.0,4\n1.5,7\n", 65001, 2.0, new[] { 5.0, 6, 4, 7 })]
    [InlineData("Время (мс);Напряжение (мВ)\n0;5\n1;6\n2;4\n", 1251, 1e3, new[] { 5e-3, 6e-3, 4e-3 })]
    [InlineData("時間(ミリ秒),電圧(V)\n0,5\n1,6\n2,4\n", 932, 1e3, new[] { 5.0, 6, 4 })]
    [InlineData("时间(毫秒),电压(V)\n0,5\n1,6\n2,4\n", 936, 1e3, new[] { 5.0, 6, 4 })]
    [InlineData("시간(초),전압(V)\n0,5\n1,6\n2,4\n", 949, 1.0, new[] { 5.0, 6, 4 })]
    public void TitlesGiveTheUnits(string text, int codePage, double rate, double[] values)
    {
        Encoding encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.UTF8;
        using var reader = CaptureReader.Open(_scratch.Write("t.csv", encoding.GetBytes(text)));
        Assert.Equal((rate, values.Length), (reader.SampleRate ?? 0, (int)reader.Samples));
        Assert.All(reader.ReadToEnd(), (value, place) => Plain.Near(values[place], value, 1e-6));
    }

    [Theory]
    [InlineData("--channels 3")]
    [InlineData("--type cu8")]
    [InlineData("--variable x")]
    [InlineData("--decimal comma")]
    [InlineData("--time-column 1")]
    public void AFlagThatCannotApplyIsRefused(string flag)
    {
        string path = _scratch.Write("a.npy", SeedFiles.Npy("<i2", 4, new byte[8]));
        Assert.Contains(
            flag.Split(' ')[0],
            Tool.Run($"inspect {flag}", path).Expect(2).Error,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void DriftIsToldFromScintillationAndNoise()
    {
        // Lognormal fading of log variance 0.1 over 20 samples, on a ramp whose own index is 0.8 squared over 12.
        const int Count = 200_000;
        float[] white = Plain.Gaussians(new Random(1), 2 * Count + 20);
        float[] beam =
        [
            .. Enumerable
                .Range(0, Count)
                .Select(i =>
                    (float)(
                        (1.4 - 0.8 * i / Count) * Math.Exp(white[i..(i + 20)].Sum() * Math.Sqrt(0.1 / 20) - 0.05)
                        + 0.1 * white[^(i + 1)]
                    )
                ),
        ];
        Outcome air = Tool.Run(
                "analyze --json --rate 2kS/s",
                _scratch.Write("b.f32", MemoryMarshal.AsBytes(beam.AsSpan()))
            )
            .Expect(0);
        Plain.Near(Math.Exp(0.1) - 1, air["scintillationIndex"], 0.1);
        Plain.Near(0.8 * 0.8 / 12, air["driftIndex"], 0.15);
        Plain.Near(20 * (1 - 1 / Math.E) / 2e3, air["coherenceTime"], 0.15);
        Plain.Near(
            beam.Average(value => (double)value * value) / Math.Pow(beam.Average(), 2) - 1,
            air["plainIndex"],
            1e-3
        );
        Assert.InRange(air["noiseIndex"], 0.008, 0.016);
    }

    public void Dispose() => _scratch.Dispose();

    private static float[] Read(string path)
    {
        using var reader = CaptureReader.Open(path);
        return reader.ReadToEnd();
    }
}
