using System.Diagnostics;
using System.Runtime.InteropServices;

namespace FsoLink.Benchmarks;

internal static partial class Outside
{
    /// <summary>
    /// The one that BENCHMARK_TOOL names, or else the build's, which starts a little slower than an installed tool.
    /// </summary>
    public static string Tool { get; } =
        Environment.GetEnvironmentVariable("BENCHMARK_TOOL")
        ?? Path.Combine(AppContext.BaseDirectory, "../../../../../src/FsoLink.Cli/bin/Release/net10.0/fsolink");

    /// <summary>The CPU time of all the programs that have run and ended.</summary>
    public static TimeSpan CpuTime
    {
        get
        {
            // The user's time and then the kernel's, in seconds and microseconds, start a rusage.
            const int Children = -1;
            Span<long> usage = stackalloc long[18];
            _ = getrusage(Children, usage);
            return TimeSpan.FromSeconds(usage[0] + usage[2], 0, usage[1] + usage[3]);
        }
    }

    /// <summary>Runs a program, perhaps with one of the runtime's switches off, and returns what it prints.</summary>
    public static string Run(string program, string[] arguments, string? switchOff = null)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardOutput = true,
            WorkingDirectory = AppContext.BaseDirectory,
        };
        if (switchOff is not null)
        {
            start.Environment[switchOff] = "0";
        }

        using Process process = Process.Start(start)!;
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0
            ? output
            : throw new IOException($"{Path.GetFileName(program)} ended with status {process.ExitCode}.");
    }

    [LibraryImport("libc")]
    private static partial int getrusage(int who, Span<long> usage);
}
