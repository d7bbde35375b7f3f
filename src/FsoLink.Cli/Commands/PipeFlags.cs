using System.Text.Json.Nodes;
using FsoLink.Captures;
using FsoLink.Captures.Pipes;
using FsoLink.Dsp;
using FsoLink.Runtime;

namespace FsoLink.Cli.Commands;

/// <summary>What a dash or a FIFO means where a command takes a sample file.</summary>
internal static class PipeFlags
{
    /// <summary>Null if the path is for an ordinary file.</summary>
    public static PipeAddress? Input(Host host, string path) =>
        path == "-" ? new StandardAddress("standard input", host.OpenInput) : FifoAddress.From(path);

    /// <summary>Null if the path is for an ordinary file.</summary>
    public static PipeAddress? Output(Host host, string path)
    {
        if (!StandardAddress.IsOutput(path))
        {
            return FifoAddress.From(path);
        }

        return host.IsOutputTerminal
            ? throw new SettingsException(
                "Samples are not for a terminal. Pipe them to a program, or give --out a name."
            )
            : new StandardAddress("standard output", host.OpenOutput);
    }

    public static bool IsAnyPiped(Host host, string[] paths) => paths.Any(path => Input(host, path) is not null);

    /// <summary>Null if the paths are ordinary files.</summary>
    /// <param name="host">Has standard input.</param>
    /// <param name="paths">As the user gave them.</param>
    /// <param name="hints">What the user stated.</param>
    /// <param name="layout">What a pipe carries unless stated. Null for a command that needs a file.</param>
    public static CaptureInfo? Describe(Host host, string[] paths, ReadHints hints, SampleLayout? layout)
    {
        if (!IsAnyPiped(host, paths))
        {
            return null;
        }

        if (layout is not var (channels, isComplex))
        {
            throw new SettingsException("This command needs a file. Only replay and ber read samples from a pipe.");
        }

        return paths is [var path]
            ? PipedCapture.Describe(Input(host, path)!, hints, channels, isComplex, host.Stop)
            : throw new SettingsException(
                "A pipe must be the only input. Interleave its channels, and give --channels."
            );
    }

    /// <summary>Prints a result, on standard error if the samples have taken standard output.</summary>
    public static void Print(FsoCommand command, string samplesPath, Func<JsonObject> json, Action<TextWriter> plain)
    {
        if (!StandardAddress.IsOutput(samplesPath))
        {
            command.Print(json, plain);
        }
        else if (command.Json)
        {
            command.Host.Error.WriteLine(JsonOutput.Format(json()));
        }
        else
        {
            plain(command.Host.Error);
        }
    }
}
