using FsoLink.Benchmarks.Peers;
using FsoLink.Runtime;

namespace FsoLink.Benchmarks;

/// <summary>Samples in, checked payloads out, per CPU second. Both receivers take two samples per symbol.</summary>
internal static class OokBenchmark
{
    private const int Frames = 2000;

    public static void Run()
    {
        using Liquid longFrames = Liquid.Ook(payloadBytes: 1024, frames: 40);
        using Liquid shortFrames = Liquid.Ook(payloadBytes: 60, frames: 400);
        LinkProfile profile = LinkProfile.Load();
        StoredSignal turbulent = new(profile, Frames);
        StoredSignal weak = new(profile.With("channel.fading=none", "channel.snrDb=3"), Frames);
        StoredSignal interleaved = new(profile.With("interleaver.span=50ms"), Frames);
        double[] rates = Meter.Rates(
            longFrames.Receive,
            shortFrames.Receive,
            turbulent.Receive,
            () => turbulent.ReceiveThroughPipeline(passes: 20),
            weak.Receive,
            interleaved.Receive
        );

        double peer = Math.Max(rates[0], rates[1]);
        Meter.Print($"liquid-dsp {Liquid.Version} flexframesync, uncoded OOK, 1024-byte frames", rates[0]);
        Meter.Print("the same with 60-byte frames, as ours are", rates[1]);
        Meter.Print("ook-polar receiver with polar decoding, one thread", rates[2], peer);
        Meter.Print("the same through the threaded pipeline", rates[3], peer);
        Meter.Print("one thread, at an SNR of 3 dB", rates[4], peer);
        Meter.Print("one thread, with a 50 ms interleaver", rates[5], peer);
    }
}
