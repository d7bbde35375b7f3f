using System.CommandLine;
using System.Text.Json.Nodes;
using FsoLink.Runtime;
using FsoLink.Runtime.Settings;

namespace FsoLink.Cli.Commands;

internal sealed class CompletionCommand : FsoCommand
{
    public static readonly string[] Shells = ["bash", "zsh", "powershell"];

    private readonly Argument<string?> _shell;

    public CompletionCommand(Host host)
        : base("completion", "Print the script with which a shell completes commands, flags, profiles and keys.", host)
    {
        _shell = Positional("SHELL", "bash, zsh or powershell.", required: true);
    }

    protected override int Execute()
    {
        string shell = Value(_shell)!.ToLowerInvariant();
        if (!Shells.Contains(shell))
        {
            throw new SettingsException(
                $"SHELL cannot be '{Setting.Shorten(shell)}'. Allowed: {string.Join(", ", Shells)}."
            );
        }

        using var reader = new StreamReader(
            typeof(CompletionCommand).Assembly.GetManifestResourceStream($"completion/{shell}")!
        );
        string script = reader.ReadToEnd();
        JsonObject json = JsonOutput.NewResult();
        json["script"] = script;
        Print(() => json, output => output.Write(script));
        return ExitStatus.Done;
    }
}
