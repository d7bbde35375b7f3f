using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;
using System.Text.Json.Nodes;
using FsoLink.Runtime;
using FsoLink.Runtime.Settings;

namespace FsoLink.Cli.Commands;

/// <summary>
/// What all commands share: --json, and flags that are read as settings are, with units and in any locale.
/// </summary>
internal abstract class FsoCommand : Command
{
    private readonly Option<bool> _json;
    private ParseResult? _parsed;

    protected FsoCommand(string name, string description, Host host)
        : base(name, description)
    {
        Host = host;
        _json = Switch("--json", "Print one JSON object on standard output, and nothing else.");
        SetAction(parsed =>
        {
            _parsed = parsed;
            if (UnknownOption(parsed) is { } message)
            {
                throw new SettingsException(message);
            }

            Host = Plugins.AddTo(Host, parsed.GetValue<string[]>(Plugins.Flag) ?? []);
            return Execute();
        });
    }

    public Host Host { get; private set; }

    public bool Json => Value(_json);

    /// <summary>The parser takes a mistyped flag for a positional argument, so look for one among those too.</summary>
    public static string? UnknownOption(ParseResult parsed)
    {
        IEnumerable<string> positional = parsed
            .CommandResult.Children.OfType<ArgumentResult>()
            .SelectMany(result => result.Tokens)
            .Select(token => token.Value);
        Command command = parsed.CommandResult.Command;
        IEnumerable<string> flags = command.Options.Select(option => option.Name).Append(Plugins.Flag);
        return
            positional
                .Concat(parsed.UnmatchedTokens)
                .FirstOrDefault(token => token.StartsWith("--", StringComparison.Ordinal) && !File.Exists(token))
                is { } unknown
            ? $"{command.Name} has no option {unknown}. "
                + $"Did you mean {Spelling.Nearest(unknown, flags)}? See "
                + $"'fsolink {command.Name} --help'."
            : null;
    }

    public Option<bool> Switch(string name, string description) =>
        Added(new Option<bool>(name) { Description = description, Arity = ArgumentArity.Zero });

    public Option<string?> Flag(string name, string valueName, string description) =>
        Added(new Option<string?>(name) { Description = description, HelpName = valueName });

    public Option<string[]> Repeatable(string name, string valueName, string description) =>
        Added(new Option<string[]>(name) { Description = description, HelpName = valueName });

    public Argument<string?> Positional(string name, string description, bool required)
    {
        var argument = new Argument<string?>(name)
        {
            Description = description,
            Arity = required ? ArgumentArity.ExactlyOne : ArgumentArity.ZeroOrOne,
        };
        Arguments.Add(argument);
        return argument;
    }

    public Argument<string[]> Positionals(string name, string description)
    {
        var argument = new Argument<string[]>(name) { Description = description, Arity = ArgumentArity.OneOrMore };
        Arguments.Add(argument);
        return argument;
    }

    public string[] Values(Argument<string[]> argument) => _parsed!.GetValue(argument)!;

    public T? Value<T>(Option<T> option) => _parsed!.GetValue(option);

    public string? Value(Argument<string?> argument) => _parsed!.GetValue(argument);

    /// <summary>1e6 is a whole number too.</summary>
    public long? Count(Option<string?> option, long least, long most = 1L << 53)
    {
        if (Value(option) is not { } text)
        {
            return null;
        }

        return Unit.None.Parse(text) is { } value && double.IsInteger(value) && value >= least && value <= most
            ? (long)value
            : throw NotAllowed(
                option,
                most == 1L << 53 ? $"a whole number, {least} or more" : $"a whole number from {least} to {most}"
            );
    }

    public double? Quantity(Option<string?> option, Unit unit, double least, double most)
    {
        if (Value(option) is not { } text)
        {
            return null;
        }

        return unit.Parse(text) is { } value && value >= least && value <= most
            ? value
            : throw NotAllowed(option, $"{unit.Format(least)} to {unit.Format(most)}");
    }

    public void Note(string text) => Host.Error.WriteLine(Views.Text.Printable($"note: {text}"));

    public bool IsGiven(Option option) => _parsed!.GetResult(option) is { Implicit: false };

    /// <summary>One of an enum's names, in any case.</summary>
    public T? Choice<T>(Option<string?> option, params T[] except)
        where T : struct, Enum
    {
        Dictionary<string, T> named = Enum.GetValues<T>()
            .Except(except)
            .ToDictionary(value => value.ToString().ToLowerInvariant());
        if (Value(option) is not { } text)
        {
            return null;
        }

        return named.TryGetValue(text.ToLowerInvariant(), out T chosen)
            ? chosen
            : throw NotAllowed(option, string.Join(", ", named.Keys));
    }

    public ulong? Seed(Option<string?> option)
    {
        if (Value(option) is not { } text)
        {
            return null;
        }

        return ulong.TryParse(text, CultureInfo.InvariantCulture, out ulong seed)
            ? seed
            : throw NotAllowed(option, "a whole number from 0 to 2^64 - 1");
    }

    public SettingsException NotAllowed(Option<string?> option, string allowed) =>
        new($"{option.Name} cannot be '{Setting.Shorten(Value(option) ?? "")}'. Allowed: {allowed}.");

    /// <summary>Prints the result in the form that was asked for.</summary>
    public void Print(Func<JsonObject> json, Action<TextWriter> plain)
    {
        if (Json)
        {
            Host.Output.WriteLine(JsonOutput.Format(json()));
        }
        else
        {
            plain(Host.Output);
        }
    }

    protected abstract int Execute();

    private T Added<T>(T option)
        where T : Option
    {
        Options.Add(option);
        return option;
    }
}
