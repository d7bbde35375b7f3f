using System.CommandLine;
using System.Text.Json.Nodes;
using FsoLink.Captures;
using FsoLink.Captures.Arrays;
using FsoLink.Cli.Views;
using FsoLink.Dsp;
using FsoLink.Experiments.Plots;
using FsoLink.Hardware.FrontEnds.Files;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Reporting;
using FsoLink.Runtime.Sessions;

namespace FsoLink.Cli.Commands;

internal sealed class ReplayCommand : FsoCommand
{
    private const double ShortestShowSeconds = 3;

    // A little ahead of the signal, so that a live source with a fast clock is not held up.
    private const double PipedPace = 1.01;

    private readonly CaptureFlags _file;
    private readonly SelectionFlags _selection;
    private readonly TimeTagFlags _timeTags;
    private readonly ProfileFlags _settings;
    private readonly ReceiveFlags _receive;
    private readonly Option<string?> _profile;
    private readonly Option<string?> _report;
    private readonly Option<string?> _export;

    public ReplayCommand(Host host)
        : base(
            "replay",
            "Decode a sample file, each one in a folder, a FIFO, or - for standard input. "
                + "A recording carries its profile, and needs no options.",
            host
        )
    {
        _file = new CaptureFlags(this);
        _profile = Flag("--profile", "PROFILE", "Decode by this profile, not by the recording's.");
        _timeTags = new TimeTagFlags(this);
        _selection = new SelectionFlags(this);
        _report = Flag(
            "--report",
            "DIR",
            "Draw the spectrum, the eye or constellation, and SNR and errors against time."
        );
        _export = Flag("--export", "FILE", "Write each frame's symbols, LLRs, payload and figures, as .mat or .npz.");
        _settings = new ProfileFlags(this);
        _receive = new ReceiveFlags(this);
    }

    protected override int Execute()
    {
        if (!_timeTags.IsOn && _file.Paths is [var path] && Directory.Exists(path))
        {
            return IsGiven(_export)
                ? throw new SettingsException("--export takes one capture, not a folder.")
                : ReplayFolder(path);
        }

        ReportFolder? plots = Value(_report) is { } folder
            ? new ReportFolder(folder, _receive.Force, LinkPlots.Names)
            : null;
        ArrayArchive? export = Value(_export) is { } name ? new ArrayArchive(name, _receive.Force) : null;
        bool isPiped = PipeFlags.IsAnyPiped(Host, _file.Paths);
        Job job = _timeTags.IsOn ? PrepareTimeTags() : PrepareSamples(isPiped);
        job = job with { Export = export };
        double seconds = job.Seconds;
        if (plots is not null && _receive.HasDashboard)
        {
            throw new SettingsException("--report and --dashboard both draw the signal. Give one of them.");
        }

        // A page follows the signal's own time, or slower if that would be over in a blink.
        double pace = job.Parts.SampleRate * (isPiped ? PipedPace : Math.Min(1, seconds / ShortestShowSeconds));
        LinkReport Session(RunOptions options, CancellationToken stop) =>
            Replay(
                job,
                options.Controls is null
                    ? options
                    : options with
                    {
                        Decorate = file => new PacedFrontEnd(file, Math.Max(1, pace), stop),
                    },
                plots,
                stop
            );
        return _receive.Run(
            job.Parts,
            isPiped ? null : seconds,
            new RunOptions(),
            Session,
            string.Join(", ", _file.Paths.Select(Path.GetFileName))
        );
    }

    private Job PrepareTimeTags()
    {
        TimeTagSession session = _timeTags.Open(_file, _settings, Value(_profile));
        (double from, double to) = _selection.Seconds(session.SpanSeconds);
        return new Job(session.Link, from, Math.Min(to, session.SpanSeconds) - from, (options, trace, stop) =>
            session.Run(options, (from, to), trace, stop)
        );
    }

    private Job PrepareSamples(bool isPiped) => isPiped ? PreparePiped() : Prepare(_file.Paths);

    private Job Prepare(string[] paths)
    {
        CaptureInfo capture = _file.Warn(_file.Describe(paths));
        LinkProfile? recorded = Value(_profile) is null ? ReplaySession.RecordedProfile(capture, Host.Catalog) : null;
        LinkParts link = ReplaySession.Design(
            capture,
            _settings.Override(recorded ?? _settings.LoadBase(Value(_profile))),
            Host.Stop
        );
        _settings.WarnOfUnused(Work.Receive, link.Profile);
        if (capture.SampleRate is null)
        {
            Host.Error.WriteLine(
                Text.Printable(
                    $"note: {capture.DataPath}: It has no sample rate, so the link's "
                        + $"{Text.SampleRate(link.SampleRate)} is assumed. If that is wrong, give --rate."
                )
            );
        }

        Selection selection = _selection.Of(capture, capture.SampleRate ?? link.SampleRate);
        bool isUnstated =
            recorded is null && link.Profile.Agrees(Host.Catalog.Load(link.Profile.Name), FrontEndKeys.SampleRate);
        return Job.Of(
            capture,
            isUnstated ? ReplaySession.GuessRate(capture, link, selection, Host.Stop) : link,
            selection
        );
    }

