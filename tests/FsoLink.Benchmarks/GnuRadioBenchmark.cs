using System.Globalization;
using FsoLink.Coding.Polar.Construction;

namespace FsoLink.Benchmarks;

/// <summary>
/// GNU Radio's own blocks, in a process of their own just before ours. Both are timed by CPU, and must decode what was
/// sent.
/// </summary>
internal static class GnuRadioBenchmark
{
    public static void Run()
    {
        string frozen = string.Join(
            ',',
            ReliabilityOrder.ByPolarizationWeight(1024, ReliabilityOrder.StpoLowSnrBeta)[..512].Order()
        );
        string[] lines = Outside
            .Run("/usr/bin/python3", [Path.Combine(AppContext.BaseDirectory, "Peers", "gnuradio_peer.py"), frozen])
            .Trim()
            .Split('\n');
        string[] fields = lines[^1].Split(' ');
        double[] peers = Array.ConvertAll(fields[1..], field => double.Parse(field, CultureInfo.InvariantCulture));
        string[] code =
        [
            "code.construction=pw",
            FormattableString.Invariant($"code.beta={ReliabilityOrder.StpoLowSnrBeta}"),
        ];
        double[] rates = Meter.Rates(
            new StoredSignal(OfdmBenchmark.LikeWork, frames: 200).Receive,
            DecoderBenchmark.Job(code),
            DecoderBenchmark.Job([.. code, "code.list=8"])
        );
        foreach (
            (int index, string work) in (
                (string[])
                    [
                        "OFDM receiver, QPSK, no FEC",
                        "polar (1024,512) SC, one frame at a time",
                        "the same, list 8 with no CRC",
                    ]
            ).Index()
        )
        {
            Meter.Print($"GNU Radio {fields[0]}: {work}", peers[index]);
            Meter.Print("ours", rates[index], peers[index]);
        }
    }
}
