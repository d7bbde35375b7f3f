using System.Diagnostics;

namespace FsoLink.Benchmarks;

/// <summary>
/// Times jobs, which return how much they did. They take turns, so a machine whose speed drifts treats them alike.
/// </summary>
internal static class Meter
{
    private static readonly TimeSpan RoundLength = TimeSpan.FromSeconds(0.3);

    /// <summary>
    /// Medians per second of the whole process's CPU time, so that threads and the collector are charged too.
    /// </summary>
    public static double[] Rates(params Func<double>[] jobs) =>
        Medians(Rounds(jobs, 7, () => Environment.CpuUsage.TotalTime));

    /// <summary>Medians per second on the wall, for work that is to use every core.</summary>
    public static double[] WallRates(params Func<double>[] jobs) =>
        Medians(Rounds(jobs, 7, () => Stopwatch.GetElapsedTime(0)));

    /// <summary>Each round's rate for each job, after one that warms up.</summary>
    public static double[][] Rounds(Func<double>[] jobs, int count, Func<TimeSpan> clock) =>
        Enumerable.Range(0, count + 1).Select(_ => Array.ConvertAll(jobs, job => Round(job, clock))).ToArray()[1..];

    public static double Median(IEnumerable<double> values) => MathNet.Numerics.Statistics.Statistics.Median(values);

    /// <summary>No figure counts unless the work was right.</summary>
    public static void Check(bool holds, string fault)
    {
        if (!holds)
        {
            throw new InvalidOperationException(fault);
        }
    }

    public static void Print(string work, double bitsPerSecond, double? peerBitsPerSecond = null) =>
        Console.WriteLine(
            $"  {work, -76} {bitsPerSecond / 1e6, 8:0.00} "
                + $"Mb/s{(peerBitsPerSecond is { } peer ? $" {bitsPerSecond / peer, 7:0.00} times the peer" : "")}"
        );

    private static double[] Medians(double[][] rounds) =>
        [.. Enumerable.Range(0, rounds[0].Length).Select(job => Median(rounds.Select(round => round[job])))];

    private static double Round(Func<double> job, Func<TimeSpan> clock)
    {
        TimeSpan start = clock();
        double done = 0;
        while (clock() - start < RoundLength)
        {
            done += job();
        }

        return done / (clock() - start).TotalSeconds;
    }
}
