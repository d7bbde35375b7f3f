using System.Diagnostics;

namespace FsoLink.Benchmarks;

internal static class Outside
{
    /// <summary>Runs a program, perhaps with one of the runtime's switches off, and returns what it prints.</summary>
    public static string Run(string program, string[] arguments, string? switchOff = null)
    {
        var start = new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true };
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
}
