using FsoLink.Runtime;

namespace FsoLink.Benchmarks;

/// <summary>
/// What the cleaner costs in speed: in a dark room, and with four lines to cancel at a B210's full rate.
/// </summary>
internal static class RoomBenchmark
{
    private const int PairedRounds = 11;

    private static readonly string[] Profiles = ["ook-polar", "ofdm-clipped"];

    // A ballast, a switching supply and two stations, each as strong as the signal.
    private static readonly string[] FourLines = ["room.lines=45kHz,150kHz,810kHz,22.7MHz", "room.lineModulation=0.3"];

    public static void Run()
    {
        foreach (string name in Profiles)
        {
            InTheDark(LinkProfile.Load(name));
            WithFourLines(FullRateBenchmark.AtFullRate(name), "real at baseband");
            WithFourLines(
                FullRateBenchmark.AtFullRate(name).With("frontEnd.frequency=100MHz"),
                "complex on a subcarrier"
            );
        }
    }

    private static void InTheDark(LinkProfile profile)
    {
        int frames = FullRateBenchmark.FramesIn(profile, seconds: 1);
        StoredSignal cleaned = new(profile, frames);
        StoredSignal raw = new(profile.With("receiver.cleaner=none"), frames);
        double[][] rounds = Meter.Rounds([cleaned.Receive, raw.Receive], PairedRounds, () =>
            Environment.CpuUsage.TotalTime
        );
        double share = Meter.Median(rounds.Select(round => round[0] / round[1]));
        Console.WriteLine(
            $"  {$"{profile.Name}, dark, one thread", -56} {share:0.000} times the speed with no cleaner"
        );
    }

    private static void WithFourLines(LinkProfile profile, string samples)
    {
        const int Passes = 4;
        var signal = new StoredSignal(profile.With(FourLines), FullRateBenchmark.FramesIn(profile, seconds: 0.25));
        double Samples() =>
            signal.ReceiveThroughPipeline(Passes, alsoTransmits: true) > 0 ? Passes * signal.Samples : 0;
        double rate = Meter.WallRates(Samples)[0];
        double alone = Meter.Rates(() => signal.Receive() > 0 ? signal.Samples : 0)[0];
        Console.WriteLine(
            $"  {$"{profile.Name}, four lines, {samples}", -56} {rate / 1e6:0.0} MS/s, "
                + $"{rate / signal.Parts.SampleRate:0.00} times the B210's rate; "
                + $"the receiver alone, {alone / 1e6:0.0} MS per CPU second"
        );
    }
}
