using System.Collections;
using FsoLink.Runtime.Catalog;
using Microsoft.Win32.SafeHandles;

namespace FsoLink.Cli;

/// <summary>All that a command takes from the process around it.</summary>
internal sealed record Host(TextWriter Output, TextWriter Error, CancellationToken Stop)
{
    public Func<Stream> OpenInput { get; init; } = () => Stream.Null;

    public Func<Stream> OpenOutput { get; init; } = () => Stream.Null;

    public IDictionary Variables { get; init; } = new Hashtable();

    /// <summary>The built-in parts, and those of the plug-ins on the command line.</summary>
    public PartCatalog Catalog { get; init; } = PartCatalog.BuiltIn;

    /// <summary>Where appsettings.json is looked for. Null for nowhere.</summary>
    public string? SettingsFolder { get; init; }

    /// <summary>Whether a person is watching standard error, so that it may be redrawn.</summary>
    public bool IsTerminal { get; init; }

    /// <summary>Whether standard output goes to a terminal, where samples must not.</summary>
    public bool IsOutputTerminal { get; init; }

    /// <summary>The words that start this program on another machine with the same files.</summary>
    public string[] Tool { get; init; } = ["fsolink"];

    public static Host OfProcess(CancellationToken stop) =>
        new(Console.Out, Console.Error, stop)
        {
            OpenInput = () =>
                Console.IsInputRedirected && !OperatingSystem.IsWindows()
                    ? Descriptor(0, FileAccess.Read)
                    : Console.OpenStandardInput(),
            OpenOutput = OpenStandardOutput,
            Variables = Environment.GetEnvironmentVariables(),
            SettingsFolder = "",
            Tool =
                Environment.ProcessPath is not { } path ? ["fsolink"]
                : Path.GetFileNameWithoutExtension(path) == "dotnet" ? [path, typeof(Host).Assembly.Location]
                : [path],
            IsOutputTerminal = !Console.IsOutputRedirected,
            IsTerminal = !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb",
        };

    // The console's own stream hides a closed pipe. A FileStream reports it, but writes a file at offsets of its own.
    private static Stream OpenStandardOutput() =>
        !OperatingSystem.IsWindows() && Descriptor(1, FileAccess.Write) is { CanSeek: false } pipe
            ? pipe
            : Console.OpenStandardOutput();

    private static FileStream Descriptor(int number, FileAccess access) =>
        new(new SafeFileHandle(number, ownsHandle: false), access, bufferSize: 0);
}
