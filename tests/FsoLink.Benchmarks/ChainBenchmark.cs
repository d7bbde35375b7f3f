using FsoLink.Benchmarks.Peers;
using FsoLink.Experiments;
using FsoLink.Runtime;

namespace FsoLink.Benchmarks;

/// <summary>A whole sweep point by the wall clock: source, encoder, noise, decoder and counting.</summary>
internal static class ChainBenchmark
{
    private const double QuotedBitsPerSecond = 85e6;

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
        using Liquid liquid = Liquid.Ofdm();
        double[] rates = Meter.WallRates(
            liquid.Receive,
            () => Sweep.Run(profile, options with { Threads = 1 })[0].Bits,
            () => Sweep.Run(profile, options with { Threads = 2 })[0].Bits
        );
        Meter.Print("liquid-dsp's OFDM receiver, which scales AFF3CT's quoted figure", rates[0]);
        Meter.Print(
            "Monte Carlo chain, polar (1024,512) SC, one thread",
            rates[1],
            Meter.Scaled(QuotedBitsPerSecond, rates[0])
        );
        Meter.Print("two threads, with one thread as the peer", rates[2], rates[1]);
    }
}
