using System.CommandLine;
using FsoLink.Experiments;
using FsoLink.Experiments.Studies;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Settings;

namespace FsoLink.Cli.Commands;

/// <summary>
/// What the completion scripts call: it prints, a line each, what the last word of a command line could become. Where
/// it prints nothing, the shell offers files. It reads no file, and loads no plug-in that the line names.
/// </summary>
internal sealed class CompleteCommand : FsoCommand
{
    private readonly Argument<string?> _line;

    public CompleteCommand(Host host)
        : base("complete", "List what could come next on a command line.", host)
    {
        Hidden = true;
        _line = Positional("LINE", "The command line, up to the cursor.", required: true);
    }

    private Command Root => (Command)Parents.Single();

    protected override int Execute()
    {
        string[] words = Value(_line)!.Split(' ', '\t');
        string typed = words[^1];
        string[] before = [.. words[..^1].Where(word => word.Length > 0).Skip(1)];
        foreach (
            string candidate in Candidates(before, typed)
                .Where(word => word.StartsWith(typed, StringComparison.OrdinalIgnoreCase))
        )
        {
            Host.Output.Write(candidate + "\n");
        }

        return ExitStatus.Done;
    }

    private IEnumerable<string> Candidates(string[] before, string typed)
    {
        Command? command = before
            .Select(word => Root.Subcommands.FirstOrDefault(known => known.Name == word))
            .FirstOrDefault(known => known is not null);
        Option[] options =
        [
            .. command?.Options ?? [],
            .. Root.Options.Where(option => command is null || option.Recursive),
        ];
        Option? flag = options.FirstOrDefault(option => option.Name == before.LastOrDefault());
        if (flag is { Arity.MinimumNumberOfValues: > 0 } && flag.ValueType != typeof(bool))
        {
            return flag.Name == "--set" ? Assignments(typed) : Values(command, flag.HelpName);
        }

        if (typed.StartsWith('-'))
        {
            return options.Where(option => !option.Hidden).Select(option => option.Name);
        }

        return command is null
            ? Root.Subcommands.Where(known => !known.Hidden).Select(known => known.Name)
            : command.Arguments.SelectMany(argument => Values(command, argument.Name));
    }

    private static IEnumerable<string> Values(Command? command, string? valueName) =>
        (command?.Name, valueName) switch
        {
            (_, "PROFILE") or ("profiles", "NAME") => BuiltInProfiles.All.Select(profile => profile.Name),
            ("reproduce", "NAME") => ExperimentFile.BuiltInNames,
            ("completion", "SHELL") => CompletionCommand.Shells,
            ("laser", "ACTION") => ["status", "on", "off"],
            ("run", "ROLE") => ["both", "tx", "rx"],
            ("sweep", "F") => Enum.GetNames<Fidelity>().Select(name => name.ToLowerInvariant()),
            _ => [],
        };

    private IEnumerable<string> Assignments(string typed)
    {
        if (typed.Split('=') is not [var key, _])
        {
            return Host.Catalog.Settings.Select(setting => setting.Key + "=");
        }

        Setting? named = Host.Catalog.TryFind(key);
        IEnumerable<string> values =
            named == FrontEndKeys.Preset ? Presets.FrontEndNames
            : named is null ? []
            : Host.Catalog.Choices(named);
        return values.Select(value => $"{key}={value}");
    }
}
