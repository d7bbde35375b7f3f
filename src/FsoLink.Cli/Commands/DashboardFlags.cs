using System.CommandLine;
using System.Net;
using System.Security.Cryptography;
using FsoLink.Dashboard;
using FsoLink.Runtime;

namespace FsoLink.Cli.Commands;

/// <summary>Whether and where to serve the live page.</summary>
internal sealed class DashboardFlags(FsoCommand command)
{
    private const string Name = "--dashboard";
    private const string AnyPort = "auto";
    private const string DefaultFolder = "recordings";
    private const int ShortestToken = 16;

    private readonly Option<string?> _port = command.Flag(
        Name,
        "[PORT]",
        $"Serve a live page on 127.0.0.1. Default port: {DashboardServer.UsualPort}, or a free one."
    );
    private readonly Option<string?> _address = command.Flag(
        "--dashboard-address",
        "IP",
        "Serve it on another address, such as 0.0.0.0. It then asks for a token."
    );
    private readonly Option<string?> _token = command.Flag(
        "--dashboard-token",
        "TEXT",
        "That token. Default: a random one, which is printed."
    );
    private readonly Option<string?> _out = command.Flag(
        "--out",
        "DIR",
        $"Where the page's recordings go. Default: {DefaultFolder}."
    );

    public bool IsOn => command.Value(_port) is not null;

    public string Folder =>
        command.Value(_out) is not { } folder ? DefaultFolder
        : string.IsNullOrWhiteSpace(folder) || File.Exists(folder) ? throw command.NotAllowed(_out, "a folder")
        : folder;

    /// <summary>The port may be left out, and the parser would then take a profile or a file for it.</summary>
    public static string[] WithPortStated(string[] arguments) =>
        [
            .. arguments.Select(
                (word, index) =>
                    word == Name
                    && arguments.ElementAtOrDefault(index + 1) is var next
                    && (next is null or "" || !next.TrimStart('-').All(char.IsAsciiDigit))
                        ? $"{Name}={AnyPort}"
                        : word
            ),
        ];

    /// <summary>Null if there is to be no page.</summary>
    public DashboardOptions? Read()
    {
        if (!IsOn)
        {
            return new[] { _address, _token, _out }.FirstOrDefault(flag => command.Value(flag) is not null) is { } stray
                ? throw new SettingsException($"{stray.Name} goes with {Name}.")
                : null;
        }

        // The parser would also take "1" or "8080" for an address.
        IPAddress address =
            command.Value(_address) is not { } text ? IPAddress.Loopback
            : (text.Contains(':', StringComparison.Ordinal) || text.Count(letter => letter == '.') == 3)
            && IPAddress.TryParse(text, out IPAddress? parsed)
                ? parsed
            : throw command.NotAllowed(_address, "an IP address of this machine, or 0.0.0.0 for all");
        string? token = command.Value(_token);
        if (
            token is not null
            && (
                token.Length is < ShortestToken or > 256
                || !token.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '-' or '_')
            )
        )
        {
            throw new SettingsException($"{_token.Name} must be {ShortestToken} to 256 letters, digits, - and _.");
        }

        bool isLocal = address.Equals(IPAddress.Loopback) || address.Equals(IPAddress.IPv6Loopback);
        return new DashboardOptions(
            address,
            command.Value(_port) == AnyPort ? null : (int?)command.Count(_port, 0, IPEndPoint.MaxPort),
            token ?? (isLocal ? null : RandomNumberGenerator.GetHexString(32, lowercase: true))
        );
    }
}
