using System.CommandLine;
using FsoLink.Cli.Commands;
using FsoLink.Runtime;

namespace FsoLink.Cli;

/// <summary>Parses the arguments, runs the command, and turns any failure into a message and an exit status.</summary>
internal static class CommandLine
{
    public static int Run(string[] arguments, Host host)
    {
        var root = new RootCommand(
            "Coded free-space optical links: run, record, replay and sweep them. Start with 'fsolink run'."
        )
        {
            new RunCommand(host),
            new LinkCommand(host),
            new GenerateCommand(host),
            new ReplayCommand(host),
            new AirCommand(host),
            new ReportCommand(host),
            new BerCommand(host),
            new InspectCommand(host),
            new AnalyzeCommand(host),
            new SweepCommand(host),
            new ReproduceCommand(host),
            new CodeCommand(host),
            new BudgetCommand(host),
            new ProfilesCommand(host),
            new DevicesCommand(host),
            new LaserCommand(host),
            new CalibrateCommand(host),
            new CheckCommand(host),
            new CompletionCommand(host),
            new CompleteCommand(host),
            new ShardCommand(host),
            Plugins.CreateOption(),
        };
        try
        {
            // Without a token replacer, an argument that starts with @ is a file name like any other.
            ParseResult parsed = root.Parse(
                arguments.Length == 0 ? ["--help"] : DashboardFlags.WithPortStated(arguments),
                new ParserConfiguration { ResponseFileTokenReplacer = null }
            );
            if (parsed.Errors.Count > 0)
            {
                throw new SettingsException(Explain(parsed));
            }

            return parsed.Invoke(
                new InvocationConfiguration
                {
                    Output = host.Output,
                    Error = host.Error,
                    EnableDefaultExceptionHandler = false,
                    ProcessTerminationTimeout = null,
                }
            );
        }
        catch (Exception error)
        {
            return ExitStatus.Report(error, host);
        }
    }

    private static string Explain(ParseResult parsed)
    {
        Command command = parsed.CommandResult.Command;
        if (command is RootCommand)
        {
            string typed =
                parsed.UnmatchedTokens.Count > 0 ? $"There is no command '{parsed.UnmatchedTokens[0]}'. " : "";
            IEnumerable<string> names = command.Subcommands.Where(known => !known.Hidden).Select(known => known.Name);
            return $"{typed}Commands: {string.Join(", ", names)}.";
        }

        return FsoCommand.UnknownOption(parsed) ?? $"{parsed.Errors[0].Message} See 'fsolink {command.Name} --help'.";
    }
}
