using System.CommandLine;
using System.Text.Json.Nodes;
using FsoLink.Cli.Views;
using FsoLink.Runtime;
using FsoLink.Runtime.Design;
using FsoLink.Runtime.Pipeline;
using FsoLink.Runtime.Reporting;
using FsoLink.Runtime.Transfer;

namespace FsoLink.Cli.Commands;

/// <summary>What run and replay share: where payloads go, the live view and log, the summary, and the verdict.</summary>
internal sealed class ReceiveFlags(FsoCommand command)
{
    private readonly Option<string?> _receive = command.Flag("--receive", "FILE", "Write what was sent with --send to a file, or - for standard output.");
    private readonly Option<string[]> _require = command.Repeatable("--require", "CONDITION", "Exit 1 unless a figure meets this, as in \"fer<1e-3\". Repeatable.");
    private readonly Option<string?> _log = command.Flag("--log", "FILE", "Append the link's figures to a file, once a second.");
    private readonly Option<bool> _force = command.Switch("--force", "Replace files that exist.");

    public bool Force => command.Value(_force);

    public bool ReceivesFile => command.Value(_receive) is not null;

    /// <param name="design">The link.</param>
    /// <param name="totalSeconds">The length of the signal, if it is known.</param>
    /// <param name="session">Runs the link with this file to receive into, and this watcher.</param>
    public int Run(LinkDesign design, double? totalSeconds, Func<ReceivedFile?, Action<ReceivePipeline>, LinkReport> session)
    {
        Host host = command.Host;
        Requirement[] requirements = [.. (command.Value(_require) ?? []).SelectMany(Requirement.ParseAll)];
        bool toStandardOutput = command.Value(_receive) == "-";
        if (toStandardOutput && command.Json)
        {
            throw new SettingsException("--json and --receive - both need standard output. Receive into a file, or leave out --json.");
        }

        using ReceivedFile? file = toStandardOutput ? ReceivedFile.ToStream(host.OpenOutput(), "standard output")
            : command.Value(_receive) is { } path ? ReceivedFile.ToPath(path, Force)
            : null;
        using var log = new LinkLog(command.Value(_log), design);
        var monitor = new LinkMonitor(design);
        LinkReport report = LiveView.Show(host, design, totalSeconds, show => session(file, pipeline =>
        {
            LinkSnapshot snapshot = monitor.Look(pipeline);
            show(snapshot);
            log.Note(snapshot);
        }));
        log.End(report);

        Requirement[] unmet = [.. requirements.Where(requirement => !requirement.IsMetBy(report))];
        command.Print(() => ToJson(report, requirements), output => LinkSummary.Write(toStandardOutput ? host.Error : output, report));
        return Judge(report, unmet, mustVerifyFile: file is not null || report.Seed is not null);
    }

    private static JsonObject ToJson(LinkReport report, Requirement[] requirements)
    {
        JsonObject json = report.ToJsonObject();
        json["requirements"] = JsonOutput.Array(requirements, requirement =>
            new JsonObject { ["condition"] = requirement.Text, ["value"] = JsonOutput.Number(requirement.Measure(report)), ["met"] = requirement.IsMetBy(report) });
        return json;
    }

    private int Judge(LinkReport report, Requirement[] unmet, bool mustVerifyFile)
    {
        List<string> failures = [.. unmet.Select(requirement => $"Requirement not met: {requirement.Describe(report)}.")];
        if (report.Diagnosis is { } diagnosis)
        {
            failures.Add($"Nothing decoded ({diagnosis.Stage}): {diagnosis.Advice}");
        }

        if (mustVerifyFile && report.Transfer is { Verified: false } transfer)
        {
            failures.Add(LinkSummary.DescribeIncomplete(transfer));
        }

        failures.ForEach(failure => command.Host.Error.WriteLine(Text.Printable(failure)));
        return report.Fault is { } fault ? ExitStatus.Report(fault, command.Host) : failures.Count > 0 ? ExitStatus.Unmet : ExitStatus.Done;
    }
}
