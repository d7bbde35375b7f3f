using FsoLink.Benchmarks.Peers;
using FsoLink.Runtime;

namespace FsoLink.Benchmarks;

/// <summary>Samples in, checked payloads out, per CPU second.</summary>
internal static class OfdmBenchmark
{
    /// <summary>
    /// Like the peers' work: 44 data subcarriers of QPSK, 160 real values a symbol, 1024-byte frames, no code.
    /// </summary>
    public static string[] LikeSettings { get; } =
    [
        "modulation.fft=128",
        "modulation.oversampling=1",
        "modulation.subcarriers=47",
        "modulation.carrier=0.6",
        "modulation.prefix=14",
        "modulation.suffix=14",
        "modulation.edge=4",
        "code.kind=none",
        "code.k=8224",
        "channel.snrDb=37",
        "channel.fading=none",
    ];

    public static LinkProfile LikeWork { get; } = LinkProfile.Load("ofdm-biased").With(LikeSettings);

    public static void Run()
    {
        using Liquid liquid = Liquid.Ofdm();
        StoredSignal uncoded = new(LikeWork, frames: 200);
        StoredSignal paper = new(LinkProfile.Load("ofdm-clipped"), frames: 200);
        double[] rates = Meter.Rates(
            liquid.Receive,
            uncoded.Receive,
            () => uncoded.ReceiveThroughPipeline(passes: 30),
            paper.Receive
        );
        Meter.Print($"liquid-dsp {Liquid.Version} ofdmflexframesync, 64 subcarriers, QPSK, no FEC", rates[0]);
        Meter.Print("our receiver on like work, one thread", rates[1], rates[0]);
        Meter.Print("the same through the threaded pipeline", rates[2], rates[0]);
        Meter.Print("ofdm-clipped with its RF carrier and LDPC decoding, one thread", rates[3], rates[0]);
    }
}
