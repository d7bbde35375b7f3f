using System.CommandLine;
using System.Text.Json.Nodes;
using FsoLink.Captures.Files;
using FsoLink.Cli.Views;
using FsoLink.Hardware;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Formats.Adaptive;
using FsoLink.Runtime.LinkLayer.Transfer;
using FsoLink.Runtime.Pipeline;
using FsoLink.Runtime.Reporting;

namespace FsoLink.Cli.Commands;

/// <summary>
/// What run, link and replay share: where payloads go, the live view and log, the summary, and the verdict.
/// </summary>
internal sealed class ReceiveFlags(FsoCommand command)
{
    private readonly Option<string?> _receive = command.Flag(
        "--receive",
        "FILE",
        "Write what was sent with --send to a file, or - for standard output."
    );
    private readonly Option<string[]> _require = command.Repeatable(
        "--require",
        "CONDITION",
        "Exit 1 unless a figure meets this, as in \"fer<1e-3\". Repeatable."
    );
    private readonly Option<string?> _log = command.Flag(
        "--log",
        "FILE",
        "Append the link's figures to a file, once a second. FILE.csv gets rows that 'fsolink report' can draw."
    );
    private readonly Option<string?> _junit = command.Flag("--junit", "FILE", "Write the verdicts as JUnit XML.");
    private readonly Option<bool> _force = command.Switch("--force", "Replace files that exist.");
    private readonly DashboardFlags _dashboard = new(command);

    /// <summary>A two-way link has more figures, and takes up a file where it was left.</summary>
    public bool IsTwoWay { get; init; }

    public bool HasDashboard => _dashboard.IsOn;

    public bool Force => command.Value(_force);

    public bool ReceivesFile => command.Value(_receive) is not null;

    private Requirement[] Requirements =>
        [
            .. (command.Value(_require) ?? []).SelectMany(text =>
                IsTwoWay ? Requirement.ParseAllTwoWay(text) : Requirement.ParseAll(text)
            ),
        ];

    /// <summary>Refuses the flags that speak of a single link.</summary>
    public Requirement[] RequirementsOnly(string what) =>
        new[] { _receive, _log, _junit }.FirstOrDefault(option => command.Value(option) is not null) is var single
        && (single is not null || _dashboard.Read() is not null)
            ? throw new SettingsException($"{single?.Name ?? "--dashboard"} takes one capture, not {what}.")
            : Requirements;

    /// <param name="link">The link.</param>
    /// <param name="totalSeconds">The length of the signal, if it is known.</param>
    /// <param name="options">What the command itself has settled.</param>
    /// <param name="session">Runs the link with those options completed, until it is told to stop.</param>
    /// <param name="capture">The name of what is replayed. Null for a live link.</param>
    public int Run(
        LinkParts link,
        double? totalSeconds,
        RunOptions options,
        Func<RunOptions, CancellationToken, LinkReport> session,
        string? capture = null
    )
    {
        Host host = command.Host;
        Requirement[] requirements = Requirements;
        bool toStandardOutput = command.Value(_receive) == "-";
        if (toStandardOutput && command.Json)
        {
            throw new SettingsException(
                "--json and --receive - both need standard output. Receive into a file, or leave out --json."
            );
        }

        if (command.Value(_junit) is { } junit)
        {
            OutputFile.Check(junit, Force);
        }

        using ReceivedFile? file =
            toStandardOutput ? ReceivedFile.ToStream(host.OpenOutput(), "standard output")
            : command.Value(_receive) is { } path ? ReceivedFile.ToPath(path, Force, resumes: IsTwoWay)
            : null;
        using var log = new LinkLog(command.Value(_log), link);
        var monitor = new LinkMonitor();
        LinkReport report;
        try
        {
            using LivePage? page = _dashboard.Read() is { } where
                ? new LivePage(host, where, link, _dashboard.Folder, capture, MostBitsPerSecond(link))
                : null;
            void Watch(ReceivePipeline pipeline, Action<LinkSnapshot> show)
            {
                LinkSnapshot snapshot = monitor.Look(pipeline);
                page?.Look(snapshot);
                show(snapshot);
                log.Note(snapshot);
            }

            LinkReport Run() =>
                LiveView.Show(host, link, totalSeconds, show =>
                    session(
                        options with
                        {
                            Receive = file,
                            History = log.History,
                            Controls = page?.Controls,
                            Watch = pipeline => Watch(pipeline, show),
                        },
                        page?.Stop ?? host.Stop
                    )
                );
            report = page is null ? Run() : page.Serve(Run);
        }
        catch (HardwareException fault)
        {
            log.Fail(fault);
            WriteJUnit(link, [], fault, null);
            throw;
        }

        report = log.End(report);
        command.Print(
            () => ToJson(report, requirements),
            output => LinkSummary.Write(toStandardOutput ? host.Error : output, report)
        );
        Verdict[] verdicts = [.. Judge(report, requirements, mustVerifyFile: file is not null || report.IsLive)];
        string[] failures = [.. verdicts.Select(verdict => verdict.Failure).OfType<string>()];
        Array.ForEach(failures, failure => host.Error.WriteLine(Text.Printable(failure)));
        int status =
            report.Fault is { } error ? ExitStatus.Report(error, host)
            : failures.Length > 0 ? ExitStatus.Unmet
            : ExitStatus.Done;
        WriteJUnit(link, verdicts, report.Fault, report);
        return status;
    }

    private static JsonObject ToJson(LinkReport report, Requirement[] requirements)
    {
        JsonObject json = report.ToJsonObject();
        json["requirements"] = JsonOutput.Array(requirements, requirement =>
            requirement.ToJson(requirement.Measure(report))
        );
        return json;
    }

    private static IEnumerable<Verdict> Judge(LinkReport report, Requirement[] requirements, bool mustVerifyFile)
    {
        foreach (Requirement requirement in requirements)
        {
            yield return new Verdict(
                requirement.Text,
                requirement.IsMetBy(report) ? null : $"Requirement not met: {requirement.Describe(report)}."
            );
        }

        if (!report.OnlyTransmits)
        {
            yield return new Verdict(
                "frames are received",
                report.Diagnosis is { IsTotal: true } diagnosis
                    ? $"Nothing decoded ({diagnosis.Stage}): {diagnosis.Advice}"
                    : null
            );
        }

        if (report.TwoWay is { } twoWay)
        {
            yield return new Verdict("the traffic is carried", twoWay.Failure);
        }

        if (mustVerifyFile && report.Files.Count > 0)
        {
            yield return new Verdict(
                "the file arrives whole",
                report.Files.FirstOrDefault(file => !file.Verified) is { } incomplete
                    ? LinkSummary.DescribeIncomplete(incomplete)
                    : null
            );
        }
    }

    private double MostBitsPerSecond(LinkParts link) =>
        IsTwoWay ? ((AdaptiveDesign)link.Format).MostBitsPerSecond : link.Format.PayloadBitsPerSecond;

    private void WriteJUnit(LinkParts link, Verdict[] verdicts, Exception? fault, LinkReport? report)
    {
        if (command.Value(_junit) is { } path)
        {
            OutputFile.WriteText(path, JUnitReport.ToXml(link.Profile.Name, verdicts, fault, report), Force);
        }
    }
}
