using System.Diagnostics;

namespace FsoLink.Tests.Support;

/// <summary>A real process, for what only a process can show: signals, pipes, limits and outside programs.</summary>
internal sealed class ChildProcess : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(90);

    private readonly Process _process;
    private readonly Task<string> _output;
    private readonly Task<string> _error;

    /// <summary>Runs a shell script, in which "$FSOLINK" starts the tool.</summary>
    public ChildProcess(string folder, string script)
    {
        Skip.If(OperatingSystem.IsWindows(), "This test needs a POSIX shell and signals.");
        var start = new ProcessStartInfo(
            "/bin/sh",
            ["-c", "FSOLINK=$0; " + script, Path.Combine(AppContext.BaseDirectory, "fsolink")]
        )
        {
            WorkingDirectory = folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        _process = Process.Start(start)!;
        _output = ReadOnOwnThread(_process.StandardOutput);
        _error = ReadOnOwnThread(_process.StandardError);
    }

    public static Outcome Run(string folder, string script)
    {
        using var child = new ChildProcess(folder, script);
        return child.Wait();
    }

    /// <summary>Debian's Python, if it has these modules.</summary>
    public static string Python(string modules)
    {
        Skip.If(
            Run(".", $"/usr/bin/python3 -c 'import {modules}'").Status != 0,
            $"/usr/bin/python3 with {modules} is not installed."
        );
        return "/usr/bin/python3";
    }

    public static void WaitUntil(Func<bool> condition) =>
        Assert.True(SpinWait.SpinUntil(condition, Patience), "What the test waits for never happened.");

    public void Signal(string name, bool wholeGroup = false) =>
        Run(".", $"kill -{name} {(wholeGroup ? "-" : "")}{_process.Id}").Expect(0);

    public Outcome Wait()
    {
        Assert.True(_process.WaitForExit(Patience), "The process hangs.");
        return new Outcome(_process.ExitCode, _output.Result, _error.Result);
    }

    public void Dispose()
    {
        _process.Kill(entireProcessTree: true);
        _process.Dispose();
    }

    private static Task<string> ReadOnOwnThread(StreamReader reader) =>
        Task.Factory.StartNew(
            reader.ReadToEnd,
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
}