    // A pipe is read once, so no rate can be tried on it: unless the user stated the link's, it is the pipe's.
    private Job PreparePiped()
    {
        LinkProfile profile = _settings.Load(Value(_profile));
        var link = new LinkParts(profile, cancellation: Host.Stop);
        _settings.WarnOfUnused(Work.Receive, link.Profile);
        var layout = new SampleLayout(link.Air.Apertures, FrontEndKeys.IsOnSubcarrier(profile));
        CaptureInfo capture = _file.Describe(_file.Paths, layout);
        bool isStated =
            profile.States(FrontEndKeys.SampleRate)
            || !profile.Agrees(Host.Catalog.Load(profile.Name), FrontEndKeys.SampleRate);
        if (!isStated && capture.SampleRate is { } rate && rate != link.SampleRate)
        {
            string assignment = FormattableString.Invariant($"{FrontEndKeys.SampleRate.Key}={rate}");
            link = new LinkParts(profile.With(assignment), cancellation: Host.Stop);
        }

        return Job.Of(capture, link, _selection.Of(capture, capture.SampleRate ?? link.SampleRate));
    }

    private static LinkReport Replay(Job job, RunOptions options, ReportFolder? plots, CancellationToken stop)
    {
        LinkTrace? trace = plots is null ? null : new LinkTrace(job.Parts.Air.Timing, job.Parts.SampleRate);
        using FrameTables? tables = job.Export is { } export ? new FrameTables(job.Parts, export.CreateStore) : null;
        LinkReport report = job.Play(options with { Observer = tables }, trace, stop);
        if (report.Fault is null)
        {
            job.Export?.Write(tables!.Arrays);
        }

        if (plots is not null)
        {
            LinkPlots.Write(plots, trace!, job.Parts.SampleRate, job.StartSeconds);
        }

        return report;
    }

    // A file that cannot be read gets a row that says why, and the rest go on.
    private int ReplayFolder(string folder)
    {
        Requirement[] requirements = _receive.RequirementsOnly("a folder");
        string[] names = CaptureFolder.Names(folder);
        var rows = new List<(string Name, LinkReport? Report, string? Problem)>();
        ProgressBar.Show(Host, show =>
        {
            foreach (string name in names.TakeWhile(_ => !Host.Stop.IsCancellationRequested))
            {
                try
                {
                    show((double)rows.Count / names.Length, name);
                    ReportFolder? plots = Value(_report) is { } parent
                        ? new ReportFolder(Path.Combine(parent, name), _receive.Force, LinkPlots.Names)
                        : null;
                    LinkReport report = Replay(
                        Prepare([Path.Combine(folder, name)]),
                        new RunOptions(),
                        plots,
                        Host.Stop
                    );
                    string? unmet = requirements
                        .Where(requirement => !requirement.IsMetBy(report))
                        .Select(requirement => $"not met: {requirement.Text}")
                        .FirstOrDefault();
                    rows.Add(
                        (
                            name,
                            report,
                            report.Fault?.Message
                                ?? (report.FailingStage is { } stage ? $"nothing decoded ({stage})" : unmet)
                        )
                    );
                }
                catch (Exception error) when (CaptureFolder.IsOfOneFile(error))
                {
                    rows.Add((name, null, error.Message));
                }
            }
        });

        JsonObject json =
            names.Length > 0 ? JsonOutput.NewResult() : throw new IOException($"There is no file in {folder}.");
        json["captures"] = JsonOutput.Array(rows, row => new JsonObject
        {
            ["name"] = row.Name,
            ["problem"] = row.Problem,
            ["result"] = row.Report?.ToJsonObject(),
        });
        Print(() => json, output => LinkSummary.WriteTable(output, rows));
        return rows.Count == names.Length && rows.All(row => row.Problem is null) ? ExitStatus.Done : ExitStatus.Unmet;
    }

    private sealed record Job(
        LinkParts Parts,
        double StartSeconds,
        double Seconds,
        Func<RunOptions, LinkTrace?, CancellationToken, LinkReport> Play
    )
    {
        public ArrayArchive? Export { get; init; }

        public static Job Of(CaptureInfo capture, LinkParts parts, Selection selection)
        {
            double rate = capture.SampleRate ?? parts.SampleRate;
            return new Job(
                parts,
                selection.FirstSample / rate,
                (selection.EndSample - selection.FirstSample) / rate,
                (options, trace, stop) => ReplaySession.Run(capture, parts, selection, options, stop, trace)
            );
        }
    }
}
