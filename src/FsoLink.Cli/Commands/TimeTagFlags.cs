using System.CommandLine;
using FsoLink.Captures.TimeTags;
using FsoLink.Cli.Views;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog;
using FsoLink.Runtime.Sessions;
using FsoLink.Runtime.Settings;

namespace FsoLink.Cli.Commands;

/// <summary>That a file holds photons' arrival times in place of samples, and in what unit.</summary>
internal sealed class TimeTagFlags(FsoCommand command)
{
    private const string DefaultProfile = "ccsds-hpe";

    private readonly Option<bool> _timeTags = command.Switch(
        "--time-tags",
        $"The file lists photons' arrival times. The profile is then {DefaultProfile} unless you name one."
    );

    private readonly Option<string?> _unit = command.Flag(
        "--time-unit",
        "UNIT",
        "Of time tags, as in ps, or 4ps for a clock's ticks. Default: the file's own, or else s."
    );

    public bool IsOn =>
        command.Value(_timeTags)
        || (command.IsGiven(_unit) ? throw new SettingsException("--time-unit needs --time-tags.") : false);

    /// <summary>Checks the profile, reads the file, and says what is odd about it.</summary>
    public TimeTagSession Open(CaptureFlags file, ProfileFlags settings, string? profile)
    {
        LinkProfile stated = settings.Load(profile ?? DefaultProfile);
        LinkParts link = TimeTagSession.Design(stated);
        settings.WarnOfUnused(Work.Receive, stated);
        TimeTagFile tags = file.ReadTimeTags(UnitSeconds());
        foreach (string note in tags.Notes)
        {
            command.Host.Error.WriteLine(Text.Printable($"note: {tags.Path}: {note}"));
        }

        return new TimeTagSession(link, tags);
    }

    private double? UnitSeconds() =>
        command.Value(_unit) is not { } text ? null
        : (Unit.Seconds.Parse(text) ?? Unit.Seconds.Parse($"1{text}")) is >= 1e-18 and <= 3600 and var seconds ? seconds
        : throw command.NotAllowed(_unit, "s, ms, us, ns or ps, or a time such as 4ps");
}
