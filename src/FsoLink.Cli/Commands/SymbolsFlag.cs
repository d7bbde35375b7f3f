using System.CommandLine;
using System.Text.Json.Nodes;
using FsoLink.Captures.Files;
using FsoLink.Cli.Views;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Formats.Hpe;
using FsoLink.Runtime.Sessions;

namespace FsoLink.Cli.Commands;

/// <summary>generate --symbols, which writes HPE's symbols, with its waveform or without.</summary>
internal sealed class SymbolsFlag(FsoCommand command, Option<string?> flag)
{
    public bool IsGiven => command.IsGiven(flag);

    private string Path => command.Value(flag)!;

    public void CheckFormat(LinkParts link)
    {
        if (IsGiven && link.Format is not HpeDesign)
        {
            throw new SettingsException("--symbols needs --pattern, or the profile ccsds-hpe.");
        }
    }

    public int WriteAlone(LinkParts link, RunOptions options)
    {
        (long codewords, long symbols) = Write(link, options);
        JsonObject json = JsonOutput.NewResult();
        json["path"] = Path;
        json["frames"] = codewords;
        json["symbols"] = symbols;
        string summary = $"Wrote {Path}: {Text.Count(codewords, "codeword")} in {symbols:n0} symbols.";
        PipeFlags.Print(command, Path, () => json, output => output.WriteLine(Text.Printable(summary)));
        return ExitStatus.Done;
    }

    /// <summary>Refuses, before the waveform is written, what would fail after it.</summary>
    public void CheckBesideWaveform(RunOptions options)
    {
        if (!IsGiven)
        {
            return;
        }

        if (Path == "-" || options.Send is { CanSeek: false } || options.Duration == TimeSpan.MaxValue)
        {
            throw new SettingsException(
                "--symbols goes with --out only if it and --send are files, and there is an end."
            );
        }

        OutputFile.Check(Path, options.Overwrite);
    }

    public void WriteBesideWaveform(LinkParts link, RunOptions options)
    {
        if (IsGiven)
        {
            options.Send?.Position = 0;
            Write(link, options);
        }
    }

    private (long Codewords, long Symbols) Write(LinkParts link, RunOptions options)
    {
        Host host = command.Host;
        if (options.Duration == TimeSpan.MaxValue)
        {
            throw new SettingsException("--duration must be finite with --symbols.");
        }

        if (Path != "-")
        {
            return OutputFile.WriteWhole(Path, options.Overwrite, file =>
                SymbolSession.Run(link, options, file, Path, host.Stop)
            );
        }

        using Stream output = host.IsOutputTerminal
            ? throw new SettingsException("Symbols are not for a terminal. Pipe them to a program, or give a name.")
            : host.OpenOutput();
        return SymbolSession.Run(link, options, output, "standard output", host.Stop);
    }
}
