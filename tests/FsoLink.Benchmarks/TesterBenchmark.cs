using FsoLink.Captures;
using FsoLink.Experiments.Ber;
using FsoLink.Modem.Patterns;

namespace FsoLink.Benchmarks;

/// <summary>The whole error-rate tester on ever longer captures: its speed, and the memory that it holds.</summary>
internal static class TesterBenchmark
{
    private const int SamplesPerSymbol = 4;

    public static void Run()
    {
        foreach (long symbols in new[] { 1_000_000, 10_000_000, 50_000_000 })
        {
            long held = 0;
            long lastLook = 0;
            void Look(long samples)
            {
                if (samples - lastLook >= symbols * SamplesPerSymbol / 10)
                {
                    lastLook = samples;
                    held = Math.Max(held, GC.GetTotalMemory(forceFullCollection: true));
                }
            }

            using var source = new LoopedPattern(symbols * SamplesPerSymbol);
            TimeSpan start = Environment.CpuUsage.TotalTime;
            BerResult result = BerTester.Run(source, new BerOptions { Progress = Look });
            double seconds = (Environment.CpuUsage.TotalTime - start).TotalSeconds;
            if (result.BitErrors > 0 || result.Symbols < symbols - 21_000)
            {
                throw new InvalidOperationException(
                    $"It counted {result.BitErrors} errors in {result.Symbols} symbols."
                );
            }

            Console.WriteLine(
                $"  {symbols, 11:n0} symbols of {SamplesPerSymbol} samples: {seconds, 5:0.0} s, "
                    + $"{symbols / seconds / 1e6:0.0} million a second; at most {held / 1e6:0.0} MB held"
            );
        }
    }

    private sealed class LoopedPattern(long samples) : ISampleSource
    {
        private readonly float[] _period = NoisyPeriod();
        private long _position;

        public int Read(Span<float> values, out long droppedBefore)
        {
            droppedBefore = 0;
            int first = (int)(_position % _period.Length);
            int count = (int)Math.Min(Math.Min(values.Length, _period.Length - first), samples - _position);
            _period.AsSpan(first, count).CopyTo(values);
            _position += count;
            return count;
        }

        public void Dispose() { }

        private static float[] NoisyPeriod()
        {
            var random = new Random(1);
            PrbsPattern pattern = PrbsPattern.Named("prbs15", 2, SymbolMapping.Gray)!;
            return
            [
                .. pattern
                    .Amplitudes(0, (int)pattern.Period)
                    .SelectMany(level => Enumerable.Repeat(level, SamplesPerSymbol))
                    .Select(level => level + random.NextSingle() - 0.5f),
            ];
        }
    }
}
