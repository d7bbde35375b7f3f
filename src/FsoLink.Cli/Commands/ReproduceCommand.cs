using System.CommandLine;
using System.Text.Json.Nodes;
using FsoLink.Cli.Views;
using FsoLink.Experiments;
using FsoLink.Experiments.Studies;
using FsoLink.Runtime;

namespace FsoLink.Cli.Commands;

internal sealed class ReproduceCommand : FsoCommand
{
    private readonly Argument<string?> _name;
    private readonly Option<string?> _seed;
    private readonly Option<bool> _quick;
    private readonly PlaceFlags _place;

    public ReproduceCommand(Host host)
        : base("reproduce", "Run the papers' figures, and check the gains that they claim.", host)
    {
        _name = Positional(
            "NAME",
            "A figure, or the start of several names. Default: "
                + $"all of {string.Join(", ", ExperimentFile.BuiltInNames)}.",
            required: false
        );
        _quick = Switch("--quick", "Stop at error rates 30 times higher, where the claims cannot be judged.");
        _seed = Flag("--seed", "N", "Default: 1.");
        _place = new PlaceFlags(this, "Write each figure's results, plot and report into a folder here.");
    }

    protected override int Execute()
    {
        string[] names = Array.FindAll(ExperimentFile.BuiltInNames, name =>
            name.StartsWith(Value(_name) ?? "", StringComparison.OrdinalIgnoreCase)
        );
        if (names.Length == 0)
        {
            throw new SettingsException(
                $"No figure is named '{Value(_name)}'. There are: {string.Join(", ", ExperimentFile.BuiltInNames)}."
            );
        }

        var figures = new JsonObject();
        RunPlace place = _place.Read();
        bool isInterrupted = false;
        foreach (string name in names.TakeWhile(_ => !Host.Stop.IsCancellationRequested))
        {
            Experiment experiment = Value(_quick) ? ExperimentFile.BuiltIn(name).Quick : ExperimentFile.BuiltIn(name);
            SweepOptions rule = experiment.Rule with
            {
                Seed = Seed(_seed) ?? experiment.Rule.Seed,
                Threads = _place.Threads ?? experiment.Rule.Threads,
            };
            IStudyResult result = ExperimentView.Run(
                Host,
                experiment with
                {
                    Rule = rule,
                },
                place with
                {
                    Path = place.Path is { } folder ? Path.Combine(folder, name) : null,
                }
            );
            figures[name] = result.ToJson();
            isInterrupted = isInterrupted || result.Interrupted;
            ExperimentView.Write(Json ? TextWriter.Null : Host.Output, result);
        }

        JsonObject json = JsonOutput.NewResult();
        json["figures"] = figures;
        Print(() => json, _ => { });
        return _place.Status(isInterrupted || Host.Stop.IsCancellationRequested);
    }
}
