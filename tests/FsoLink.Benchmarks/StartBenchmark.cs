using System.Diagnostics;
using FsoLink.Runtime;
using FsoLink.Runtime.Pipeline;

namespace FsoLink.Benchmarks;

/// <summary>What the compiler costs a new process.</summary>
internal static class StartBenchmark
{
    public const string ChildWord = "--first-second";

    public static void Run()
    {
        foreach (
            string[] words in FullRateBenchmark
                .Profiles.Select(name => new[] { "run", name, "--frames", "1", "--seed", "1" })
                .Prepend(["--version"])
        )
        {
            double seconds = Meter.Median(
                Enumerable
                    .Range(0, 9)
                    .Select(_ =>
                    {
                        long start = Stopwatch.GetTimestamp();
                        Outside.Run(Outside.Tool, words);
                        return Stopwatch.GetElapsedTime(start).TotalSeconds;
                    })
            );
            Console.WriteLine($"  {"fsolink " + string.Join(' ', words), -48} {seconds:0.00} s from start to exit");
        }

        Array.ForEach(FullRateBenchmark.Profiles, name =>
            Console.Write(Outside.Run(Environment.ProcessPath!, [ChildWord, name]))
        );
    }

    /// <summary>Runs in a process that has never received anything, and warms up only as a live run does.</summary>
    public static void FirstSecond(string name)
    {
        LinkProfile profile = FullRateBenchmark.AtFullRate(name);
        var signal = new StoredSignal(profile, FullRateBenchmark.FramesIn(profile, seconds: 0.25), isPaced: true);
        InlineLink.WarmUp(signal.Parts);
        using var player = new Player(signal.Blocks, passes: 4) { SampleRate = signal.Parts.SampleRate };
        CaptureStage capture = signal.Play(player, alsoTransmits: true).Capture;
        Console.WriteLine(
            $"  {name, -16} first second at {signal.Parts.SampleRate / 1e6} MS/s: "
                + $"{capture.SamplesDropped:n0} samples dropped"
        );
    }
}
