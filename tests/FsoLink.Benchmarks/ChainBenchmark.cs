using FsoLink.Experiments;
using FsoLink.Runtime;

namespace FsoLink.Benchmarks;

/// <summary>A whole sweep point by the wall clock: source, encoder, noise, decoder and counting.</summary>
internal static class ChainBenchmark
{
    public static void Run()
    {
        LinkProfile profile = LinkProfile.Load("bpsk-awgn");
        var options = new SweepOptions
        {
            Points = [2.5],
            Axis = SweepAxis.EbN0,
            FrameErrors = long.MaxValue,
            MaxFrames = 1_000_000,
        };
        double Bits(int threads)
        {
            // AFF3CT's published curve for a like code has 0.015 here.
            SweepPoint point = Sweep.Run(profile, options with { Threads = threads })[0];
            Meter.Check(point.Fer is > 0.008 and < 0.025, $"The frame error rate was {point.Fer}.");
            return point.Bits;
        }

        double[] rates = Meter.WallRates(() => Bits(threads: 1), () => Bits(threads: 2));
        Meter.Print("Monte Carlo chain, polar (1024,512) SC, one thread", rates[0]);
        Meter.Print("two threads, with one thread as the peer", rates[1], rates[0]);
    }
}
