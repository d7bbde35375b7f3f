using System.CommandLine;
using System.Text.Json.Nodes;
using FsoLink.Captures;
using FsoLink.Captures.Pipes;
using FsoLink.Cli.Views;
using FsoLink.Dsp;
using FsoLink.Dsp.Equalization;
using FsoLink.Experiments.Ber;
using FsoLink.Experiments.Plots;
using FsoLink.Hardware.FrontEnds.Files;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Equalizers;
using FsoLink.Runtime.Reporting;

namespace FsoLink.Cli.Commands;

internal sealed class BerCommand : FsoCommand
{
    private readonly CaptureFlags _file;
    private readonly SelectionFlags _selection;
    private readonly SignalFlags _signal;
    private readonly Option<string?> _reference;
    private readonly Option<string?> _referenceVariable;
    private readonly Option<string?> _equalizer;
    private readonly Option<string?> _training;
    private readonly Option<string[]> _require;
    private readonly Option<string?> _report;
    private readonly Option<bool> _force;

    public BerCommand(Host host)
        : base(
            "ber",
            "Count the errors in a capture of a PRBS or of known symbols: a file, a folder, a FIFO or -.",
            host
        )
    {
        _file = new CaptureFlags(this);
        _selection = new SelectionFlags(this);
        _signal = new SignalFlags(this);
        _reference = Flag("--reference", "FILE", "The bits or symbols that were sent, if not a PRBS. They repeat.");
        _referenceVariable = Flag(
            "--reference-variable",
            "NAME",
            "Which array of a MAT file has them. Without --reference, of the capture's own."
        );
        _equalizer = Flag("--equalizer", "KIND", "none, linear, dfe, volterra or auto (the default).");
        _training = Flag(
            "--training",
            "N",
            "Symbols to train on, which are not counted. Default: a fifth, and at most 20,000."
        );
        _require = Repeatable(
            "--require",
            "CONDITION",
            "Exit 1 unless a figure meets this, as in \"ber<3.8e-3\". Repeatable."
        );
        _report = Flag("--report", "DIR", "Draw the eyes, the levels, errors against time and the response.");
        _force = Switch("--force", "Replace files that exist.");
    }

    protected override int Execute()
    {
        string[] figures = [.. new BerResult().Figures.Select(figure => figure.Name)];
        Requirement[] requirements =
        [
            .. (Value(_require) ?? []).SelectMany(text => Requirement.ParseAll(text, figures)),
        ];
        Func<int, IEqualizer>? own = PlugInEqualizer();
        var options = new BerOptions
        {
            Levels = _signal.Levels,
            Mapping = _signal.Mapping,
            Equalizer = own is null
                ? Choice(_equalizer, EqualizerKind.Custom) ?? EqualizerKind.Auto
                : EqualizerKind.Custom,
            CreateEqualizer = own is null ? null : (levels, _) => own(levels),
            TrainingSymbols = (int?)Count(_training, BerOptions.FewestTrainingSymbols, BerOptions.MostTrainingSymbols),
            Reference = Value(_reference) is { } reference ? ReadReference(reference) : null,
        };
        if (_file.Paths is [var folder] && Directory.Exists(folder))
        {
            return TestFolder(folder, options, requirements);
        }

        var view = new BerView(
            ProgressBar.Show(Host, show =>
                Test(_file.Paths, options, Value(_report), share => show(share, "counting"))
            ),
            requirements
        );
        Print(view.ToJson, view.Write);
        Array.ForEach(view.Failures, failure => Host.Error.WriteLine(Text.Printable(failure)));
        return view.Failures.Length > 0 ? ExitStatus.Unmet : ExitStatus.Done;
    }

    private Reference ReadReference(string path)
    {
        Reference reference;
        try
        {
            reference = Reference.Read(
                path,
                new ReadHints { Names = Value(_referenceVariable) is { } name ? [name] : [] },
                Note
            );
        }
        catch (InvalidDataException error)
        {
            throw new InvalidDataException(
                error.Message.Replace("--variable", _referenceVariable.Name, StringComparison.Ordinal),
                error
            );
        }

        return
            _signal.Levels is { } levels && levels != reference.Levels && !(reference.Levels == 2 && int.IsPow2(levels))
            ? throw new SettingsException($"--levels is {levels}, but {path} has {reference.Levels} different values.")
            : reference;
    }

