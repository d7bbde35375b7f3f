using FsoLink.Runtime;

namespace FsoLink.Benchmarks;

/// <summary>
/// Coded receivers and their transmitters together, on all cores and by the wall clock, against a USRP B210's full
/// rate.
/// </summary>
internal static class FullRateBenchmark
{
    public static readonly string[] Profiles = ["ook-polar", "ofdm-clipped", "eglc"];

    private const double FullRate = 61.44e6;

    /// <summary>At the B210's rate, which two channels share.</summary>
    public static LinkProfile AtFullRate(string name) =>
        name == "eglc"
            ? LinkProfile.Load(name).With($"frontEnd.sampleRate={FullRate / 2}", "code.kind=ldpc")
            : LinkProfile.Load(name).With($"frontEnd.sampleRate={FullRate}");

    public static int FramesIn(LinkProfile profile, double seconds) =>
        (int)(seconds / new LinkParts(profile).Format.FrameSeconds);

    public static void Run()
    {
        // A B210 cannot reach down to DC, so it needs the subcarrier, and its samples are complex.
        foreach (
            (string name, bool isOnSubcarrier) in Profiles.SelectMany(name => new[] { (name, false), (name, true) })
        )
        {
            LinkProfile profile = AtFullRate(name).With($"frontEnd.frequency={(isOnSubcarrier ? "100MHz" : "0")}");
            var signal = new StoredSignal(profile, FramesIn(profile, seconds: 0.25));
            double Samples() =>
                signal.ReceiveThroughPipeline(passes: 4, alsoTransmits: true) > 0 ? 4 * signal.Samples : 0;
            double rate = Meter.WallRates(Samples)[0];
            Console.WriteLine(
                $"  {$"{name}, {(isOnSubcarrier ? "complex on a subcarrier" : "real at baseband")}", -44} "
                    + $"{rate / 1e6, 6:0.0} MS/s on each channel, {rate / signal.Parts.SampleRate:0.00} times "
                    + "the B210's rate"
            );
        }
    }
}
