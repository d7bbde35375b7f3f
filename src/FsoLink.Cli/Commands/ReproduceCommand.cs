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
    private readonly Option<string?> _out, _seed, _threads;
    private readonly Option<bool> _quick, _force;

    public ReproduceCommand(Host host)
        : base("reproduce", "Run the papers' error-rate figures, and check the gains that they claim.", host)
    {
        _name = Positional("NAME", $"A figure, or the start of several names. Default: all of {string.Join(", ", ExperimentFile.BuiltInNames)}.", required: false);
        _quick = Switch("--quick", "Stop at error rates 30 times higher, where the claims cannot be judged.");
        _out = Flag("--out", "DIR", "Write each figure's results, plot and report into a folder here. A stopped run goes on from there.");
        _seed = Flag("--seed", "N", "Default: 1.");
        _threads = Flag("--threads", "N", "Default: one for each core.");
        _force = Switch("--force", "Start afresh, and replace files that exist.");
    }

    protected override int Execute()
    {
        string[] names = Array.FindAll(ExperimentFile.BuiltInNames, name => name.StartsWith(Value(_name) ?? "", StringComparison.OrdinalIgnoreCase));
        if (names.Length == 0)
        {
            throw new SettingsException($"No figure is named '{Value(_name)}'. There are: {string.Join(", ", ExperimentFile.BuiltInNames)}.");
        }

        var figures = new JsonObject();
        foreach (string name in names.TakeWhile(_ => !Host.Stop.IsCancellationRequested))
        {
            Experiment experiment = Value(_quick) ? ExperimentFile.BuiltIn(name).Quick : ExperimentFile.BuiltIn(name);
            SweepOptions rule = experiment.Rule with { Seed = Seed(_seed) ?? experiment.Rule.Seed, Threads = (int)(Count(_threads, 1, Sweep.MaxThreads) ?? experiment.Rule.Threads) };
            ExperimentResult result = ExperimentView.Run(Host, experiment with { Rule = rule }, Value(_out) is { } folder ? Path.Combine(folder, name) : null, Value(_force));
            figures[name] = result.ToJson();
            ExperimentView.Write(Json ? TextWriter.Null : Host.Output, result);
        }

        JsonObject json = JsonOutput.NewResult();
        json["figures"] = figures;
        Print(() => json, _ => { });
        return Host.Stop.IsCancellationRequested ? ExitStatus.Unmet : ExitStatus.Done;
    }
}
