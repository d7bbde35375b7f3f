using FsoLink.Experiments.Plots;
using FsoLink.Runtime;

namespace FsoLink.Experiments.Studies;

internal static class ErrorRatePlot
{
    public static Chart Of(ExperimentResult result)
    {
        Experiment experiment = result.Experiment;
        var chart = new Chart(
            experiment.Title,
            experiment.AxisTitle,
            experiment.CountsBits ? "Bit error rate" : "Frame error rate",
            isLog: true
        );
        foreach ((Curve curve, CurvePoint[] points) in experiment.Curves.Zip(result.Curves))
        {
            chart.Estimates(curve.Name, [.. points.Select(point => (point.Position, experiment.Rate(point.Point)))]);
            if (
                experiment is { CountsBits: true, Swept: null }
                && points is [var first, .., var last]
                && ClosedForm.Ber(new LinkParts(curve.Profile)) is { } ber
            )
            {
                double least = points.Min(point => experiment.Rate(point.Point).High) / 10;
                chart.Dashed(
                    $"{curve.Name}, closed form",
                    Enumerable
                        .Range(0, 101)
                        .Select(step =>
                            (
                                double.Lerp(first.Position, last.Position, step / 100.0),
                                ber(double.Lerp(first.Point.SnrDb, last.Point.SnrDb, step / 100.0))
                            )
                        )
                        .Where(point => point.Item2 > least)
                );
            }
        }

        // Choices have no scale, so each is named at its place.
        CurvePoint[] all = [.. result.Curves.SelectMany(points => points)];
        if (experiment.Swept is { } swept && all.Any(point => swept.Parse(point.Label, "axis") is not (double or int)))
        {
            chart.Name(position => all.FirstOrDefault(point => point.Position == position)?.Label ?? "");
        }

        return chart;
    }
}