    private BerResult Test(string[] paths, BerOptions options, string? reportFolder, Action<double> show)
    {
        ReportFolder? plots = reportFolder is null
            ? null
            : new ReportFolder(reportFolder, Value(_force), BerPlots.Names);
        CaptureInfo capture = _file.Warn(_file.Describe(paths, pipeLayout: new SampleLayout(1, IsComplex: false)));
        double? samplesPerSymbol = _signal.SamplesPerSymbol(capture.SampleRate);
        double? sampleRate = capture.SampleRate ?? _signal.SymbolRate * samplesPerSymbol;
        if (sampleRate is null && (_signal.SymbolRate is not null || _selection.IsTimed))
        {
            throw new SettingsException(
                $"{capture.DataPath} has no sample rate, which "
                    + (
                        _selection.IsTimed
                            ? "--from and --to need. Give --rate."
                            : "--symbol-rate needs. Give --rate or --samples-per-symbol."
                    )
            );
        }

        Selection selection = _selection.Of(capture, sampleRate ?? 1);
        options = options with
        {
            Channels = capture.Channels,
            Channel = selection.FirstChannel,
            IsComplex = capture.Type.IsComplex,
            FirstSample = selection.FirstSample,
            EndSample = selection.EndSample,
            SampleRate = sampleRate,
            SamplesPerSymbol = samplesPerSymbol,
            Reference = options.Reference ?? (IsGiven(_referenceVariable) ? ReadReference(paths[0]) : null),
            HasPictures = plots is not null,
            Progress = samples => show((double)samples / Math.Max(1, selection.EndSample)),
        };
        using ISampleSource source = capture.Open();

        // Ctrl-C ends a pipe's samples, which may have no other end, and what came before it is still counted.
        bool isPiped = capture.Format == PipedCapture.Format;
        BerResult result = BerTester.Run(source, options, isPiped ? CancellationToken.None : Host.Stop);
        if (plots is not null)
        {
            BerPlots.Write(plots, result);
        }

        return result;
    }

    // A file that cannot be read gets a row that says why, and the rest go on.
    private int TestFolder(string folder, BerOptions options, Requirement[] requirements)
    {
        string? reference =
            Value(_reference) is { } path && !IsGiven(_referenceVariable) ? Path.GetFullPath(path) : null;
        string[] names =
        [
            .. CaptureFolder.Names(folder).Where(name => Path.GetFullPath(Path.Combine(folder, name)) != reference),
        ];
        List<(string Name, BerView? View, string? Problem)> rows = [];
        ProgressBar.Show(Host, show =>
        {
            foreach (string name in names.TakeWhile(_ => !Host.Stop.IsCancellationRequested))
            {
                try
                {
                    string? plots = Value(_report) is { } parent ? Path.Combine(parent, name) : null;
                    BerResult result = Test([Path.Combine(folder, name)], options, plots, share =>
                        show((rows.Count + share) / names.Length, name)
                    );
                    var view = new BerView(result, requirements);
                    rows.Add((name, view, view.Failures.FirstOrDefault()));
                }
                catch (Exception error) when (CaptureFolder.IsOfOneFile(error) || error is OperationCanceledException)
                {
                    rows.Add((name, null, error.Message));
                }
            }
        });

        JsonObject json =
            names.Length > 0 ? JsonOutput.NewResult() : throw new IOException($"There is no capture in {folder}.");
        json["captures"] = JsonOutput.Array(rows, row => new JsonObject
        {
            ["name"] = row.Name,
            ["problem"] = row.Problem,
            ["result"] = row.View?.ToJson(),
        });
        Print(() => json, output => BerView.WriteTable(output, rows));
        return rows.Count == names.Length && rows.All(row => row.Problem is null) ? ExitStatus.Done : ExitStatus.Unmet;
    }

    // It has no profile here, so its settings keep their defaults.
    private Func<int, IEqualizer>? PlugInEqualizer() =>
        Host
            .Catalog.Parts.OfType<EqualizerPart>()
            .FirstOrDefault(part => part.Name == Value(_equalizer))
            ?.Design(Host.Catalog.Load())
            .Factory;
}
