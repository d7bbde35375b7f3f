namespace FsoLink.Tests.Streams;

/// <summary>FIFOs, standard streams and namespaces for the tests of piped samples.</summary>
internal static class Pipes
{
    /// <summary>Limits that no healthy peer reaches, however slow the machine.</summary>
    public const string Patient = "--set frontEnd.timeout=80s --set frontEnd.connectTimeout=80s";

    private const string Isolate = "unshare --map-root-user --net";

    public static string Fifo(Scratch scratch, string name)
    {
        ChildProcess.Run(scratch.Folder, $"mkfifo {name}").Expect(0);
        return scratch[name];
    }

    public static FileStream Open(string fifo, FileAccess access) =>
        new(fifo, FileMode.Open, access, FileShare.ReadWrite, bufferSize: 0);

    /// <summary>On a thread of its own, since it blocks.</summary>
    public static Task<T> Beside<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <summary>Runs the tool with these bytes as standard input, and gives those of standard output.</summary>
    public static (Outcome Outcome, byte[] Samples) Filter(string words, byte[]? input = null)
    {
        using var output = new MemoryStream();
        Outcome outcome = Tool.Run(
            host => host with { OpenInput = () => new Dribble(input ?? []), OpenOutput = () => output },
            words
        );
        return (outcome, output.ToArray());
    }

    /// <summary>
    /// Runs a script in a network namespace of its own, with only loopback up. Its process namespace takes every server
    /// down with it.
    /// </summary>
    public static Outcome RunIsolated(Scratch scratch, string script)
    {
        Skip.If(
            ChildProcess.Run(".", $"{Isolate} ip link set lo up").Status != 0,
            "A network namespace cannot be made here (unshare and iproute2 are needed)."
        );
        scratch.Write("peers.sh", $"set -e; ip link set lo up; export HOME=$PWD\n{script}\n");
        return ChildProcess.Run(
            scratch.Folder,
            $"FSOLINK=$FSOLINK exec {Isolate} --pid --fork --kill-child --mount-proc sh peers.sh"
        );
    }
}

/// <summary>Gives its bytes in pieces of any length, which end inside samples, as a pipe may.</summary>
internal sealed class Dribble(byte[] bytes) : MemoryStream(bytes)
{
    private readonly Random _lengths = new(1);

    /// <summary>Runs when the bytes are used up, before the reader is told so.</summary>
    public Action? BeforeEnd { get; init; }

    public override int Read(byte[] buffer, int offset, int count)
    {
        if (Position == Length)
        {
            BeforeEnd?.Invoke();
        }

        int most = _lengths.Next(2) == 0 ? _lengths.Next(1, 4) : _lengths.Next(1, 20_000);
        return base.Read(buffer, offset, Math.Min(count, most));
    }
}
