using System.Globalization;
using FsoLink.Experiments.Plots;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Channels.Photons;

namespace FsoLink.Experiments.Studies;

/// <summary>
/// A sweep of one profile into a folder. Simulated, it runs as an experiment of one curve, so it can resume or go to a
/// cluster.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class ResumableSweep
{
    private const string InformationPlot = "information.svg";
    private const string EfficiencyPlot = "efficiency.svg";

    private static readonly string[] Names = ["results.json", "results.csv", "plot.svg"];

    private readonly LinkParts _link;
    private readonly SweepOptions _options;
    private readonly RunPlace _place;
    private readonly Experiment _experiment;
    private readonly Checkpoint _checkpoint;
    private readonly ReportFolder? _folder;

    public ResumableSweep(LinkParts link, SweepOptions options, RunPlace place)
    {
        _link = link;
        _options = options;
        _place = place;
        Sweep.Check(options, link);
        var curve = new Curve(
            link.Profile.Name,
            link.Profile,
            [.. options.Points.Distinct().Select(value => value.ToString(CultureInfo.InvariantCulture))],
            options.Fidelity,
            Target: null
        );
        _experiment = new Experiment(
            "",
            options.Axis switch
            {
                SweepAxis.Photons => PhotonKeys.Signal.Key,
                SweepAxis.DriveLevel => SweepScale.Name(SweepAxis.Snr),
                _ => SweepScale.Name(options.Axis),
            },
            CountsBits: false,
            options,
            [curve],
            []
        );
        _checkpoint = new Checkpoint(place.Path, _experiment, place.Overwrite);
        string[] names = options.MeasuresInformation ? [.. Names, InformationPlot] : Names;
        names = options.Axis == SweepAxis.Photons ? [.. names, EfficiencyPlot] : names;
        _folder = place.Path is null
            ? null
            : new ReportFolder(place.Path, place.Overwrite || _checkpoint.IsResumed, names).Created();
    }

    public SweepResult Run(Action<double, string> progress, CancellationToken cancellation)
    {
        ExperimentResult result = _place.Run(_experiment, _checkpoint, progress, cancellation);
        SweepPoint[] points =
        [
            .. _options.Points.SelectMany(value =>
                result.Curves[0].Where(point => point.Position == value).Select(point => point.Point)
            ),
        ];
        return new SweepResult(_link, _options, points, result.Interrupted) { LimitDb = result.LimitsDb[0] };
    }

    public void Save(SweepResult result)
    {
        _folder?.Write(Names[0], JsonOutput.Format(result.ToJson()) + "\n");
        _folder?.Write(Names[1], result.ToCsv());
        _folder?.Write(Names[2], SweepPlots.ErrorRates(result).ToSvg());
        if (_options.MeasuresInformation)
        {
            _folder?.Write(InformationPlot, SweepPlots.InformationRates(result).ToSvg());
        }

        if (_options.Axis == SweepAxis.Photons)
        {
            _folder?.Write(EfficiencyPlot, SweepPlots.PhotonEfficiency(result).ToSvg());
        }

        if (!result.Interrupted)
        {
            _checkpoint.Delete();
        }
    }
}
