namespace FsoLink.Benchmarks;

/// <summary>Times work by the CPU that the whole process spends on it, so that threads and the collector are charged too.</summary>
internal static class Meter
{
    private const int Rounds = 5;
    private static readonly TimeSpan RoundLength = TimeSpan.FromSeconds(0.4);

    /// <summary>
    /// The median of what each job returns per CPU second. The jobs take turns, so a machine whose speed drifts
    /// treats them alike.
    /// </summary>
    public static double[] Rates(params Func<double>[] jobs)
    {
        Array.ForEach(jobs, job => Round(job));
        double[][] rounds = [.. Enumerable.Range(0, Rounds).Select(_ => Array.ConvertAll(jobs, Round))];
        return [.. Enumerable.Range(0, jobs.Length).Select(job => rounds.Select(round => round[job]).Order().ElementAt(Rounds / 2))];
    }

    public static void Print(string work, double bitsPerSecond, double? peerBitsPerSecond = null) =>
        Console.WriteLine($"  {work,-72} {bitsPerSecond / 1e6,8:0.00} Mb/s{(peerBitsPerSecond is { } peer ? $" {bitsPerSecond / peer,7:0.0} times the peer" : "")}");

    private static double Round(Func<double> job)
    {
        TimeSpan start = Environment.CpuUsage.TotalTime;
        double done = 0;
        while (Environment.CpuUsage.TotalTime - start < RoundLength)
        {
            done += job();
        }

        return done / (Environment.CpuUsage.TotalTime - start).TotalSeconds;
    }
}
